import { findContributionStarts } from "../contribution-starts.js";
import { isAltEntry, isWeakExternal, startsAtom, type MachOSymbol } from "../read/symbols.js";
import type { LabelledObject, Subject } from "../subject.js";
import { hex, type Report } from "../violation.js";

export function checkContributionStarts(object: Subject, report: Report): void {
  const starts = findContributionStarts(object);
  for (const section of object.sections) {
    for (const address of starts.get(section) ?? [section.address]) {
      const symbols = object.labels.at(section, address);
      const place = `${section.name}+${hex(address - section.address)}`;
      for (const { name } of symbols.filter(isAltEntry)) {
        report("alt-entry-at-start", `${name} is an alt entry, but starts the contribution at ${place}`);
      }
      if (object.subsectionsViaSymbols && starts.has(section) && !symbols.some(startsAtom)) {
        report("contribution-label", `no symbol starts an atom for the contribution at ${place}`);
      }
    }
  }
}

/** A weak definition that loses in the final link takes the rest of its chain with it. */
export function checkChains(object: Subject, report: Report): void {
  // A compiler's own chain, such as a function and its prefix data, is meant to go as one.
  const inherited = new Set(object.inputs.flatMap(chainedWeakExternals).map(({ name }) => name));
  for (const { name } of chainedWeakExternals(object)) {
    if (!inherited.has(name)) report("weak-in-chain", `the weak external ${name} is part of an alt-entry chain`);
  }
}

function chainedWeakExternals(object: LabelledObject): MachOSymbol[] {
  if (!object.subsectionsViaSymbols) return [];
  return object.sections.flatMap((section) => {
    const symbols = object.labels.in(section).filter(startsAtom);
    if (!symbols.some(isAltEntry)) return [];
    const groups: MachOSymbol[][] = [];
    for (const symbol of symbols) {
      const group = groups.at(-1);
      if (group && (isAltEntry(symbol) || symbol.value === group.at(-1)?.value)) group.push(symbol);
      else groups.push([symbol]);
    }
    return groups.filter((group) => group.some(isAltEntry)).flatMap((chain) => chain.filter(isWeakExternal));
  });
}
