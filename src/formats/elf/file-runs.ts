// What is left of a file once some ranges are cut out of it, as views. Most of a renamed object is unchanged, and to
// copy that would take as long as reading it did.
import { firstAtLeast } from "../../collections/binary-search.js";

/** A run moves by a multiple of this. No reader needs more of a section's place in the file. */
export const FILE_ALIGNMENT = 16;
const PADDING = new Uint8Array(FILE_ALIGNMENT);

export type Range = readonly [start: number, end: number];

export class FileRuns {
  /** The runs, with padding between them. */
  readonly pieces: Uint8Array[] = [];
  /** Where the last piece ends in the new file. */
  readonly end: number;
  /** By run: where it starts and ends in the old file, and how far it moves. */
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  private readonly shifts: number[] = [];

  /** The bytes before `first` are cut too, but as many others take their place. */
  constructor(bytes: Uint8Array, first: number, cuts: readonly Range[]) {
    let from = first;
    let to = first;
    const sorted = [...cuts, [bytes.length, bytes.length] as const].sort((a, b) => a[0] - b[0]);
    for (const [start, end] of sorted) {
      if (start > from) {
        const padding = (from - to) % FILE_ALIGNMENT;
        if (padding > 0) this.pieces.push(PADDING.subarray(0, padding));
        this.pieces.push(bytes.subarray(from, start));
        this.starts.push(from);
        this.ends.push(start);
        this.shifts.push(to + padding - from);
        to += padding + start - from;
      }
      from = Math.max(from, end);
    }
    this.end = to;
  }

  /** Where a range of the old file now starts. Undefined if any of it was cut. */
  newOffset(offset: number, size: number): number | undefined {
    const run = firstAtLeast(this.ends, offset + size);
    return run < this.ends.length && this.starts[run] <= offset ? offset + this.shifts[run] : undefined;
  }
}
