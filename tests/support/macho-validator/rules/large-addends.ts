import { fieldOf, fitsSection, readRelocations, targetSection, type Relocation } from "../read/relocations.js";
import { isDwarf, isOrdinary, type Section } from "../read/sections.js";
import type { LabelledObject, Subject } from "../subject.js";
import type { Report } from "../violation.js";

/** Xcode's newer linker keeps larger addends in a side table, and asserts when that fills. */
const LARGE_ADDEND = 2 ** 19;

export function checkLargeAddends(object: Subject, report: Report): void {
  if (object.inputs.length === 0) return;
  const count = countLargeAddends(object);
  if (count === 0) return;
  const allowed = object.inputs.reduce((sum, input) => sum + countLargeAddends(input), 0);
  if (count > allowed) report("large-addends", `${count} addends are beyond ±2^19; the inputs have ${allowed}`);
}

function countLargeAddends(object: LabelledObject): number {
  let count = 0;
  for (const section of object.sections.filter((section) => !isDwarf(section))) {
    for (const relocation of readRelocations(object, section)) {
      if (fitsSection(section, relocation) && Math.abs(addendOf(object, section, relocation)) > LARGE_ADDEND) count++;
    }
  }
  return count;
}

function addendOf(object: LabelledObject, section: Section, relocation: Relocation): number {
  const { kind, prefix, offset } = relocation;
  if (prefix?.kind?.name === "ADDEND") return (prefix.symbolNumber << 8) >> 8;
  if (!kind || kind.immediateMask || kind.name === "POINTER_TO_GOT") return 0;
  if (kind.name === "AUTHENTICATED_POINTER") return section.bytes.readInt32LE(offset);
  const field = fieldOf(section, relocation) + (kind.trailingBytes ?? 0);
  if (relocation.extern) return field;

  // The linker turns an address into an atom and an addend. Literals and records are small atoms.
  const target = targetSection(object, relocation);
  if (!target || !isOrdinary(target)) return 0;
  const address = field + (relocation.pcrel ? section.address + offset + 4 : 0);
  return address - object.labels.atomStart(target, address);
}
