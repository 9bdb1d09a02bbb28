import type { Report } from "../../../macho-validator/violation.js";
import { R_NONE, SHT } from "../read/constants.js";
import { describeSection, type ElfObject } from "../read/object.js";
import { readRelocations, relocationSections } from "../read/relocations.js";
import type { ElfSymbol } from "../read/symbols.js";

const NEVER_RELOCATED = [SHT.NULL, SHT.SYMTAB, SHT.STRTAB, SHT.REL, SHT.RELA, SHT.GROUP, SHT.SYMTAB_SHNDX];

export function checkRelocations(object: ElfObject, report: Report, symbols: ElfSymbol[]): void {
  for (const section of object.ofType(SHT.CREL)) {
    report("crel", `${describeSection(section)} is CREL, which GNU ld and gold cannot read`);
  }
  const relocated = new Set<number>();
  for (const section of relocationSections(object)) {
    const fault: Report = (rule, message) => report(rule, `${describeSection(section)} ${message}`);
    const target = object.sections[section.info];
    if (!target || NEVER_RELOCATED.includes(target.type)) {
      fault("relocation-target", `applies to ${section.info}, which is not code or data`);
      continue;
    }
    if (relocated.has(target.index)) fault("relocation-target", `is the second for ${describeSection(target)}`);
    relocated.add(target.index);

    const size = object.fullSize(target);
    for (const { offset, symbol, type } of readRelocations(object, section)) {
      if (symbol >= symbols.length) fault("relocation-symbol", `names symbol ${symbol} of ${symbols.length}`);
      if (offset + (type === R_NONE ? 0 : 1) > size) fault("relocation-offset", `patches byte ${offset} of ${size}`);
    }
  }
}
