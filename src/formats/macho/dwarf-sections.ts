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

/**
 * Whether a section that `dwarfNameOf` does not know holds debug info that the units depend on: type units, or a
 * compressed form of a known section. Nothing in a unit can lead to any other, and dsymutil does not need them. They are
 * indexes, which it builds anew, or the guests of a segment that linkers leave out, such as Go's script for GDB and
 * rustc's metadata.
 */
export function holdsUnreadDwarf(machOName: string): boolean {
  return machOName === "__debug_types" || machOName.startsWith("__zdebug_");
}
