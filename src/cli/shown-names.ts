// A brief report shows a few of what may be a hundred thousand names, and demangling them all would take longer than the
// job. So the job leaves them as they are, and only those that are shown are demangled here.
import type { SymbolName } from "../index.js";
import { demangleAll } from "../patterns/demangle.js";
import type { Invocation } from "./command.js";

export type NameOf = (name: SymbolName) => string;

interface Naming {
  readonly demangle?: boolean;
  readonly ignore?: readonly string[];
}

/** `--ignore` meets the demangled names too, so it needs them all. */
export function demanglesLate({ demangle = true, ignore = [] }: Naming, { json, verbose }: Invocation): boolean {
  return demangle && ignore.length === 0 && !json && !verbose;
}

/** Runs `render` once to learn which names it shows, and again with those demangled. */
export async function withShownNames(
  render: (nameOf: NameOf) => string[],
  isLate: boolean,
  signal: AbortSignal,
): Promise<string[]> {
  if (!isLate) return render(({ name }) => name);
  const symbols: string[] = [];
  render(({ symbol }) => (symbols.push(symbol), symbol));
  const names = await demangleAll(symbols, signal);
  return render(({ symbol }) => names[symbols.indexOf(symbol)]);
}
