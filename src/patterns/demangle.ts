import { execFile } from "node:child_process";
import { throwIfAborted } from "../messages/abort.js";
import { findProgram } from "../toolchain/find-program.js";

export interface SymbolName {
  /** As the object spells it. */
  readonly symbol: string;
  /** Demangled, if it is a C++ or Rust name and a demangler is installed; else the same as `symbol`. */
  name: string;
}

const DEMANGLERS = ["llvm-cxxfilt", "c++filt"];
/** With Mach-O's extra underscore or without. A name with other characters could upset the one-a-line protocol. */
const MANGLED = /^_?(_[ZR][\w$.]+)$/;
/** A name of a few hundred bytes can demangle to gigabytes. */
const LIMITS = { maxBuffer: 2 ** 28, timeout: 60_000 };

/** Fills in each `name`. Where no demangler works, the names stay as they are. */
export async function demangleNames(names: readonly SymbolName[], signal: AbortSignal | undefined): Promise<void> {
  const mangledOf = ({ symbol }: SymbolName): string | undefined => MANGLED.exec(symbol)?.[1];
  const mangled = [...new Set(names.flatMap((name) => mangledOf(name) ?? []))];
  if (mangled.length === 0) return;
  for (const demangler of DEMANGLERS) {
    const program = findProgram(demangler);
    const lines = program === undefined ? undefined : await filter(program, mangled, signal);
    throwIfAborted(signal);
    if (lines?.length !== mangled.length) continue;
    const readable = new Map<string | undefined, string>();
    mangled.forEach((name, i) => lines[i] !== name && readable.set(name, lines[i]));
    for (const name of names) name.name = readable.get(mangledOf(name)) ?? name.symbol;
    return;
  }
}

function filter(
  program: string,
  names: readonly string[],
  signal: AbortSignal | undefined,
): Promise<string[] | undefined> {
  return new Promise((resolve) => {
    // On a Mac, both programs strip an underscore unless they are told not to.
    const { stdin } = execFile(program, ["-n"], { ...LIMITS, signal, windowsHide: true }, (error, output) => {
      resolve(error === null ? output.trimEnd().split(/\r?\n/) : undefined);
    });
    // A program that stops reading also fails, or prints too few lines.
    stdin?.on("error", () => undefined).end(`${names.join("\n")}\n`);
  });
}
