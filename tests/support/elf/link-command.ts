// Links through a compiler's driver, without the work that thousands of small links would repeat for nothing.
import { readFile, stat } from "node:fs/promises";
import { isAbsolute } from "node:path";
import { attempt } from "../command.js";
import { memo } from "../memo.js";
import type { CommandLine } from "../target.js";

const OPERANDS = "OPERANDS";
const OUTPUT = "OUTPUT";

/** How the C++ runtime's names begin, less two that are glibc's, and a thin archive, whose members are elsewhere. */
const CXX_SIGN = /_Z[A-Za-z0-9]|__cxa_(?!finalize|atexit)|__gxx_|__dynamic_cast|^!<thin>/;
const LARGEST_SEARCHED = 1 << 20;

/**
 * The command that has clang++ link these objects, libraries and flags of the driver's. Starting clang takes longer than
 * most links, so it is asked once what it would run, and the result is the linker's own command wherever that is known.
 */
export async function clangLinkCommand(
  driver: CommandLine,
  linkerFlags: readonly string[],
  inputs: readonly string[],
  output: string,
): Promise<CommandLine> {
  const files = inputs.filter((input) => !/^-Wl,--(no-)?whole-archive$/.test(input));
  if (!files.every((file) => isAbsolute(file) && /\.(o|a|so)$/.test(file))) {
    return [...driver, ...forLinker(linkerFlags), ...inputs, "-o", output];
  }
  // Reading libstdc++ is most of a C program's link, and loading it is most of an emulated run.
  const choosesRuntime = driver.some((flag) => /^-(fsanitize|stdlib|static-lib|l)/.test(flag));
  const isC = !choosesRuntime && !(await Promise.all(files.map(mayUseCxx))).includes(true);
  const [linker, ...args] = await linkerCommand([...driver, ...(isC ? ["-nostdlib++"] : [])]);
  const operands = [...linkerFlags, ...inputs.map((input) => input.replace(/^-Wl,/, ""))];
  return [linker, ...args.flatMap((arg) => (arg === OPERANDS ? operands : arg === OUTPUT ? output : arg))];
}

export function forLinker(flags: readonly string[]): string[] {
  return flags.flatMap((flag) => ["-Xlinker", flag]);
}

async function mayUseCxx(file: string): Promise<boolean> {
  // A missing file is for the linker to complain of.
  const { size } = await stat(file).catch(() => ({ size: Infinity }));
  return size > LARGEST_SEARCHED || CXX_SIGN.test(await readFile(file, "latin1"));
}

async function linkerCommand([driver, ...args]: CommandLine): Promise<CommandLine> {
  const shared = memo(["linker command", driver, ...args]);
  let line = shared.recall()?.toString();
  if (line === undefined) {
    const { status, stderr } = await attempt(driver, ["-###", ...args, ...forLinker([OPERANDS]), "-o", OUTPUT]);
    if (status !== 0) throw new Error(`${[driver, ...args].join(" ")}\nended with ${status}:\n${stderr}`);
    shared.keep((line = stderr.trimEnd().split("\n").at(-1)!));
  }
  const [linker, ...words] = [...line.matchAll(/"((?:[^"\\]|\\.)*)"/g)].map(([, word]) => word.replace(/\\(.)/g, "$1"));
  return [linker, ...words];
}
