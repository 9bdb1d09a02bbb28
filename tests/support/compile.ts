// Compiles a test's source. Many tests have the same one, so an object that would be the same in any folder is made once.
import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { run } from "./command.js";
import { memo } from "./memo.js";
import type { CommandLine } from "./target.js";

export interface Unit {
  /** The scratch folder, where headers are looked for. */
  root: string;
  /** The source's path, within `root`. */
  input: string;
  text: string;
  flags: readonly string[];
}

/**
 * The flags known to read no other file, write no other file and record no path. Debug info, bitcode, profiling and
 * sanitizers do record paths, and may compress or hash them.
 */
const PLAIN_FLAGS = [
  /^-(O.?|std(lib)?=.*|[DU].+|w|W[\w=-]+|m(?!llvm)[\w=.+-]+)$/,
  /^-f(no-)?(common|builtin|inline|rtti|exceptions|pic|PIC|pie|PIE|use-init-array|omit-frame-pointer|unwind-tables)$/,
  /^-f(function-sections|data-sections|visibility[\w=-]+|cf-protection[\w=]*|objc-arc|emulated-tls)$/,
];

export async function compile([compiler, ...args]: CommandLine, unit: Unit, output: string): Promise<void> {
  const { root, input, text, flags } = unit;
  // Symbol tables and the names of C++ initializers hold the source's file name.
  const shared = standsAlone(unit) ? memo(["object", compiler, ...args, ...flags, basename(input), text]) : undefined;
  const known = shared?.recall();
  if (known) return writeFile(output, known);

  // Debug info spells a source's path from the working folder, which must not be wherever the checkout lies.
  await run(compiler, [...args, "-I", root, ...flags, "-c", input, "-o", output], { cwd: root });
  if (!shared) return;
  const object = await readFile(output);
  // `assert` and `__FILE__` put the path in the object.
  if (!object.includes(basename(root))) shared.keep(object);
}

/** Whether the compiler reads only the source and the system's headers. */
function standsAlone({ root, text, flags }: Unit): boolean {
  const isSystemHeader = (operand: string) => /^<.+>$/.test(operand) && !existsSync(join(root, operand.slice(1, -1)));
  return (
    flags.every((flag) => PLAIN_FLAGS.some((pattern) => pattern.test(flag))) &&
    !/\.incbin|\.include|#\s*embed|__has_include/.test(text) &&
    [...text.matchAll(/#\s*(?:include|import)\s*(\S+)/g)].every(([, operand]) => isSystemHeader(operand))
  );
}
