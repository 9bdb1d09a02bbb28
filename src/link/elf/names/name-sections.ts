// Under --strip-names, drops the sections that are there to tell tools the names of functions and files, and that
// neither a linker nor the program needs.
import { SHF_ALLOC } from "../../../formats/elf/constants.js";
import type { ElfObject } from "../../../formats/elf/read.js";
import { type NameColumns, Scope } from "../../../model/resolution.js";
import type { InputSymbols } from "../input-symbols.js";
import { NO_NAME } from "../plan.js";
import { Role } from "../section-roles.js";

/** By the start of the name. */
const NAME_SECTIONS = [
  ...[".GCC.command.line", ".gnu.build.attributes", ".remarks", ".pseudo_probe"],
  ...[".BTF", ".apple_", ".gdb_index", ".gnu_debuglink", ".gnu_debugaltlink"],
];
/** The rest of the name is that of a symbol, and linkers print the contents wherever it is used. */
const WARNING = ".gnu.warning.";

export function dropNameSections(
  object: ElfObject,
  { names, wins }: InputSymbols,
  { scope }: NameColumns,
  roles: Uint8Array,
): void {
  const { symbols } = object;
  const isHidden = (name: string): boolean =>
    names.some((id, symbol) => id !== NO_NAME && scope[id] === Scope.Hidden && symbols.name(symbol) === name);
  for (let section = 1; section < object.sectionCount; section++) {
    if (roles[section] !== Role.Ordinary || object.sectionFlags(section) & SHF_ALLOC) continue;
    const holdsNames = object.nameStartsWith(section, WARNING)
      ? isHidden(object.name(section).slice(WARNING.length))
      : NAME_SECTIONS.some((name) => object.nameStartsWith(section, name));
    if (!holdsNames) continue;
    // Another object may refer to a global that is defined here.
    if (!wins.some((won, symbol) => won === 1 && symbols.section(symbol) === section)) roles[section] = Role.Dropped;
  }
}
