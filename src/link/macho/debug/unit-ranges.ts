// A unit gives its code as one range, from DW_AT_low_pc to DW_AT_high_pc. For rearranged code that becomes a list.
// DW_AT_ranges takes the very bytes of DW_AT_high_pc, so that no entry moves and no reference to one changes.
import { DW_AT, DW_FORM, OFFSET_SIZE } from "../../../formats/dwarf/constants.js";
import { unitBounds } from "../../../formats/dwarf/lists.js";
import type { Unit } from "../../../formats/dwarf/units.js";
import type { OutputDwarf } from "./output-dwarf.js";
import type { ListPlanner } from "./plan-lists.js";

/** The form for a list's offset that has the size of the unit's `DW_AT_high_pc`, if there is one. */
function rangesForm({ version, attributes }: Unit): number | undefined {
  const highPc = attributes.get(DW_AT.high_pc);
  if (highPc?.declaration === undefined || (highPc.form !== DW_FORM.addr && highPc.form !== DW_FORM.data4)) {
    return undefined;
  }
  if (version < 4) return highPc.size === OFFSET_SIZE ? DW_FORM.data4 : DW_FORM.data8;
  return highPc.size === OFFSET_SIZE ? DW_FORM.sec_offset : undefined;
}

/** Whether the code must stay as it lies. So it is with the units that assemblers write. */
export function pinsCode(units: readonly Unit[]): boolean {
  const forms = new Map<number | undefined, number | undefined>();
  return units.some((unit) => {
    const highPc = unit.attributes.get(DW_AT.high_pc);
    if (highPc === undefined) return false;
    const [form, formAt] = [rangesForm(unit), highPc.declaration?.formAt];
    // Units that share an abbreviation must agree on what it becomes.
    if (!forms.has(formAt)) forms.set(formAt, form);
    return form === undefined || forms.get(formAt) !== form;
  });
}

/** Changes the unit's abbreviation in `abbreviations`, a copy of their section. */
export function restateUnitRange(unit: Unit, dwarf: OutputDwarf, lists: ListPlanner, abbreviations: Uint8Array): void {
  const [lowPc, highPc] = [unit.attributes.get(DW_AT.low_pc), unit.attributes.get(DW_AT.high_pc)];
  // The older lists have no entry for a whole address: they count from here.
  if (unit.version < 5 && lowPc?.form === DW_FORM.addr) dwarf.sections.info.replace(lowPc.at, lowPc.size, 0);
  const form = rangesForm(unit);
  if (highPc?.declaration === undefined || form === undefined) return;

  const { low, high } = unitBounds(dwarf.sections.addr.input.reader, unit);
  dwarf.redirect(highPc.at, highPc.size, lists.name, lists.addRange(low, high));
  // Both numbers, old and new, fit in the first byte of their LEB128.
  const { attributeAt, formAt } = highPc.declaration;
  abbreviations[attributeAt] = (abbreviations[attributeAt] & 0x80) | DW_AT.ranges;
  abbreviations[formAt] = (abbreviations[formAt] & 0x80) | form;
}
