import { append } from "../../collections/lists-by-key.js";
import { malformed } from "../../messages/errors.js";
import { dataViewOf, readWord } from "../bytes.js";
import type { IndexLocation } from "./read.js";

/** The names that an archive's index lists, by the offset of their member's header. */
export function readIndex(bytes: Uint8Array, location: IndexLocation, place: string): Map<number, Uint8Array[]> {
  const { width } = location;
  const view = dataViewOf(bytes);
  const names = new Map<number, Uint8Array[]>();
  const damaged = (): Error => malformed(place, "the archive's index is cut short");
  const word = (offset: number): number => {
    if (offset + width > bytes.length) throw damaged();
    return readWord(view, offset, width, location.flavor === "darwin");
  };
  const add = (member: number, start: number): number => {
    const end = bytes.indexOf(0, start);
    if (end < 0) throw damaged();
    append(names, member, bytes.subarray(start, end));
    return end + 1;
  };

  if (bytes.length === 0) return names;
  if (location.flavor === "gnu") {
    const count = word(0);
    let next = width * (count + 1);
    for (let i = 1; i <= count; i++) next = add(word(width * i), next);
  } else {
    const entriesEnd = width + word(0);
    for (let at = width; at < entriesEnd; at += 2 * width) add(word(at + width), entriesEnd + width + word(at));
  }
  return names;
}
