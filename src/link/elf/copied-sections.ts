// The size, alignment and name that a section of an object's own has in the output. Planning and writing both ask here.
import { readCompressed } from "../../formats/elf/compression.js";
import { GROUP_WORD_SIZE, SHF_ALLOC } from "../../formats/elf/constants.js";
import { describeInitializers } from "../../formats/elf/initializers.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { malformed } from "../../messages/errors.js";
import { ungatheredName } from "./gathered-names.js";
import { Fate, isCopied, isGroup, type SectionFates } from "./plan.js";

/** A section's place in the file need not be aligned as its address must; beyond this it only wastes room. */
const MAX_FILE_ALIGNMENT = 2 ** 16;

export function outputSize(object: ElfObject, section: number, { fates, relocationSections }: SectionFates): number {
  if (fates[section] === Fate.Relocations) return object.size(section);
  if (!isGroup(fates[section])) return readCompressed(object, section)?.size ?? object.size(section);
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
  if (!isAlignment(alignment)) {
    throw malformed(object.place, `section ${object.name(section)} is aligned to ${alignment}`);
  }
  return alignment;
}

export function isAlignment(value: number): boolean {
  return value <= 2 ** 31 && (value & (value - 1)) === 0;
}

export function fileAlignment(alignment: number): number {
  return Math.min(alignment, MAX_FILE_ALIGNMENT);
}

/** The name, if it differs from the input's. */
export function newName(object: ElfObject, section: number, fate: number): string | undefined {
  if (fate === Fate.Initializers) return describeInitializers(object, section).name;
  if (fate === Fate.Ungathered) return ungatheredName(object.name(section));
  const wasCompressed = !(object.sectionFlags(section) & SHF_ALLOC) && object.nameStartsWith(section, ".zdebug");
  return wasCompressed ? `.${object.name(section).slice(".z".length)}` : undefined;
}

/** A relocation section's name is this and its target's, so one string serves both. */
export function relocationPrefix(object: ElfObject, relocations: number): string {
  if (relocations === 0) return "";
  return object.relocationFormat(relocations).hasAddend ? ".rela" : ".rel";
}
