// The constant CFStrings of an object, which are also its NSString literals.
import { advance, PointerReader } from "./pointers.js";
import type { MachOObject } from "./read.js";

export const CFSTRING_SECTION = "__cfstring";
/** A record has four fields, each the size of a pointer. */
export const CFSTRING = { characters: 2, length: 3, SIZE: 4 } as const;

/** Their texts, as far as those are ASCII. */
export function readCFStrings(object: MachOObject): string[] {
  const reader = new PointerReader(object);
  return reader.entriesOf([CFSTRING_SECTION], CFSTRING.SIZE * object.pointerSize).flatMap((record) => {
    const { location } = reader.pointer(advance(record, CFSTRING.characters * object.pointerSize)) ?? {};
    return location?.section.name === "__ustring" ? [] : (reader.string(location) ?? []);
  });
}
