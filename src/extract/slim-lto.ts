// The index entries of GCC's slim LTO objects for ELF, where the input's own index does not have them.
import { nameListOf, namesIn } from "../formats/ar/name-list.js";
import { elfLtoSymbols, isDefinition, SLIM_MARKER } from "../formats/elf/gcc-lto.js";
import { ElfObject } from "../formats/elf/read.js";
import { readRange } from "../io/file-range.js";
import type { IndexedMember } from "../model/member.js";

/** A loose object has no index, and an archiver without GCC's plug-in lists a marker in place of the symbols. */
export function withLtoSymbols(member: IndexedMember): IndexedMember {
  const { summary, definedNames, range, place } = member;
  if (summary.kind !== "gcc-lto" || !summary.symbolsUnread) return member;
  if (definedNames.count > 0 && !namesIn(definedNames).includes(SLIM_MARKER)) return member;
  const symbols = elfLtoSymbols(new ElfObject(readRange(range), place));
  if (symbols === undefined) return member;
  return {
    ...member,
    summary: { ...summary, symbolsUnread: false },
    definedNames: nameListOf(symbols.filter(isDefinition).map(({ name }) => name)),
  };
}
