import { bufferOf, dataViewOf } from "../bytes.js";
import { copyCString } from "../c-strings.js";

/** Symbol names, each followed by a NUL: what one member adds to an archive's index. */
export interface NameList {
  readonly bytes: Uint8Array;
  readonly count: number;
}

const NUL = Uint8Array.of(0);

export function nameListOf(names: readonly Uint8Array[]): NameList {
  return { bytes: Buffer.concat(names.flatMap((name) => [name, NUL])), count: names.length };
}

/** One character a byte, so that the strings compare as bytes do. */
export function namesIn({ bytes, count }: NameList): string[] {
  return bufferOf(bytes).toString("latin1").split("\0", count);
}

const MAX_ARRAY_LENGTH = 2 ** 32;

/** Collects the lists of many members in one buffer. */
export class NameListBuilder {
  private bytes = new Uint8Array(2 ** 16);
  private view = dataViewOf(this.bytes);
  private size = 0;
  private count = 0;
  private ends: { size: number; count: number }[] = [];

  /** A NUL must follow `start` in `strings`. */
  add(strings: DataView, start: number): void {
    // No name is longer than the rest of its table, so the copy need not check for room.
    this.reserve(strings.byteLength - start);
    this.size = copyCString(strings, start, this.view, this.size);
    this.count++;
  }

  /** A name that has no NUL after it. */
  addBytes(name: Uint8Array): void {
    this.reserve(name.length + 1);
    this.bytes.set(name, this.size);
    this.size += name.length;
    this.bytes[this.size++] = 0;
    this.count++;
  }

  endList(): void {
    this.ends.push({ size: this.size, count: this.count });
    this.count = 0;
  }

  /** The lists so far, as views of one copy. */
  lists(): NameList[] {
    const { ends } = this;
    const bytes = this.bytes.slice(0, this.size);
    return ends.map(({ size, count }, i) => ({ bytes: bytes.subarray(i === 0 ? 0 : ends[i - 1].size, size), count }));
  }

  reset(): void {
    this.size = this.count = 0;
    this.ends = [];
  }

  private reserve(room: number): void {
    const most = this.size + room;
    if (most <= this.bytes.length) return;
    const larger = new Uint8Array(Math.min(2 * most, MAX_ARRAY_LENGTH));
    larger.set(this.bytes.subarray(0, this.size));
    this.bytes = larger;
    this.view = dataViewOf(larger);
  }
}
