import { Cursor } from "./cursor.js";
import type { MachOObject } from "./object.js";
import { findSection } from "./sections.js";

const DW_UT_COMPILE = 1;
const DW_TAG_COMPILE_UNIT = 0x11;
const DW_AT = { NAME: 0x03, COMP_DIR: 0x1b, STR_OFFSETS_BASE: 0x72 };
const DW_FORM = { ADDR: 0x01, STRING: 0x08, STRP: 0x0e, INDIRECT: 0x16 };
const STR_OFFSETS_HEADER_SIZE = 8;

// The forms that ld64 can step over, by how their size is found.
const FIXED_WIDTH_FORMS = [
  { width: 0, forms: [0x19] }, // flag_present
  { width: 1, forms: [0x0b, 0x0c, 0x11, 0x25, 0x29] }, // data1, flag, ref1, strx1, addrx1
  { width: 2, forms: [0x05, 0x12, 0x26, 0x2a] }, // data2, ref2, strx2, addrx2
  { width: 3, forms: [0x27, 0x2b] }, // strx3, addrx3
  { width: 4, forms: [0x06, 0x0e, 0x10, 0x13, 0x17, 0x28, 0x2c] }, // data4, strp, ref_addr, ref4, sec_offset, strx4, addrx4
  { width: 8, forms: [0x07, 0x14, 0x20] }, // data8, ref8, ref_sig8
];
const LEB_FORMS = [0x0d, 0x0f, 0x15, 0x1a, 0x1b, 0x23]; // sdata, udata, ref_udata, strx, addrx, rnglistx
const LEB_SIZED_FORMS = [0x09, 0x18]; // block, exprloc
const BLOCK_SIZE_WIDTHS: Record<number, number | undefined> = { 0x0a: 1, 0x03: 2, 0x04: 4 };
const STRX_WIDTHS: Record<number, number | undefined> = { 0x25: 1, 0x26: 2, 0x28: 4 };

export interface FirstUnit {
  name?: string;
  directory?: string;
  /** False if the unit's string offsets are not the first table, which is the only one that ld64 looks in. */
  ownsFirstStringTable: boolean;
}

/** Reads the first compile unit with ld64's limits, and throws a RangeError where ld64 would give up. */
export function readFirstUnit(object: MachOObject): FirstUnit {
  const info = dwarfCursor(object, "info", 0);
  const length = info.unsigned(4);
  if (length + 4 > info.bytes.length) throw new RangeError("the first unit is longer than __debug_info");
  const version = info.unsigned(2);
  if (version < 2 || version > 5) throw new RangeError(`the first unit has version ${version}`);
  if (version === 5 && info.unsigned(1) !== DW_UT_COMPILE) throw new RangeError("the first unit is no compile unit");
  if (version === 5) info.skip(1); // address size
  const abbreviations = dwarfCursor(object, "abbrev", info.unsigned(4));
  if (version < 5) info.skip(1); // address size

  const { tag, attributes } = findAbbreviation(abbreviations, info.uleb());
  if (tag !== DW_TAG_COMPILE_UNIT) throw new RangeError("the first entry is no DW_TAG_compile_unit");
  const unit: FirstUnit = { ownsFirstStringTable: true };
  for (const [attribute, declaredForm] of attributes) {
    const form = declaredForm === DW_FORM.INDIRECT ? info.uleb() : declaredForm;
    if (attribute === DW_AT.NAME) unit.name = readString(object, info, form);
    else if (attribute === DW_AT.COMP_DIR) unit.directory = readString(object, info, form);
    else if (attribute !== DW_AT.STR_OFFSETS_BASE) skipForm(object, info, form);
    else unit.ownsFirstStringTable = info.unsigned(4) === STR_OFFSETS_HEADER_SIZE;
  }
  return unit;
}

function dwarfCursor(object: MachOObject, suffix: string, offset: number): Cursor {
  const section = findSection(object, `__DWARF,__debug_${suffix}`);
  if (!section) throw new RangeError(`there is no __debug_${suffix}`);
  return new Cursor(section.bytes, offset);
}

function findAbbreviation(table: Cursor, wanted: number) {
  for (let code = table.uleb(); code !== 0; code = table.uleb()) {
    const tag = table.uleb();
    table.skip(1); // has children
    const attributes: [number, number][] = [];
    for (let name = table.uleb(), form = table.uleb(); name !== 0; name = table.uleb(), form = table.uleb()) {
      attributes.push([name, form]);
    }
    if (code === wanted) return { tag, attributes };
  }
  throw new RangeError(`the first unit's abbreviation ${wanted} is missing`);
}

function readString(object: MachOObject, info: Cursor, form: number): string {
  if (form === DW_FORM.STRING) return info.string();
  if (form === DW_FORM.STRP) return dwarfCursor(object, "str", info.unsigned(4)).string();
  const width = STRX_WIDTHS[form];
  if (width === undefined) throw new RangeError(`ld64 reads no string of form ${form}`);
  const offsets = dwarfCursor(object, "str_offs", STR_OFFSETS_HEADER_SIZE + 4 * info.unsigned(width));
  return dwarfCursor(object, "str", offsets.unsigned(4)).string();
}

function skipForm(object: MachOObject, info: Cursor, form: number): void {
  const fixed = FIXED_WIDTH_FORMS.find(({ forms }) => forms.includes(form));
  const sizeWidth = BLOCK_SIZE_WIDTHS[form];
  if (fixed) info.skip(fixed.width);
  else if (sizeWidth) info.skip(info.unsigned(sizeWidth));
  else if (form === DW_FORM.ADDR) info.skip(object.pointerSize);
  else if (form === DW_FORM.STRING) info.string();
  else if (LEB_FORMS.includes(form)) info.uleb();
  else if (LEB_SIZED_FORMS.includes(form)) info.skip(info.uleb());
  else throw new RangeError(`ld64 cannot step over form ${form}`);
}
