import { DWARF_SECTIONS, type DwarfSectionName } from "../dwarf/constants.js";

export const DWARF_SEGMENT = "__DWARF";

/** Mach-O cuts a name at 16 bytes. */
export function machONameOf(name: DwarfSectionName): string {
  return `__debug_${name}`.slice(0, 16);
}

const BY_MACHO_NAME = new Map(DWARF_SECTIONS.map((name) => [machONameOf(name), name]));

export function dwarfNameOf(machOName: string): DwarfSectionName | undefined {
  return BY_MACHO_NAME.get(machOName);
}

const INDEXES = new Set([
  ...["names", "types", "namespac", "objc", "exttypes"].map((name) => `__apple_${name}`),
  ...["names", "aranges", "pubnames", "pubtypes", "gnu_pubn", "gnu_pubt", "inlined"].map((name) => `__debug_${name}`),
]);

/** It only speeds up a search of the units. dsymutil builds its own, and LLDB does without. */
export function isDwarfIndex(machOName: string): boolean {
  return INDEXES.has(machOName);
}
