import { bufferOf, copyBytes, NO_BYTES } from "../formats/bytes.js";

const FNV_OFFSET = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

export function hashName(bytes: Uint8Array, start: number, length: number): number {
  let hash = FNV_OFFSET;
  for (let i = start; i < start + length; i++) hash = Math.imul(hash ^ bytes[i], FNV_PRIME);
  return hash;
}

/** Measures and hashes a name that ends with a NUL, in one pass over its bytes. */
export class NameScanner {
  length = 0;
  hash = 0;

  scan(bytes: Uint8Array, start: number): void {
    let hash = FNV_OFFSET;
    let end = start;
    for (let byte = bytes[end]; byte !== 0; byte = bytes[++end]) hash = Math.imul(hash ^ byte, FNV_PRIME);
    this.length = end - start;
    this.hash = hash;
  }
}

/** Gives each distinct name a number, from 0. Names stay where they lie: making strings of them would take longer than the link. */
export class NameTable {
  private readonly sources: Uint8Array[] = [];
  private readonly starts: Int32Array;
  private readonly lengths: Int32Array;
  private readonly hashes: Int32Array;
  /** Open addressing. A slot holds a name's number plus 1, or 0. */
  private readonly slots: Int32Array;
  /** Names are mostly decoded in order, so many in a row have one source. */
  private decoding = { source: NO_BYTES, buffer: bufferOf(NO_BYTES) };

  /** `capacity` is the most names that will be added. */
  constructor(capacity: number) {
    this.starts = new Int32Array(capacity);
    this.lengths = new Int32Array(capacity);
    this.hashes = new Int32Array(capacity);
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * capacity + 2)));
  }

  get count(): number {
    return this.sources.length;
  }

  intern(source: Uint8Array, start: number, length: number, hash: number): number {
    const slot = this.slotFor(source, start, length, hash);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    const id = this.sources.push(source) - 1;
    this.starts[id] = start;
    this.lengths[id] = length;
    this.hashes[id] = hash;
    this.slots[slot] = id + 1;
    return id;
  }

  /** Interns a name of another table. */
  adopt(other: NameTable, id: number): number {
    return this.intern(other.sources[id], other.starts[id], other.lengths[id], other.hashes[id]);
  }

  /** The name's number, or -1. */
  find(source: Uint8Array, start: number, length: number): number {
    return this.slots[this.slotFor(source, start, length, hashName(source, start, length))] - 1;
  }

  length(id: number): number {
    return this.lengths[id];
  }

  /** Returns the name's length. */
  copy(id: number, target: Uint8Array, at: number): number {
    copyBytes(this.sources[id], this.starts[id], this.lengths[id], target, at);
    return this.lengths[id];
  }

  bytes(id: number): Uint8Array {
    return this.sources[id].subarray(this.starts[id], this.starts[id] + this.lengths[id]);
  }

  text(id: number): string {
    return this.decode(id, "utf8");
  }

  /** One character a byte, so that a name that is no UTF-8 can be written back. */
  latin1(id: number): string {
    return this.decode(id, "latin1");
  }

  /** The name's first two bytes as one number. A name of one byte counts as followed by a NUL. */
  opening(id: number): number {
    const source = this.sources[id];
    const start = this.starts[id];
    return (source[start] << 8) | (this.lengths[id] > 1 ? source[start + 1] : 0);
  }

  startsWith(id: number, prefix: Uint8Array): boolean {
    if (this.lengths[id] < prefix.length) return false;
    const source = this.sources[id];
    const start = this.starts[id];
    for (let i = 0; i < prefix.length; i++) if (source[start + i] !== prefix[i]) return false;
    return true;
  }

  /** Orders two names as `strcmp` does. */
  compare(a: number, b: number): number {
    const [first, second] = [this.sources[a], this.sources[b]];
    const shorter = Math.min(this.lengths[a], this.lengths[b]);
    for (let i = 0; i < shorter; i++) {
      const difference = first[this.starts[a] + i] - second[this.starts[b] + i];
      if (difference !== 0) return difference;
    }
    return this.lengths[a] - this.lengths[b];
  }

  private decode(id: number, encoding: BufferEncoding): string {
    const source = this.sources[id];
    if (source !== this.decoding.source) this.decoding = { source, buffer: bufferOf(source) };
    return this.decoding.buffer.toString(encoding, this.starts[id], this.starts[id] + this.lengths[id]);
  }

  private slotFor(source: Uint8Array, start: number, length: number, hash: number): number {
    const mask = this.slots.length - 1;
    for (let slot = (hash ^ (hash >>> 16)) & mask; ; slot = (slot + 1) & mask) {
      const id = this.slots[slot] - 1;
      if (id < 0 || (this.hashes[id] === hash && this.holds(id, source, start, length))) return slot;
    }
  }

  private holds(id: number, source: Uint8Array, start: number, length: number): boolean {
    if (this.lengths[id] !== length) return false;
    const known = this.sources[id];
    const knownStart = this.starts[id];
    for (let i = 0; i < length; i++) if (known[knownStart + i] !== source[start + i]) return false;
    return true;
  }
}
