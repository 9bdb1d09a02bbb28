// Reads what an object says about itself as a whole: its header's flags, its notes and its build attributes.
import { bufferOf } from "../../formats/bytes.js";
import { readAArch64Attributes } from "../../formats/elf/aarch64-attributes.js";
import { EM_AARCH64, SHF_EXECINSTR } from "../../formats/elf/constants.js";
import { EI } from "../../formats/elf/layouts.js";
import { readProperties } from "../../formats/elf/properties.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { stackNoteOf } from "../../formats/elf/stack-note.js";
import { describeInitializers } from "./initializer-sections.js";
import type { AttributesSection, ObjectAttributes } from "./plan.js";
import { Role, sectionsWith } from "./section-roles.js";

export function readObjectAttributes(object: ElfObject, roles: Uint8Array): ObjectAttributes {
  const { place, target, bytes } = object;
  const contentsWith = (role: Role): Uint8Array[] =>
    sectionsWith(roles, role).map((section) => object.contents(section));
  const isExecutable = (section: number): boolean => (object.sectionFlags(section) & SHF_EXECINSTR) !== 0;
  const initializers = sectionsWith(roles, Role.Initializers).map((section) => describeInitializers(object, section));
  const processorAttributes = attributesSection(object, roles, Role.ProcessorAttributes);
  const properties = contentsWith(Role.Properties).flatMap((note) => readProperties(note, target, place));
  if (processorAttributes !== undefined && target.machine === EM_AARCH64) {
    properties.push(...readAArch64Attributes(processorAttributes.contents, target.littleEndian, place).properties);
  }
  return {
    place,
    osAbi: bytes[EI.OSABI],
    abiVersion: bytes[EI.ABIVERSION],
    flags: object.flags,
    hasCode: roles.some((role, section) => role === Role.Ordinary && isExecutable(section) && object.size(section) > 0),
    stackNote: stackNoteOf(object, sectionsWith(roles, Role.StackNote)),
    splitsStack: roles.includes(Role.SplitStackNote),
    properties,
    processorAttributes,
    gnuAttributes: attributesSection(object, roles, Role.GnuAttributes),
    dependentLibraries: contentsWith(Role.DependentLibraries)
      .flatMap((list) => bufferOf(list).toString("utf8").split("\0"))
      .filter((name) => name !== ""),
    droppedDebugInfo: sectionsWith(roles, Role.DroppedDebugInfo).map((section) => object.name(section)),
    hasInitArrays: initializers.some(({ legacy }) => !legacy),
    hasLegacyInitializers: initializers.some(({ legacy }) => legacy),
  };
}

function attributesSection(object: ElfObject, roles: Uint8Array, role: Role): AttributesSection | undefined {
  const section = sectionsWith(roles, role).find((candidate) => object.size(candidate) > 0);
  if (section === undefined) return undefined;
  return { name: object.name(section), type: object.type(section), contents: object.contents(section) };
}
