// Recognizes the sections that hold DWARF, compressed or not.
import * as C from "./constants.js";
import type { ElfObject } from "./read.js";

export function isDwarf(object: ElfObject, section: number): boolean {
  if (object.sectionFlags(section) & C.SHF_ALLOC) return false;
  return object.nameStartsWith(section, ".debug_") || object.nameStartsWith(section, ".zdebug_");
}
