// Reads and writes the notes in `.note.gnu.property`. Each note holds a list of properties: a type, a size and data.
import { malformed } from "../../messages/errors.js";
import { alignUp } from "../align.js";
import { dataViewOf, startsWith } from "../bytes.js";
import type { ElfTarget } from "./machine.js";

const NT_GNU_PROPERTY_TYPE_0 = 5;
const OWNER = "GNU\0";
const NOTE = { n_namesz: 0, n_descsz: 4, n_type: 8 } as const;
const NOTE_HEADER_SIZE = 12;
const PROPERTY = { pr_type: 0, pr_datasz: 4 } as const;
const PROPERTY_HEADER_SIZE = 8;

export interface Property {
  readonly type: number;
  readonly data: Uint8Array;
}

export function readProperties(bytes: Uint8Array, { wordSize, littleEndian }: ElfTarget, place: string): Property[] {
  const view = dataViewOf(bytes);
  const properties: Property[] = [];
  const requireWithin = (end: number, limit: number): void => {
    if (end > limit) throw malformed(place, ".note.gnu.property is cut short");
  };
  for (let note = 0; note < bytes.length;) {
    requireWithin(note + NOTE_HEADER_SIZE, bytes.length);
    const start = note + NOTE_HEADER_SIZE + alignUp(view.getUint32(note + NOTE.n_namesz, littleEndian), 4);
    const end = start + view.getUint32(note + NOTE.n_descsz, littleEndian);
    requireWithin(end, bytes.length);
    const isProperties =
      view.getUint32(note + NOTE.n_type, littleEndian) === NT_GNU_PROPERTY_TYPE_0 &&
      startsWith(bytes, OWNER, note + NOTE_HEADER_SIZE);
    for (let at = start; isProperties && at < end;) {
      requireWithin(at + PROPERTY_HEADER_SIZE, end);
      const size = view.getUint32(at + PROPERTY.pr_datasz, littleEndian);
      const dataStart = at + PROPERTY_HEADER_SIZE;
      requireWithin(dataStart + size, end);
      properties.push({
        type: view.getUint32(at + PROPERTY.pr_type, littleEndian),
        data: bytes.subarray(dataStart, dataStart + size),
      });
      at = dataStart + alignUp(size, wordSize);
    }
    note = alignUp(end, wordSize);
  }
  return properties;
}

/** One note, with the properties sorted by type as the ABI asks. */
export function encodeProperties(properties: readonly Property[], { wordSize, littleEndian }: ElfTarget): Uint8Array {
  const sizeOf = ({ data }: Property): number => PROPERTY_HEADER_SIZE + alignUp(data.length, wordSize);
  const size = properties.reduce((sum, property) => sum + sizeOf(property), 0);
  let at = NOTE_HEADER_SIZE + OWNER.length;
  const bytes = new Uint8Array(at + size);
  const view = dataViewOf(bytes);
  view.setUint32(NOTE.n_namesz, OWNER.length, littleEndian);
  view.setUint32(NOTE.n_descsz, size, littleEndian);
  view.setUint32(NOTE.n_type, NT_GNU_PROPERTY_TYPE_0, littleEndian);
  bytes.set(Buffer.from(OWNER), NOTE_HEADER_SIZE);
  for (const property of properties.toSorted((a, b) => a.type - b.type)) {
    view.setUint32(at + PROPERTY.pr_type, property.type, littleEndian);
    view.setUint32(at + PROPERTY.pr_datasz, property.data.length, littleEndian);
    bytes.set(property.data, at + PROPERTY_HEADER_SIZE);
    at += sizeOf(property);
  }
  return bytes;
}
