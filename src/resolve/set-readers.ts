// Which members add to each linker set, and which read it.
import { append } from "../collections/lists-by-key.js";
import { BitcodeFlag, readBitcodeSymbols } from "../formats/bitcode/symbol-table.js";
import { bufferOf } from "../formats/bytes.js";
import { boundsOf, elfSetSection, machOSetSection, segmentBoundsOf, type SetSection } from "../model/linker-sets.js";
import type { LoadedMember } from "../model/member.js";
import { NO_DEFINER } from "../model/resolution.js";
import { type Catalog, findName } from "./catalog.js";
import { findCoffSetEnds } from "./coff-sets.js";
import { readLiterals } from "../model/literals.js";

/** The functions of <mach-o/getsect.h> that take a section's name. */
const SECTION_FINDERS = [
  "_getsectiondata",
  "_getsectbyname",
  "_getsectbynamefromheader",
  "_getsectbynamefromheader_64",
  "_getsectdata",
  "_getsectdatafromheader",
  "_getsectdatafromheader_64",
];

export function setSectionsOf({ summary, bytes, place }: LoadedMember): readonly SetSection[] {
  if (summary.kind !== "bitcode") return summary.setSections ?? [];
  return (readBitcodeSymbols(bytes, place)?.symbols ?? []).flatMap(({ sectionName, flags }) => {
    if (sectionName.length === 0) return [];
    const isData = !(flags & BitcodeFlag.Executable);
    const [first, second = ""] = bufferOf(sectionName)
      .toString()
      .split(/\s*,\s*/);
    if (first === "llvm.metadata") return [];
    return (
      (summary.format === "macho" ? machOSetSection(first, second, isData) : elfSetSection(first, isData, false)) ?? []
    );
  });
}

/** For each of these sets, the ranks of the members that refer to its bounds, or that look its section up by name. */
export function findSetReaders(catalog: Catalog, sets: Iterable<string>): Map<string, number[]> {
  const wanted = new Set(sets);
  const ofCoff = [...findCoffSetEnds(catalog, wanted)].map(
    ([set, { readers }]) => [set, [...readers]] as [string, number[]],
  );
  return new Map([...findReaders(catalog, wanted, boundsOf), ...ofCoff]);
}

/** Those of these sets that some member reads in a way that a new section name would break or slip past. */
export function findSetsReadUnseen(catalog: Catalog, sets: Iterable<string>): Set<string> {
  return new Set(findReaders(catalog, sets, segmentBoundsOf).keys());
}

function findReaders(catalog: Catalog, sets: Iterable<string>, bounds: typeof boundsOf): Map<string, number[]> {
  const setsByBound = new Map<number, string[]>();
  const setsBySection = new Map<string, string[]>();
  for (const set of new Set(sets)) {
    for (const id of bounds(set).flatMap((bound) => findName(catalog, bound) ?? [])) {
      if (catalog.firstDefiner[id] === NO_DEFINER) append(setsByBound, id, set);
    }
    if (set.includes(",")) append(setsBySection, set.slice(set.indexOf(",") + 1), set);
  }
  const finders = setsBySection.size > 0 ? SECTION_FINDERS.flatMap((name) => findName(catalog, name) ?? []) : [];
  const readers = new Map<string, number[]>();
  if (setsByBound.size === 0 && finders.length === 0) return readers;
  catalog.candidates.forEach(({ member, nameIds }, rank) => {
    for (const id of nameIds) for (const set of setsByBound.get(id) ?? []) append(readers, set, rank);
    if (!finders.some((id) => nameIds.includes(id))) return;
    for (const text of readLiterals(member))
      for (const set of setsBySection.get(text) ?? []) append(readers, set, rank);
  });
  return readers;
}
