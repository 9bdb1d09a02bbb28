// Arrays that cross to a worker without being copied. All start zeroed.
import { alignUp } from "../formats/align.js";

export function sharedBytes(length: number): Uint8Array {
  return new Uint8Array(new SharedArrayBuffer(length));
}

export function sharedInt32s(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(length * Int32Array.BYTES_PER_ELEMENT));
}

const SLAB_SIZE = 2 ** 18;
/** Most lists of a plan are empty, and a message holds one array only once. */
const NO_INT32S = sharedInt32s(0);

/** Many small arrays in few buffers, since each buffer costs a message more than its bytes do. */
export class SharedArena {
  private slab = new SharedArrayBuffer(0);
  private used = 0;

  int32s(values: ArrayLike<number>): Int32Array {
    if (values.length === 0) return NO_INT32S;
    const array = this.zeroedInt32s(values.length);
    array.set(values);
    return array;
  }

  zeroedInt32s(length: number): Int32Array {
    const offset = this.reserve(length * Int32Array.BYTES_PER_ELEMENT);
    return new Int32Array(this.slab, offset, length);
  }

  bytes(length: number): Uint8Array {
    const offset = this.reserve(length);
    return new Uint8Array(this.slab, offset, length);
  }

  private reserve(size: number): number {
    if (this.used + size > this.slab.byteLength) {
      this.slab = new SharedArrayBuffer(Math.max(size, SLAB_SIZE));
      this.used = 0;
    }
    const offset = this.used;
    this.used += alignUp(size, Float64Array.BYTES_PER_ELEMENT);
    return offset;
  }
}
