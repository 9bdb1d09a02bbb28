import { execFile } from "node:child_process";
import { throwIfAborted } from "../messages/abort.js";
import { findProgram } from "../toolchain/find-program.js";

const DEMANGLERS = ["llvm-cxxfilt", "c++filt"];
/** With Mach-O's extra underscore or without. A name with other characters could upset the one-a-line protocol. */
const MANGLED = /^_?(_[ZR][\w$.]+)$/;
/** A name of a few hundred bytes can demangle to gigabytes. */
const LIMITS = { maxBuffer: 2 ** 28, timeout: 60_000 };

/** The readable form of each symbol, or else the symbol itself. */
export async function demangleAll(symbols: readonly string[], signal: AbortSignal | undefined): Promise<string[]> {
  const mangledOf = (symbol: string): string | undefined => MANGLED.exec(symbol)?.[1];
  const mangled = [...new Set(symbols.flatMap((symbol) => mangledOf(symbol) ?? []))];
  for (const demangler of mangled.length === 0 ? [] : DEMANGLERS) {
    const program = findProgram(demangler);
    const lines = program === undefined ? undefined : await filter(program, mangled, signal);
    throwIfAborted(signal);
    if (lines?.length !== mangled.length) continue;
    const readable = new Map<string | undefined, string>();
    mangled.forEach((name, i) => lines[i] !== name && readable.set(name, lines[i]));
    return symbols.map((symbol) => readable.get(mangledOf(symbol)) ?? symbol);
  }
  return [...symbols];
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
