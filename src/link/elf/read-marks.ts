import { bufferOf } from "../../formats/bytes.js";
import { Cursor } from "../../formats/cursor.js";
import { SHF_EXECINSTR } from "../../formats/elf/constants.js";
import { describeInitializers } from "../../formats/elf/initializers.js";
import { EI } from "../../formats/elf/layouts.js";
import { readProperties } from "../../formats/elf/properties.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { malformed } from "../../messages/errors.js";
import type { ObjectMarks } from "./plan.js";
import { Role } from "./section-roles.js";

function sectionsWith(roles: Uint8Array, role: Role): number[] {
  const found: number[] = [];
  for (let section = roles.indexOf(role); section >= 0; section = roles.indexOf(role, section + 1)) found.push(section);
  return found;
}

export function readMarks(object: ElfObject, roles: Uint8Array): ObjectMarks {
  const { place, target, bytes } = object;
  const contentsWith = (role: Role): Uint8Array[] =>
    sectionsWith(roles, role).map((section) => object.contents(section));
  const isExecutable = (section: number): boolean => (object.sectionFlags(section) & SHF_EXECINSTR) !== 0;
  const initializers = sectionsWith(roles, Role.Initializers).map((section) => describeInitializers(object, section));
  return {
    place,
    osAbi: bytes[EI.OSABI],
    abiVersion: bytes[EI.ABIVERSION],
    flags: object.flags,
    hasCode: roles.some((role, section) => role === Role.Apart && isExecutable(section) && object.size(section) > 0),
    executableStack: sectionsWith(roles, Role.StackNote).some(isExecutable),
    properties: contentsWith(Role.Properties).flatMap((note) => readProperties(note, target, place)),
    processorAttributes: contentsWith(Role.ProcessorAttributes).find(({ length }) => length > 0),
    gnuAttributes: contentsWith(Role.GnuAttributes).find(({ length }) => length > 0),
    dependentLibraries: contentsWith(Role.DependentLibraries)
      .flatMap((list) => bufferOf(list).toString("utf8").split("\0"))
      .filter((name) => name !== ""),
    droppedDebugInfo: sectionsWith(roles, Role.DroppedDebugInfo).map((section) => object.name(section)),
    hasInitArrays: initializers.some(({ legacy }) => !legacy),
    hasLegacyInitializers: initializers.some(({ legacy }) => legacy),
  };
}

/** Undefined if there is no table, or if a tool that renumbered the symbols marked it stale by clearing its link. */
export function readAddressSignificant(object: ElfObject, roles: Uint8Array): number[] | undefined {
  const [section] = sectionsWith(roles, Role.AddressSignificance);
  if (section === undefined || object.link(section) === 0) return undefined;
  const symbols: number[] = [];
  for (const cursor = new Cursor(object.contents(section), object.place, ".llvm_addrsig"); !cursor.atEnd;) {
    const symbol = cursor.uleb128();
    if (symbol >= object.symbols.count)
      throw malformed(object.place, ".llvm_addrsig names a symbol that does not exist");
    symbols.push(symbol);
  }
  return symbols;
}
