// The sections that are there to tell tools the names of functions and files, and that neither a linker nor the program
// needs. --strip-names drops them.
import { SHF_ALLOC } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";

/** By the start of the name. */
const NAME_SECTIONS = [
  ...[".GCC.command.line", ".gnu.build.attributes", ".remarks", ".pseudo_probe"],
  ...[".BTF", ".apple_", ".gdb_index", ".gnu_debuglink", ".gnu_debugaltlink"],
];
/** The rest of the name is that of a symbol, and linkers print the contents wherever it is used. */
const WARNING = ".gnu.warning.";

export function onlyTellsNames(object: ElfObject, section: number, isHidden: (name: string) => boolean): boolean {
  if (object.sectionFlags(section) & SHF_ALLOC) return false;
  return object.nameStartsWith(section, WARNING)
    ? isHidden(object.name(section).slice(WARNING.length))
    : NAME_SECTIONS.some((name) => object.nameStartsWith(section, name));
}
