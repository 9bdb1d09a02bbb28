// Zeroed arrays for the work on one object. A typed array with a buffer of its own costs microseconds to make and to
// collect, and an object needs a dozen, so each thread cuts them from one buffer that it reuses.
import { alignUp } from "../formats/align.js";

const MIN_SIZE = 2 ** 18;
/** A buffer that one huge object needed is not kept. */
const MAX_KEPT_SIZE = 2 ** 24;

let buffer = new ArrayBuffer(0);
let used = 0;

/** No scratch array may be used once `work` has returned. It must not wait, or call this again. */
export function withScratch<T>(work: () => T): T {
  try {
    return work();
  } finally {
    if (buffer.byteLength > MAX_KEPT_SIZE) buffer = new ArrayBuffer(0);
    else new Uint8Array(buffer, 0, used).fill(0);
    used = 0;
  }
}

export function scratchBytes(length: number): Uint8Array {
  const offset = reserve(length);
  return new Uint8Array(buffer, offset, length);
}

export function scratchInt32s(length: number): Int32Array {
  const offset = reserve(length * Int32Array.BYTES_PER_ELEMENT);
  return new Int32Array(buffer, offset, length);
}

export function scratchFloat64s(length: number): Float64Array {
  const offset = reserve(length * Float64Array.BYTES_PER_ELEMENT);
  return new Float64Array(buffer, offset, length);
}

function reserve(size: number): number {
  const padded = alignUp(size, Float64Array.BYTES_PER_ELEMENT);
  if (used + padded > buffer.byteLength) {
    buffer = new ArrayBuffer(Math.max(padded, Math.min(2 * (used + padded), MAX_KEPT_SIZE), MIN_SIZE));
    used = 0;
  }
  used += padded;
  return used - padded;
}
