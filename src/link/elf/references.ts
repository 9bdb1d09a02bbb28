// Finds the symbols that an object still refers to once its duplicate groups are gone, and drops the empty sections
// that nothing uses.
import { STB_LOCAL, STT_SECTION } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { type ArweldError, malformed } from "../../messages/errors.js";
import { scratchBytes } from "../../workers/scratch-memory.js";
import { Fate, isGroup, type SectionFates } from "./plan.js";

/**
 * By symbol: 1 if a relocation or a group that stays refers to it. This also checks each relocation's symbol index, so
 * the writer need not. `listed` are the symbols that tables which the link rewrites refer to.
 */
export function findReferencedSymbols(
  object: ElfObject,
  { fates, relocationSections }: SectionFates,
  listed: readonly number[],
): Uint8Array {
  const { view } = object;
  const referenced = scratchBytes(object.symbols.count);
  // For a private constant, clang lists its section's symbol even where the relocations name a label.
  for (const symbol of listed) if (object.symbols.binding(symbol) === STB_LOCAL) referenced[symbol] = 1;
  for (let section = 1; section < object.sectionCount; section++) {
    if (isGroup(fates[section])) referenced[object.groupSignature(section)] = 1;
    const relocations = relocationSections[section];
    if (relocations === 0) continue;
    const format = object.relocationFormat(relocations);
    const end = object.offset(relocations) + object.size(relocations);
    for (let at = object.offset(relocations); at < end; at += format.entrySize) {
      const symbol = format.symbol(view, at);
      if (symbol >= referenced.length) throw missingSymbol(object, relocations);
      referenced[symbol] = 1;
    }
  }
  return referenced;
}

export function missingSymbol(object: ElfObject, relocations: number): ArweldError {
  return malformed(object.place, `${object.name(relocations)} names a symbol that does not exist`);
}

/** Assemblers make these three whether or not they are used. */
const DEFAULT_SECTIONS = [".text\0", ".data\0", ".bss\0"];

/** Drops an empty `.text`, `.data` or `.bss`, unless a symbol lies in it or another section is linked to it. */
export function dropUnusedDefaultSections(
  object: ElfObject,
  referenced: Uint8Array,
  { fates, groupFates, relocationSections }: SectionFates,
): void {
  const { symbols } = object;
  const used = scratchBytes(object.sectionCount);
  const empty: number[] = [];
  for (let section = 1; section < object.sectionCount; section++) {
    if (fates[section] !== Fate.Copied) continue;
    used[object.link(section)] = 1;
    if (object.size(section) > 0 || groupFates[section] || relocationSections[section]) continue;
    if (DEFAULT_SECTIONS.some((name) => object.nameStartsWith(section, name))) empty.push(section);
  }
  for (let symbol = 1; symbol < symbols.count && empty.length > 0; symbol++) {
    if (referenced[symbol] || symbols.type(symbol) !== STT_SECTION) used[symbols.section(symbol)] = 1;
  }
  for (const section of empty) if (!used[section]) fates[section] = Fate.Dropped;
}
