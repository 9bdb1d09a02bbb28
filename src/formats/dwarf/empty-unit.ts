import { DW_AT, DW_FORM, DW_LANG_C99, DW_TAG, OFFSET_SIZE } from "./constants.js";
import { DwarfWriter } from "./writer.js";

const VERSION = 4;
const ABBREVIATION_CODE = 1;

/** A compile unit with a name and nothing in it. Its abbreviations must come first in their section. */
export function encodeEmptyUnit(
  { producer, directory, name }: Record<"producer" | "directory" | "name", string>,
  addressSize: number,
): { info: Uint8Array; abbrev: Uint8Array } {
  const [info, abbrev] = [new DwarfWriter(), new DwarfWriter()];
  info.unsigned(0, 4);
  info.unsigned(VERSION, 2);
  info.unsigned(0, OFFSET_SIZE);
  info.byte(addressSize);
  info.uleb128(ABBREVIATION_CODE);
  const hasChildren = 0;
  for (const field of [ABBREVIATION_CODE, DW_TAG.compile_unit, hasChildren]) abbrev.uleb128(field);

  const attributes = [
    [DW_AT.producer, producer],
    [DW_AT.language, DW_LANG_C99],
    [DW_AT.name, name],
    [DW_AT.comp_dir, directory],
  ] as const;
  for (const [attribute, value] of attributes) {
    abbrev.uleb128(attribute);
    abbrev.uleb128(typeof value === "string" ? DW_FORM.string : DW_FORM.data2);
    if (typeof value === "string") info.string(value);
    else info.unsigned(value, 2);
  }
  info.closeUnit(0);
  // Two zeros end the abbreviation, and a third ends the table.
  abbrev.unsigned(0, 3);
  return { info: info.bytes, abbrev: abbrev.bytes };
}
