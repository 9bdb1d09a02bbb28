// Checks the entries of a symbol order against the symbols that the libraries define.
import type { LoadedMember, Slice } from "../model/member.js";
import { type LayoutEntry, Ordering } from "../model/ordering.js";
import { definedSymbolNames } from "./object-profiles.js";

/** The entries of a symbol order that match nothing in any slice that they apply to. */
export function absentEntries(entries: readonly LayoutEntry[], slices: readonly Slice<LoadedMember>[]): LayoutEntry[] {
  const ordering = new Ordering("", entries);
  const results = slices.flatMap(({ members, target }) => {
    const candidates = members.flatMap((member) =>
      definedSymbolNames(member)
        .filter((name) => ordering.mentions(name))
        .map((name) => ({ name, member })),
    );
    return [...ordering.match(candidates, target)];
  });
  const applying = new Set(results.map(([entry]) => entry));
  const present = new Set(results.filter(([, matches]) => matches.length > 0).map(([entry]) => entry));
  return entries.filter((entry) => applying.has(entry) && !present.has(entry));
}
