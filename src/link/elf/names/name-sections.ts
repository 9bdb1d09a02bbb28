// Under --strip-names, leaves the sections that only tell names out of the link.
import type { ElfObject } from "../../../formats/elf/read.js";
import { onlyTellsNames } from "../../../model/elf-names/name-sections.js";
import { type NameColumns, Scope } from "../../../model/resolution.js";
import type { InputSymbols } from "../input-symbols.js";
import { NO_NAME } from "../plan.js";
import { Role } from "../section-roles.js";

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
    if (roles[section] !== Role.Ordinary || !onlyTellsNames(object, section, isHidden)) continue;
    // Another object may refer to a global that is defined here.
    if (!wins.some((won, symbol) => won === 1 && symbols.section(symbol) === section)) roles[section] = Role.Dropped;
  }
}
