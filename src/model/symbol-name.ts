// A symbol in a report: its name in the object, and the name that people read.
import { demangleAll } from "../patterns/demangle.js";

export interface SymbolName {
  /** As the object spells it. */
  readonly symbol: string;
  /** Demangled, if it is a C++ or Rust name; else the same as `symbol`. */
  name: string;
}

/** Fills in each `name`. */
export async function demangleNames(names: readonly SymbolName[], signal: AbortSignal | undefined): Promise<void> {
  const readable = await demangleAll(
    names.map(({ symbol }) => symbol),
    signal,
  );
  names.forEach((name, i) => (name.name = readable[i]));
}
