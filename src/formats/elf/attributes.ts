// The build attributes format that ARM, RISC-V and `.gnu.attributes` share.
import { malformed, unsupported } from "../../messages/errors.js";
import { dataViewOf } from "../bytes.js";
import { appendUleb128, Cursor } from "../cursor.js";

const FORMAT_VERSION = 0x41;
const TAG_FILE = 1;
const LENGTH_SIZE = 4;
const WHAT = "the attributes section";

/** By tag. Strings have one character a byte. */
export type Attributes = ReadonlyMap<number, number | string>;

export interface AttributeSchema {
  readonly vendor: string;
  /** How a tag's value is stored. A "flagged-string" is a number, then a string; it reads as one string. */
  readonly kindOf: (tag: number) => "number" | "string" | "flagged-string";
}

/** Both ABIs let a tool pass over a tag that it does not know if the tag's number, modulo 128, is 64 or more. */
export function mayBeIgnored(tag: number): boolean {
  return tag % 128 >= 64;
}

/** The vendor's attributes for the whole file. Linkers read no others. */
export function readAttributes(
  bytes: Uint8Array,
  schema: AttributeSchema,
  littleEndian: boolean,
  place: string,
): Attributes {
  const attributes = new Map<number, number | string>();
  for (const { vendor, cursor } of vendorSubsections(bytes, littleEndian, place)) {
    while (vendor === schema.vendor && !cursor.atEnd) {
      const start = cursor.offset;
      const scope = cursor.uleb128();
      const list = enter(bytes, cursor, start, littleEndian, place);
      while (scope === TAG_FILE && !list.atEnd) {
        const tag = list.uleb128();
        const kind = schema.kindOf(tag);
        if (kind === "number") attributes.set(tag, list.uleb128());
        else attributes.set(tag, (kind === "flagged-string" ? String.fromCharCode(list.byte()) : "") + list.cString());
      }
    }
  }
  return attributes;
}

/** A section's parts, each with a cursor over what follows the vendor's name. */
export function vendorSubsections(
  bytes: Uint8Array,
  littleEndian: boolean,
  place: string,
): { vendor: string; cursor: Cursor }[] {
  const section = new Cursor(bytes, place, WHAT);
  const version = section.byte();
  if (version !== FORMAT_VERSION) throw unsupported(place, `build attributes of version 0x${version.toString(16)}`);
  const subsections: { vendor: string; cursor: Cursor }[] = [];
  while (!section.atEnd) {
    const cursor = enter(bytes, section, section.offset, littleEndian, place);
    subsections.push({ vendor: cursor.cString(), cursor });
  }
  return subsections;
}

/** Reads a length that counts from `start`, and returns a cursor over the rest of what it covers. */
function enter(bytes: Uint8Array, outer: Cursor, start: number, littleEndian: boolean, place: string): Cursor {
  outer.skip(LENGTH_SIZE);
  const end = start + dataViewOf(bytes).getUint32(outer.offset - LENGTH_SIZE, littleEndian);
  if (end < outer.offset || end > outer.end) throw malformed(place, `${WHAT} has an impossible length`);
  const inner = new Cursor(bytes, place, WHAT, outer.offset, end);
  outer.offset = end;
  return inner;
}

/** Writes the tags in the map's order. */
export function encodeAttributes(
  attributes: Attributes,
  { vendor }: AttributeSchema,
  littleEndian: boolean,
): Uint8Array {
  const list: number[] = [];
  for (const [tag, value] of attributes) {
    appendUleb128(list, tag);
    if (typeof value === "number") appendUleb128(list, value);
    else for (const byte of Buffer.from(`${value}\0`, "latin1")) list.push(byte);
  }
  const length = (value: number): Uint8Array => {
    const field = new Uint8Array(LENGTH_SIZE);
    dataViewOf(field).setUint32(0, value, littleEndian);
    return field;
  };
  const file = Buffer.concat([Uint8Array.of(TAG_FILE), length(1 + LENGTH_SIZE + list.length), Uint8Array.from(list)]);
  const name = Buffer.from(`${vendor}\0`);
  return Buffer.concat([Uint8Array.of(FORMAT_VERSION), length(LENGTH_SIZE + name.length + file.length), name, file]);
}
