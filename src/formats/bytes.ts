import { type ArweldError, malformed } from "../messages/errors.js";

export const NO_BYTES: Uint8Array = new Uint8Array(0);
export const TWO_TO_32 = 0x1_0000_0000;

export function dataViewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The same memory with Buffer's methods. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** UTF-8. Unlike a Buffer, the result is of the same class as the inputs' bytes, which keeps loops over both fast. */
export function bytesOf(text: string): Uint8Array {
  const buffer = Buffer.from(text);
  return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
}

/** The view of a table that a file's own fields locate. This is the one bounds check that the table gets. */
export function checkedView(bytes: Uint8Array, offset: number, size: number, place: string, what: string): Uint8Array {
  if (offset + size > bytes.length) throw truncated(place, what);
  return bytes.subarray(offset, offset + size);
}

export function truncated(place: string, what: string): ArweldError {
  return malformed(place, `${what} runs past the end of the file`);
}

export function startsWith(bytes: Uint8Array, ascii: string, offset = 0): boolean {
  for (let i = 0; i < ascii.length; i++) if (bytes[offset + i] !== ascii.charCodeAt(i)) return false;
  return true;
}

/** Exact up to 2^53. Larger values round, which still fails any bounds check. */
export function readUint64(view: DataView, offset: number, littleEndian: boolean): number {
  const low = view.getUint32(offset + (littleEndian ? 0 : 4), littleEndian);
  const high = view.getUint32(offset + (littleEndian ? 4 : 0), littleEndian);
  return high === 0 ? low : high * TWO_TO_32 + low;
}

/** An unsigned field of 4 or 8 bytes. */
export function readWord(view: DataView, offset: number, width: number, littleEndian: boolean): number {
  return width === 8 ? readUint64(view, offset, littleEndian) : view.getUint32(offset, littleEndian);
}

/** A two's-complement field of 4 or 8 bytes. */
export function readSignedWord(view: DataView, offset: number, width: number, littleEndian: boolean): number {
  if (width === 4) return view.getInt32(offset, littleEndian);
  const low = view.getInt32(offset + (littleEndian ? 0 : 4), littleEndian);
  const high = view.getInt32(offset + (littleEndian ? 4 : 0), littleEndian);
  // V8 would hold the product as a double, and so every offset that came from it.
  return high === low >> 31 ? low : high * TWO_TO_32 + (low >>> 0);
}

/** Stores a value of either sign in a field of 4 or 8 bytes. */
export function writeWord(view: DataView, offset: number, width: number, value: number, littleEndian: boolean): void {
  if (width === 4) return view.setUint32(offset, value, littleEndian);
  view.setUint32(offset + (littleEndian ? 0 : 4), value, littleEndian);
  view.setUint32(offset + (littleEndian ? 4 : 0), Math.floor(value / TWO_TO_32), littleEndian);
}

/** Adds half by half, so that all 64 bits of the field survive. */
export function addToWord(view: DataView, offset: number, width: number, delta: number, littleEndian: boolean): void {
  const lowOffset = width === 8 && !littleEndian ? offset + 4 : offset;
  const sum = view.getUint32(lowOffset, littleEndian) + delta;
  view.setUint32(lowOffset, sum, littleEndian);
  if (width === 4) return;
  const highOffset = littleEndian ? offset + 4 : offset;
  view.setUint32(highOffset, view.getUint32(highOffset, littleEndian) + Math.floor(sum / TWO_TO_32), littleEndian);
}

/** Up to this length, a loop beats making the view that `set` needs. */
const SHORT_COPY = 48;

export function copyBytes(from: Uint8Array, start: number, length: number, to: Uint8Array, at: number): void {
  if (length > SHORT_COPY) to.set(from.subarray(start, start + length), at);
  else for (let i = 0; i < length; i++) to[at + i] = from[start + i];
}
