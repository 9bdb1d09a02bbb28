// What a value means where its form does not say.
import { DW_AT, type DwarfSectionName } from "./constants.js";

const LOCATION_ATTRIBUTES = [
  DW_AT.location,
  DW_AT.string_length,
  DW_AT.return_addr,
  DW_AT.data_member_location,
  DW_AT.frame_base,
  DW_AT.segment,
  DW_AT.static_link,
  DW_AT.use_location,
  DW_AT.vtable_elem_location,
];

const OFFSET_TARGETS = new Map<number, DwarfSectionName>([
  ...LOCATION_ATTRIBUTES.map((attribute) => [attribute, "loc"] as const),
  [DW_AT.ranges, "ranges"],
  [DW_AT.start_scope, "ranges"],
  [DW_AT.stmt_list, "line"],
  [DW_AT.macro_info, "macinfo"],
  [DW_AT.macros, "macro"],
  [DW_AT.GNU_macros, "macro"],
  [DW_AT.str_offsets_base, "str_offsets"],
  [DW_AT.addr_base, "addr"],
  [DW_AT.rnglists_base, "rnglists"],
  [DW_AT.loclists_base, "loclists"],
]);

/** The section that an attribute of form `DW_FORM_sec_offset` points into, if that is known. */
export function offsetTarget(attribute: number, version: number): DwarfSectionName | undefined {
  const target = OFFSET_TARGETS.get(attribute);
  if (version < 5) return target;
  return target === "loc" ? "loclists" : target === "ranges" ? "rnglists" : target;
}

/** Before version 4, `DW_FORM_data4` and `DW_FORM_data8` stood for offsets too. */
export function constantIsOffset(attribute: number, version: number): boolean {
  // Compilers meant these two as constants, whatever DWARF 3 says.
  if (version >= 4 || attribute === DW_AT.data_member_location || attribute === DW_AT.start_scope) return false;
  return OFFSET_TARGETS.has(attribute);
}

/** It points past a table's header, and so at the section's end if that table is empty. */
export function isTableBase(attribute: number): boolean {
  return (attribute >= DW_AT.str_offsets_base && attribute <= DW_AT.rnglists_base) || attribute === DW_AT.loclists_base;
}

const DATA_ATTRIBUTES = new Set<number>([DW_AT.const_value, DW_AT.default_value, DW_AT.discr_value, DW_AT.discr_list]);

/** Before version 4 there was no `DW_FORM_exprloc`. */
export function blockIsExpression(attribute: number, version: number): boolean {
  return version < 4 ? !DATA_ATTRIBUTES.has(attribute) : OFFSET_TARGETS.get(attribute) === "loc";
}
