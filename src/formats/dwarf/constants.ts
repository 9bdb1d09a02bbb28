// The names are those of the DWARF 5 standard, section 7.

export const DW_UT = { compile: 1, type: 2, partial: 3, skeleton: 4 } as const;

export const DW_TAG = { compile_unit: 0x11, subprogram: 0x2e, GNU_call_site: 0x4109 } as const;

export const DW_AT = {
  location: 0x02,
  name: 0x03,
  stmt_list: 0x10,
  low_pc: 0x11,
  high_pc: 0x12,
  language: 0x13,
  string_length: 0x19,
  comp_dir: 0x1b,
  const_value: 0x1c,
  producer: 0x25,
  return_addr: 0x2a,
  start_scope: 0x2c,
  data_member_location: 0x38,
  discr_value: 0x16,
  discr_list: 0x3d,
  default_value: 0x1e,
  frame_base: 0x40,
  macro_info: 0x43,
  segment: 0x46,
  static_link: 0x48,
  use_location: 0x4a,
  vtable_elem_location: 0x4d,
  ranges: 0x55,
  str_offsets_base: 0x72,
  addr_base: 0x73,
  rnglists_base: 0x74,
  dwo_name: 0x76,
  macros: 0x79,
  call_return_pc: 0x7d,
  loclists_base: 0x8c,
  GNU_macros: 0x2119,
  GNU_dwo_name: 0x2130,
} as const;

export const DW_FORM = {
  addr: 0x01,
  block2: 0x03,
  block4: 0x04,
  data2: 0x05,
  data4: 0x06,
  data8: 0x07,
  string: 0x08,
  block: 0x09,
  block1: 0x0a,
  data1: 0x0b,
  flag: 0x0c,
  sdata: 0x0d,
  strp: 0x0e,
  udata: 0x0f,
  ref_addr: 0x10,
  ref1: 0x11,
  ref2: 0x12,
  ref4: 0x13,
  ref8: 0x14,
  ref_udata: 0x15,
  indirect: 0x16,
  sec_offset: 0x17,
  exprloc: 0x18,
  flag_present: 0x19,
  strx: 0x1a,
  addrx: 0x1b,
  data16: 0x1e,
  line_strp: 0x1f,
  ref_sig8: 0x20,
  implicit_const: 0x21,
  loclistx: 0x22,
  rnglistx: 0x23,
  strx1: 0x25,
  strx2: 0x26,
  strx3: 0x27,
  strx4: 0x28,
  addrx1: 0x29,
  addrx2: 0x2a,
  addrx3: 0x2b,
  addrx4: 0x2c,
} as const;

export const DW_LANG_C99 = 0x0c;

/** An offset into a section, in 32-bit DWARF. */
export const OFFSET_SIZE = 4;

/** The sections that hold debug info proper. The others are indexes of these. */
export const DWARF_SECTIONS = [
  "info",
  "abbrev",
  "str",
  "line_str",
  "str_offsets",
  "addr",
  "line",
  "ranges",
  "rnglists",
  "loc",
  "loclists",
  "macinfo",
  "macro",
  "frame",
] as const;

export type DwarfSectionName = (typeof DWARF_SECTIONS)[number];

/** Hears of a field, at `at`, whose first four bytes are an offset into `target`. */
export type OffsetVisitor = (at: number, target: DwarfSectionName) => void;
