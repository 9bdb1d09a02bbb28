// Turns a unit's single range of code, from DW_AT_low_pc to DW_AT_high_pc, into a range list when its functions no
// longer lie together. DW_AT_ranges takes over the bytes of DW_AT_high_pc, so no entry moves and no reference changes.
import { DW_AT, DW_FORM, OFFSET_SIZE } from "../../../formats/dwarf/constants.js";
import { unitBounds } from "../../../formats/dwarf/lists.js";
import type { Unit } from "../../../formats/dwarf/units.js";
import type { OutputDwarf } from "./output-dwarf.js";
import type { ListPlanner } from "./plan-lists.js";

/** The bit of a LEB128 byte that says that another byte follows. */
const LEB128_CONTINUES = 0x80;

/** The form for a list's offset that has the size of the unit's `DW_AT_high_pc`, if there is one. */
function rangesForm({ version, attributes }: Unit): number | undefined {
  const highPc = attributes.get(DW_AT.high_pc);
  if (highPc?.declaration === undefined || (highPc.form !== DW_FORM.addr && highPc.form !== DW_FORM.data4)) {
    return undefined;
  }
  if (version < 4) return highPc.size === OFFSET_SIZE ? DW_FORM.data4 : DW_FORM.data8;
  return highPc.size === OFFSET_SIZE ? DW_FORM.sec_offset : undefined;
}

/**
 * Whether some unit's range cannot be turned into a list in place, so that no function of the object may be dropped or
 * moved. That is the case with the units that assemblers write.
 */
export function forbidsMovingCode(units: readonly Unit[]): boolean {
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
export function convertUnitRange(unit: Unit, dwarf: OutputDwarf, lists: ListPlanner, abbreviations: Uint8Array): void {
  const [lowPc, highPc] = [unit.attributes.get(DW_AT.low_pc), unit.attributes.get(DW_AT.high_pc)];
  // Before DWARF 5 a list's entries count from DW_AT_low_pc, so that becomes 0 and they hold whole addresses.
  if (unit.version < 5 && lowPc?.form === DW_FORM.addr) dwarf.sections.info.replace(lowPc.at, lowPc.size, 0);
  const form = rangesForm(unit);
  if (highPc?.declaration === undefined || form === undefined) return;

  const { low, high } = unitBounds(dwarf.sections.addr.input.reader, unit);
  dwarf.redirect(highPc.at, highPc.size, lists.name, lists.addRange(low, high));
  // The old and the new attribute and form all fit in the first byte of their LEB128, so only that byte changes.
  const { attributeAt, formAt } = highPc.declaration;
  abbreviations[attributeAt] = (abbreviations[attributeAt] & LEB128_CONTINUES) | DW_AT.ranges;
  abbreviations[formAt] = (abbreviations[formAt] & LEB128_CONTINUES) | form;
}
