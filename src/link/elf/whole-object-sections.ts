// Makes the sections that describe an object as a whole, and of which the output can have only one each: the stack
// note, the GNU properties, the build attributes and the list of dependent libraries.
import { bufferOf, NO_BYTES } from "../../formats/bytes.js";
import {
  type Attributes,
  type AttributeSchema,
  encodeAttributes,
  readAttributes,
} from "../../formats/elf/attributes.js";
import * as C from "../../formats/elf/constants.js";
import type { ElfTarget } from "../../formats/elf/machine.js";
import { encodeProperties } from "../../formats/elf/properties.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import { unsupported } from "../../messages/errors.js";
import type { MemberValue } from "./agreement.js";
import { ARM_SCHEMA, mergeArmAttributes } from "./arm-attributes.js";
import type { SyntheticSection } from "./layout.js";
import { mergeProperties } from "./merge-properties.js";
import type { ObjectAttributes } from "./plan.js";
import { mergeRiscvAttributes, RISCV_SCHEMA } from "./riscv-attributes.js";

interface AttributeMerger {
  readonly name: string;
  readonly schema: AttributeSchema;
  readonly merge: (objects: MemberValue<Attributes>[]) => Attributes;
}

const ATTRIBUTE_MERGERS = new Map<number, AttributeMerger>([
  [C.EM_ARM, { name: ".ARM.attributes", schema: ARM_SCHEMA, merge: mergeArmAttributes }],
  [C.EM_RISCV, { name: ".riscv.attributes", schema: RISCV_SCHEMA, merge: mergeRiscvAttributes }],
]);

export function mergeObjectAttributes(
  objects: readonly ObjectAttributes[],
  target: ElfTarget,
  libraryNames: readonly string[],
): { sections: SyntheticSection[]; diagnostics: Diagnostic[] } {
  const { properties, diagnostics } = mergeProperties(objects, target);
  // The stack note is always written, because without it GNU ld makes the whole program's stack executable.
  const stackFlags = objects.some(({ executableStack }) => executableStack) ? C.SHF_EXECINSTR : 0;
  const sections: SyntheticSection[] = [
    { name: ".note.GNU-stack", type: C.SHT_PROGBITS, flags: stackFlags, contents: NO_BYTES },
  ];
  if (properties.length > 0) {
    const contents = encodeProperties(properties, target);
    sections.push({
      name: ".note.gnu.property",
      type: C.SHT_NOTE,
      flags: C.SHF_ALLOC,
      contents,
      alignment: target.wordSize,
    });
  }
  sections.push(
    ...processorAttributes(objects, target),
    ...gnuAttributes(objects),
    ...dependentLibraries(objects, libraryNames),
  );
  return { sections, diagnostics };
}

function processorAttributes(
  objects: readonly ObjectAttributes[],
  { machine, littleEndian }: ElfTarget,
): SyntheticSection[] {
  const merger = ATTRIBUTE_MERGERS.get(machine);
  if (merger === undefined) return aarch64Attributes(objects);
  const { name, schema, merge } = merger;
  const stated = objects.flatMap(({ place, processorAttributes: bytes }) =>
    bytes === undefined ? [] : [{ place, value: readAttributes(bytes, schema, littleEndian, place) }],
  );
  if (stated.length === 0) return [];
  return [
    {
      name,
      type: C.SHT_PROCESSOR_ATTRIBUTES,
      flags: 0,
      contents: encodeAttributes(merge(stated), schema, littleEndian),
    },
  ];
}

/**
 * AArch64's build attributes repeat what `.note.gnu.property` says, and that note is merged. So they are kept if all
 * objects have the same, and otherwise left out.
 */
function aarch64Attributes(objects: readonly ObjectAttributes[]): SyntheticSection[] {
  const [{ processorAttributes: first }] = objects;
  const same =
    first !== undefined &&
    objects.every(({ processorAttributes: own }) => own !== undefined && Buffer.compare(own, first) === 0);
  if (same) return [{ name: ".ARM.attributes", type: C.SHT_PROCESSOR_ATTRIBUTES, flags: 0, contents: first }];
  const signing = objects.find(
    ({ processorAttributes: own }) => own !== undefined && bufferOf(own).includes("aeabi_pauthabi"),
  );
  if (signing !== undefined)
    throw unsupported(signing.place, "a pointer-authentication ABI in .ARM.attributes that other members do not share");
  return [];
}

/** Their meaning depends on the machine, so they can be merged only where there is nothing to decide. */
function gnuAttributes(objects: readonly ObjectAttributes[]): SyntheticSection[] {
  const name = ".gnu.attributes";
  const stated = objects.flatMap(({ place, gnuAttributes: contents }) =>
    contents === undefined ? [] : [{ place, contents }],
  );
  if (stated.length === 0) return [];
  const other = stated.find(({ contents }) => Buffer.compare(contents, stated[0].contents) !== 0);
  if (other !== undefined) throw unsupported(other.place, `${name} that differ from those of ${stated[0].place}`);
  return [{ name, type: C.SHT_GNU_ATTRIBUTES, flags: 0, contents: stated[0].contents }];
}

/** Each `#pragma comment(lib)` once, less those for libraries that are now part of this one. */
function dependentLibraries(objects: readonly ObjectAttributes[], libraryNames: readonly string[]): SyntheticSection[] {
  const merged = new Set(libraryNames);
  const names = [...new Set(objects.flatMap((object) => object.dependentLibraries))];
  const wanted = names.filter((name) => !merged.has(name) && !merged.has(`lib${name}.a`));
  if (wanted.length === 0) return [];
  const contents = Buffer.from(wanted.map((name) => `${name}\0`).join(""));
  return [
    {
      name: ".deplibs",
      type: C.SHT_LLVM_DEPENDENT_LIBRARIES,
      flags: C.SHF_MERGE | C.SHF_STRINGS,
      contents,
      entrySize: 1,
    },
  ];
}
