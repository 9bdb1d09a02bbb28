import { DW_FORM, OFFSET_SIZE } from "./constants.js";
import { type DwarfReader, hex } from "./reader.js";

const VARIABLE = -1;

/** By form. */
const FIXED_SIZES = new Int8Array(DW_FORM.addrx4 + 1).fill(VARIABLE);
for (const [size, forms] of [
  [0, [DW_FORM.flag_present, DW_FORM.implicit_const]],
  [1, [DW_FORM.data1, DW_FORM.flag, DW_FORM.ref1, DW_FORM.strx1, DW_FORM.addrx1]],
  [2, [DW_FORM.data2, DW_FORM.ref2, DW_FORM.strx2, DW_FORM.addrx2]],
  [3, [DW_FORM.strx3, DW_FORM.addrx3]],
  [4, [DW_FORM.data4, DW_FORM.ref4, DW_FORM.strx4, DW_FORM.addrx4]],
  [OFFSET_SIZE, [DW_FORM.strp, DW_FORM.line_strp, DW_FORM.sec_offset]],
  [8, [DW_FORM.data8, DW_FORM.ref8, DW_FORM.ref_sig8]],
  [16, [DW_FORM.data16]],
] as const) {
  for (const form of forms) FIXED_SIZES[form] = size;
}

/** Forms that refer to another file, or that dsymutil does not read. */
const REFUSED_FORMS = new Map([
  [0x1c, "DW_FORM_ref_sup4"],
  [0x1d, "DW_FORM_strp_sup"],
  [0x24, "DW_FORM_ref_sup8"],
  [0x1f01, "DW_FORM_GNU_addr_index"],
  [0x1f02, "DW_FORM_GNU_str_index"],
  [0x1f20, "DW_FORM_GNU_ref_alt"],
  [0x1f21, "DW_FORM_GNU_strp_alt"],
  [0x2001, "DW_FORM_LLVM_addrx_offset"],
]);

/** DWARF 2 gave a reference to another unit the size of an address. */
export function referenceSize(reader: DwarfReader, version: number): number {
  return version === 2 ? reader.addressSize : OFFSET_SIZE;
}

export function isAddressIndex(form: number): boolean {
  return form === DW_FORM.addrx || (form >= DW_FORM.addrx1 && form <= DW_FORM.addrx4);
}

export function hasFixedSize(form: number): boolean {
  return form < FIXED_SIZES.length && FIXED_SIZES[form] !== VARIABLE;
}

/** Steps over a value, and returns where it starts. A block starts after its length. */
export function skipValue(reader: DwarfReader, form: number, version: number): number {
  const start = reader.offset;
  if (hasFixedSize(form)) return skipBytes(reader, FIXED_SIZES[form]);
  switch (form) {
    case DW_FORM.addr:
      return skipBytes(reader, reader.addressSize);
    case DW_FORM.ref_addr:
      return skipBytes(reader, referenceSize(reader, version));
    case DW_FORM.exprloc:
    case DW_FORM.block:
      return skipBytes(reader, reader.uleb128());
    case DW_FORM.block1:
      return skipBytes(reader, reader.byte());
    case DW_FORM.block2:
      return skipBytes(reader, reader.unsigned(2));
    case DW_FORM.block4:
      return skipBytes(reader, reader.unsigned(4));
    case DW_FORM.string:
      reader.skipString();
      return start;
    case DW_FORM.sdata:
    case DW_FORM.udata:
    case DW_FORM.ref_udata:
    case DW_FORM.strx:
    case DW_FORM.addrx:
    case DW_FORM.loclistx:
    case DW_FORM.rnglistx:
      reader.uleb128();
      return start;
    default:
      throw reader.unsupported(REFUSED_FORMS.get(form) ?? `form ${hex(form)}`);
  }
}

function skipBytes(reader: DwarfReader, count: number): number {
  reader.skip(count);
  return reader.offset - count;
}
