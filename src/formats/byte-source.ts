// Reading a linked image in parts. Most of one is code, which no reader of its tables needs.
import { NO_BYTES, truncated } from "./bytes.js";
import type { ByteSource } from "./identify.js";

/** For bytes that are in memory already. */
export function sourceOf(bytes: Uint8Array): ByteSource {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

/** A part of a source that is known to lie inside it. */
export function partOf(source: ByteSource, start: number, size: number): ByteSource {
  return { size, read: (offset, length) => source.read(start + offset, Math.max(0, Math.min(length, size - offset))) };
}

/** A table that the file's own fields locate. An empty one may claim to be anywhere. */
export function readTable(source: ByteSource, offset: number, size: number, place: string, what: string): Uint8Array {
  if (size === 0) return NO_BYTES;
  if (offset + size > source.size) throw truncated(place, what);
  return source.read(offset, size);
}
