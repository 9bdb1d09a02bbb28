// Gives C++ and Rust symbols their readable names. No program is run, so every machine gives the same ones.
import { forLibrary, type Request } from "./demangle/spelling.js";

/** With Mach-O's extra underscore or without. */
const MANGLED = /^_?(_[ZR][\w$.]+)$/;

/** The readable form of each symbol, or else the symbol itself. */
export async function demangleAll(symbols: readonly string[], signal: AbortSignal | undefined): Promise<string[]> {
  const requests = new Map<string, Request>();
  for (const symbol of new Set(symbols)) {
    const mangled = MANGLED.exec(symbol)?.[1];
    if (mangled !== undefined) requests.set(symbol, forLibrary(mangled));
  }
  if (requests.size === 0) return [...symbols];

  const { runDemangler } = await import("./demangle/library.js");
  const inputs = Array.from(requests.values(), ({ input }) => input);
  const outputs = await runDemangler(inputs, signal);
  const readable = new Map<string, string>();
  [...requests].forEach(([symbol, { respell }], i) => {
    const output = outputs[i];
    if (output !== undefined) readable.set(symbol, respell(output));
  });
  return symbols.map((symbol) => readable.get(symbol) ?? symbol);
}
