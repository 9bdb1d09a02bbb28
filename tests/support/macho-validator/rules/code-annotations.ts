import { LC } from "../read/constants.js";
import { Cursor } from "../read/cursor.js";
import { linkeditData } from "../read/object.js";
import { isCode, sectionAt } from "../read/sections.js";
import type { Subject } from "../subject.js";
import { hex, type Report } from "../violation.js";

export function checkHints(object: Subject, report: Report): void {
  for (const table of linkeditData(object, LC.LINKER_OPTIMIZATION_HINT)) {
    // A kind of zero is the padding at the end.
    for (const cursor = new Cursor(table); !cursor.atEnd && cursor.uleb() !== 0;) {
      const addresses: number[] = [];
      for (let count = cursor.uleb(); count > 0; count--) addresses.push(cursor.uleb());
      const hint = () => `the hint for ${addresses.map(hex).join(", ")}`;
      if (addresses.some((address) => address % 4 !== 0)) report("hint-alignment", `${hint()} is not 4-byte aligned`);
      const atoms = new Set(addresses.map((address) => codeAtomAt(object, address)));
      if (atoms.size !== 1 || atoms.has(undefined)) report("hint-atom", `${hint()} is not inside one atom of code`);
    }
  }
}

export function checkDataInCode(object: Subject, report: Report): void {
  for (const table of linkeditData(object, LC.DATA_IN_CODE)) {
    for (let at = 0; at < table.length; at += 8) {
      const address = table.readUInt32LE(at);
      const size = table.readUInt16LE(at + 4);
      const inCode = object.sections.some(
        (section) => isCode(section) && address >= section.address && address + size <= section.address + section.size,
      );
      if (!inCode) report("data-in-code", `the entry for ${size} bytes at ${hex(address)} is not inside code`);
      if (at > 0 && address < table.readUInt32LE(at - 8)) {
        report("data-in-code", `the entry at ${hex(address)} follows one with a higher address`);
      }
    }
  }
}

function codeAtomAt(object: Subject, address: number): number | undefined {
  const section = sectionAt(object, address);
  return section && isCode(section) ? object.labels.atomStart(section, address) : undefined;
}
