// Gives C++ and Rust symbols their readable names. No program is run, so every machine gives the same ones.
import { setImmediate } from "node:timers/promises";
import { throwIfAborted } from "../messages/abort.js";
import { forLibrary } from "./demangle/spelling.js";

/** With Mach-O's extra underscore or without. */
const MANGLED = /^_?(_[ZR][\w$.]+)$/;

/** Gives the readable form of each symbol, or else the symbol itself. */
export type Demangler = (symbols: readonly string[]) => string[];
type Library = typeof import("./demangle/library.js");

/** The readable form of each symbol, or else the symbol itself. */
export async function demangleAll(symbols: readonly string[], signal: AbortSignal | undefined): Promise<string[]> {
  if (!symbols.some((symbol) => MANGLED.test(symbol))) return [...symbols];
  const turns = demangleInTurns(symbols, await import("./demangle/library.js"));
  for (let turn = turns.next(); ; turn = turns.next()) {
    if (turn.done) return turn.value;
    await setImmediate();
    throwIfAborted(signal);
  }
}

/** For a stage that cannot wait. */
export async function loadDemangler(): Promise<Demangler> {
  const library = await import("./demangle/library.js");
  return (symbols) => {
    const turns = demangleInTurns(symbols, library);
    for (let turn = turns.next(); ; turn = turns.next()) if (turn.done) return turn.value;
  };
}

function* demangleInTurns(symbols: readonly string[], { runDemangler }: Library): Generator<void, string[]> {
  const requests = [...new Set(symbols)].flatMap((symbol) => {
    const mangled = MANGLED.exec(symbol)?.[1];
    return mangled === undefined ? [] : { symbol, ...forLibrary(mangled) };
  });
  const inputs = requests.map(({ input }) => input);
  const outputs: (string | undefined)[] = [];
  yield* runDemangler(inputs, outputs);

  const readable = new Map<string, string>();
  requests.forEach(({ symbol, respell }, i) => {
    const output = outputs[i];
    if (output !== undefined) readable.set(symbol, respell(output));
  });
  return symbols.map((symbol) => readable.get(symbol) ?? symbol);
}
