import { hex, type Report } from "../../../macho-validator/violation.js";
import { R_NONE, SHF } from "../read/constants.js";
import { describeSection, type ElfObject, type Section } from "../read/object.js";
import { readRelocations, relocationSections, type Relocation } from "../read/relocations.js";
import type { ElfSymbol } from "../read/symbols.js";

/** An FDE's length and CIE pointer come before it. */
const PC_BEGIN = 8;

export function checkEhFrame(object: ElfObject, report: Report, symbols: ElfSymbol[]): void {
  for (const frames of object.sections.filter(({ name }) => name === ".eh_frame")) {
    const relocations = relocationsByOffset(object, frames, report);
    for (const fde of checkRecords(object, frames, report)) {
      const fault = targetFault(object, frames, relocations.get(fde + PC_BEGIN), symbols);
      if (fault) report("fde-target", `the FDE at ${hex(fde)} ${fault}`);
    }
  }
}

/** Returns the offsets of the FDEs. */
function checkRecords(object: ElfObject, { offset, size }: Section, report: Report): number[] {
  const cies = new Set<number>();
  const fdes: number[] = [];
  for (let at = 0; at < size;) {
    const length = object.unsigned(offset + at, 4);
    const end = at + 4 + length;
    if (end > size || length % 4 !== 0) {
      report("eh-frame-record", `the record at ${hex(at)} has a length of ${length}`);
      break;
    }
    if (length === 0) {
      if (end < size) report("eh-frame-terminator", `records follow the terminator at ${hex(at)}`);
    } else {
      const ciePointer = object.unsigned(offset + at + 4, 4);
      if (ciePointer === 0) cies.add(at);
      else if (cies.has(at + 4 - ciePointer)) fdes.push(at);
      else report("eh-frame-record", `the FDE at ${hex(at)} points at no CIE`);
    }
    at = end;
  }
  return fdes;
}

/** Linkers walk the records and the relocations in step. */
function relocationsByOffset(object: ElfObject, frames: Section, report: Report): Map<number, Relocation> {
  const table = relocationSections(object).find(({ info }) => info === frames.index);
  const byOffset = new Map<number, Relocation>();
  let previous = 0;
  for (const relocation of table ? readRelocations(object, table) : []) {
    if (relocation.offset < previous) report("eh-frame-order", `the relocation at ${hex(relocation.offset)} is late`);
    previous = relocation.offset;
    if (!byOffset.has(relocation.offset)) byOffset.set(relocation.offset, relocation);
  }
  return byOffset;
}

function targetFault(object: ElfObject, frames: Section, relocation: Relocation | undefined, symbols: ElfSymbol[]) {
  if (!relocation || relocation.type === R_NONE) return "is not relocated";
  const symbol = symbols[relocation.symbol];
  const code = object.sections[symbol?.section];
  if (!code || !(code.flags & SHF.ALLOC)) return "is not relocated against a loaded section";
  const start = symbol.value + (relocation.addend ?? object.signed(frames.offset + relocation.offset, 4));
  return start < 0 || start > code.size ? `starts outside ${describeSection(code)}` : undefined;
}
