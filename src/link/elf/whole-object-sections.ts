// Makes the sections that describe an object as a whole, and of which the output can have only one each: the stack
// note, the GNU properties, the build attributes and the list of dependent libraries.
import { NO_BYTES } from "../../formats/bytes.js";
import { readAArch64Attributes } from "../../formats/elf/aarch64-attributes.js";
import {
  type Attributes,
  type AttributeSchema,
  encodeAttributes,
  readAttributes,
} from "../../formats/elf/attributes.js";
import * as C from "../../formats/elf/constants.js";
import { librariesNotAmong } from "../../formats/elf/dependent-libraries.js";
import type { ElfTarget } from "../../formats/elf/machine.js";
import { encodeProperties } from "../../formats/elf/properties.js";
import { STACK_NOTE_NAME, StackNote } from "../../formats/elf/stack-note.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import { unsupported } from "../../messages/errors.js";
import type { LinkJob } from "../linker.js";
import type { MemberValue } from "./agreement.js";
import { ARM_SCHEMA, mergeArmAttributes } from "./arm-attributes.js";
import { GNU_SCHEMA, mergeGnuAttributes } from "./gnu-attributes.js";
import type { SyntheticSection } from "./layout.js";
import { mergeProperties } from "./merge-properties.js";
import type { AttributesSection, ObjectAttributes } from "./plan.js";
import { mergeRiscvAttributes, RISCV_SCHEMA } from "./riscv-attributes.js";

interface AttributeMerger {
  readonly schema: AttributeSchema;
  readonly merge: (objects: MemberValue<Attributes>[], machine: number) => Attributes;
}

const PROCESSOR_MERGERS = new Map<number, AttributeMerger>([
  [C.EM_ARM, { schema: ARM_SCHEMA, merge: mergeArmAttributes }],
  [C.EM_RISCV, { schema: RISCV_SCHEMA, merge: mergeRiscvAttributes }],
]);
const GNU_MERGER: AttributeMerger = { schema: GNU_SCHEMA, merge: mergeGnuAttributes };

export function mergeObjectAttributes(
  objects: readonly ObjectAttributes[],
  target: ElfTarget,
  { libraryNames, stackNote }: LinkJob,
): { sections: SyntheticSection[]; diagnostics: Diagnostic[] } {
  requireOneKindOfStack(objects);
  const { properties, diagnostics } = mergeProperties(objects, target);
  const sections = stackSection(stackNote ?? objects.reduce((most, object) => Math.max(most, object.stackNote), 0));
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
    ...gnuAttributes(objects, target),
    ...dependentLibraries(objects, libraryNames),
  );
  return { sections, diagnostics };
}

/** Linkers enlarge the stack for a call from an object with split stacks into one without, and so must see the border. */
function requireOneKindOfStack(objects: readonly ObjectAttributes[]): void {
  const split = objects.find(({ splitsStack }) => splitsStack);
  const plain = objects.find(({ hasCode, splitsStack }) => hasCode && !splitsStack);
  if (split === undefined || plain === undefined) return;
  throw unsupported(split.place, `code with split stacks beside ${plain.place}, which has none`);
}

/**
 * GNU ld warns, and makes the stack executable, if some of a program's objects have the note and others do not. On a
 * hosted system all should have it, so one member's note covers assembly that forgot its own. GCC for bare metal writes
 * none, so if no member has one the output has none.
 */
function stackSection(note: number): SyntheticSection[] {
  if (note === StackNote.Absent) return [];
  const flags = note === StackNote.Executable ? C.SHF_EXECINSTR : 0;
  return [{ name: STACK_NOTE_NAME, type: C.SHT_PROGBITS, flags, contents: NO_BYTES }];
}

type StatedSections = readonly MemberValue<AttributesSection>[];

function statedSections(
  objects: readonly ObjectAttributes[],
  kind: "processorAttributes" | "gnuAttributes",
): StatedSections {
  return objects.flatMap(({ place, [kind]: value }) => (value === undefined ? [] : [{ place, value }]));
}

function firstToDiffer(stated: StatedSections): string | undefined {
  return stated.find(({ value }) => Buffer.compare(value.contents, stated[0].value.contents) !== 0)?.place;
}

function mergedSection(
  stated: StatedSections,
  { schema, merge }: AttributeMerger,
  target: ElfTarget,
): SyntheticSection {
  const { machine, littleEndian } = target;
  const read = stated.map(({ place, value }) => ({
    place,
    value: readAttributes(value.contents, schema, littleEndian, place),
  }));
  return { ...stated[0].value, flags: 0, contents: encodeAttributes(merge(read, machine), schema, littleEndian) };
}

function processorAttributes(objects: readonly ObjectAttributes[], target: ElfTarget): SyntheticSection[] {
  const stated = statedSections(objects, "processorAttributes");
  if (stated.length === 0) return [];
  const merger = PROCESSOR_MERGERS.get(target.machine);
  if (merger !== undefined) return [mergedSection(stated, merger, target)];
  const [first] = stated;
  const other = firstToDiffer(stated);
  if (target.machine === C.EM_AARCH64 && (other !== undefined || stated.length < objects.length)) {
    // What they say is in the merged `.note.gnu.property`, which old and new linkers read.
    for (const { place, value } of stated) {
      const [unknown] = readAArch64Attributes(value.contents, target.littleEndian, place).unknownRequired;
      if (unknown !== undefined)
        throw unsupported(place, `the build attributes "${unknown}", as other members' differ`);
    }
    return [];
  }
  if (other !== undefined) throw unsupported(other, `${first.value.name} that differ from those of ${first.place}`);
  return [{ ...first.value, flags: 0 }];
}

function gnuAttributes(objects: readonly ObjectAttributes[], target: ElfTarget): SyntheticSection[] {
  const stated = statedSections(objects, "gnuAttributes");
  if (stated.length === 0) return [];
  return [
    firstToDiffer(stated) === undefined ? { ...stated[0].value, flags: 0 } : mergedSection(stated, GNU_MERGER, target),
  ];
}

/** Each `#pragma comment(lib)` once, less those for libraries that are now part of this one. */
function dependentLibraries(objects: readonly ObjectAttributes[], libraryNames: readonly string[]): SyntheticSection[] {
  const names = [...new Set(objects.flatMap((object) => object.dependentLibraries))];
  const wanted = librariesNotAmong(names, libraryNames);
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
