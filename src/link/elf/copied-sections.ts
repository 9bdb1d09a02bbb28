// The size, alignment and name that an input section has in the output. Planning and writing both ask here, so they
// cannot disagree.
import { readCompressed } from "../../formats/elf/compression.js";
import { GROUP_WORD_SIZE, SHF_ALLOC } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { type ArweldError, malformed, unsupported } from "../../messages/errors.js";
import { describeInitializers } from "./initializer-sections.js";
import { Fate, isCopied, isGroup, type SectionFates } from "./plan.js";
import { neutralName } from "./special-names.js";

/**
 * A section's offset in the file need not be aligned as its address must be, so aligning it further only wastes room.
 */
const MAX_FILE_ALIGNMENT = 2 ** 16;
const MAX_ALIGNMENT = 2 ** 31;

export function outputSize(object: ElfObject, section: number, { fates, relocationSections }: SectionFates): number {
  if (fates[section] === Fate.Relocations) return object.size(section);
  if (!isGroup(fates[section])) return readCompressed(object, section)?.size ?? object.size(section);
  // A group is a word of flags, then a word for each section that stays and one for its relocations.
  let words = 1;
  for (let i = object.groupSize(section) - 1; i >= 0; i--) {
    const member = object.groupMember(section, i);
    if (isCopied(fates[member])) words += relocationSections[member] === 0 ? 1 : 2;
  }
  return words * GROUP_WORD_SIZE;
}

export function outputAlignment(object: ElfObject, section: number, fate: number): number {
  if (isGroup(fate)) return GROUP_WORD_SIZE;
  // A wider alignment would leave null pointers between initializers.
  if (fate === Fate.Relocations || fate === Fate.Initializers) return object.target.wordSize;
  const alignment = readCompressed(object, section)?.alignment ?? object.alignment(section);
  if (!isAlignment(alignment)) throw badAlignment(object.place, `section ${object.name(section)}`, alignment);
  return alignment;
}

export function isAlignment(value: number): boolean {
  return value <= MAX_ALIGNMENT && (value & (value - 1)) === 0;
}

export function badAlignment(place: string, what: string, alignment: number): ArweldError {
  return 2 ** Math.round(Math.log2(alignment)) === alignment
    ? unsupported(place, `${what}, which is aligned to more than 2 GiB`)
    : malformed(place, `${what} is aligned to ${alignment}`);
}

export function fileAlignment(alignment: number): number {
  return Math.min(alignment, MAX_FILE_ALIGNMENT);
}

/** The section's name in the output, or undefined if that is the same as in the input. */
export function newName(object: ElfObject, section: number, fate: number): string | undefined {
  if (fate === Fate.Initializers) return describeInitializers(object, section).name;
  if (fate === Fate.Renamed) return neutralName(object.name(section));
  const wasCompressed = !(object.sectionFlags(section) & SHF_ALLOC) && object.nameStartsWith(section, ".zdebug");
  return wasCompressed ? `.${object.name(section).slice(".z".length)}` : undefined;
}

/** In bytes, without the NUL. */
export function outputNameLength(object: ElfObject, section: number, fate: number): number {
  const name = newName(object, section, fate);
  return name === undefined ? object.sectionNames.length(object.nameOffset(section)) : Buffer.byteLength(name);
}

/**
 * A relocation section's name is this prefix and the name of the section that it patches, so one string in the table
 * serves both.
 */
export function relocationPrefix(object: ElfObject, relocations: number): string {
  if (relocations === 0) return "";
  return object.relocationFormat(relocations).hasAddend ? ".rela" : ".rel";
}
