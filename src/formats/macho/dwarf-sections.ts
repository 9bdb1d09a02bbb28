// The names that DWARF's sections have in Mach-O.
import { DWARF_SECTIONS, type DwarfSectionName } from "../dwarf/constants.js";
import { NAME_SIZE } from "./fixed-names.js";

export const DWARF_SEGMENT = "__DWARF";

/** Mach-O cuts a name at 16 bytes. */
export function machONameOf(name: DwarfSectionName): string {
  return `__debug_${name}`.slice(0, NAME_SIZE);
}

const BY_MACHO_NAME = new Map(DWARF_SECTIONS.map((name) => [machONameOf(name), name]));

export function dwarfNameOf(machOName: string): DwarfSectionName | undefined {
  return BY_MACHO_NAME.get(machOName);
}

const INDEXES = new Set([
  ...["names", "types", "namespac", "objc", "exttypes"].map((name) => `__apple_${name}`),
  ...["names", "aranges", "pubnames", "pubtypes", "gnu_pubn", "gnu_pubt", "inlined"].map((name) => `__debug_${name}`),
]);

/** Whether a section only speeds up a search of the units. dsymutil builds its own indexes, and LLDB can do without. */
export function isDwarfIndex(machOName: string): boolean {
  return INDEXES.has(machOName);
}
