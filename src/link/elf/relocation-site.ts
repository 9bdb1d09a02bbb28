// Finds the bytes that a relocation patches, for the few cases in which the link must change them itself.
import { isWordRelocation } from "../../formats/elf/implicit-addends.js";
import type { ElfObject } from "../../formats/elf/read.js";
import type { RelocationFormat } from "../../formats/elf/relocations.js";
import { type ArweldError, malformed, unsupported } from "../../messages/errors.js";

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
  if (isWordRelocation(object.target.machine, type)) return patchedField(object, view, at, site, 4);
  throw unsupported(
    object.place,
    `relocation type ${type} in ${object.name(site.section)}, whose addend it would have to change`,
  );
}

export function outsideSection(object: ElfObject, section: number): ArweldError {
  return malformed(object.place, `a relocation of ${object.name(section)} lies outside that section`);
}
