// Finds the bytes that a relocation patches, for the few cases in which the link must change them itself.
import { EM_386, EM_ARM } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import type { RelocationFormat } from "../../formats/elf/relocations.js";
import { type ArweldError, malformed, unsupported } from "../../messages/errors.js";

/** By machine: the REL types whose addend is a plain 32-bit word in the section. Debug info uses no others. */
const WORD_RELOCATIONS = new Map([
  [EM_386, Object.values({ R_386_32: 1, R_386_PC32: 2, R_386_GOTOFF: 9, R_386_TLS_LDO_32: 32 })],
  [EM_ARM, Object.values({ R_ARM_ABS32: 2, R_ARM_REL32: 3, R_ARM_TARGET1: 38, R_ARM_TLS_LDO32: 106 })],
]);

/** The section that is being patched. */
export interface Site {
  readonly section: number;
  readonly format: RelocationFormat;
  /** The memory that its contents have been copied to, and where they lie in it. */
  readonly contents: DataView;
  readonly start: number;
  readonly size: number;
}

/** Where in `site.contents` the entry at `at` patches `width` bytes. */
export function patchedField(object: ElfObject, view: DataView, at: number, site: Site, width: number): number {
  const offset = site.format.offset(view, at);
  if (offset + width > site.size) throw outsideSection(object, site.section);
  return site.start + offset;
}

/** Where a REL entry keeps its addend. */
export function addendField(object: ElfObject, view: DataView, at: number, site: Site): number {
  const type = site.format.type(view, at);
  if (WORD_RELOCATIONS.get(object.target.machine)?.includes(type)) return patchedField(object, view, at, site, 4);
  throw unsupported(
    object.place,
    `relocation type ${type} in ${object.name(site.section)}, whose addend it would have to change`,
  );
}

export function outsideSection(object: ElfObject, section: number): ArweldError {
  return malformed(object.place, `a relocation of ${object.name(section)} lies outside that section`);
}
