// Reads what an object says about itself as a whole: its header's flags, its notes and its build attributes.
import { bufferOf } from "../../formats/bytes.js";
import { SHF_EXECINSTR } from "../../formats/elf/constants.js";
import { EI } from "../../formats/elf/layouts.js";
import { readProperties } from "../../formats/elf/properties.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { describeInitializers } from "./initializer-sections.js";
import type { ObjectAttributes } from "./plan.js";
import { Role, sectionsWith } from "./section-roles.js";

export function readObjectAttributes(object: ElfObject, roles: Uint8Array): ObjectAttributes {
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
    hasCode: roles.some((role, section) => role === Role.Ordinary && isExecutable(section) && object.size(section) > 0),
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
