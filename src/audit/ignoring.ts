// Applies `--ignore`, for the clashes and the changes that a user has looked at and accepts.
import { rulesFor } from "../model/object-formats.js";
import type { SliceIdentity } from "../model/slice-identity.js";
import type { SymbolName } from "../model/symbol-name.js";
import { formsOfSymbol } from "../patterns/c-prefix.js";
import type { NamePattern } from "../patterns/rust-regex.js";

export function isIgnored(
  patterns: readonly NamePattern[],
  { symbol, name }: SymbolName,
  slice: SliceIdentity,
): boolean {
  if (patterns.length === 0) return false;
  const spellings = [name, ...formsOfSymbol(symbol, rulesFor(slice).namePrefix)];
  return patterns.some((pattern) => spellings.some((spelling) => pattern.test(spelling)));
}
