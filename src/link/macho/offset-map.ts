import { RUN } from "./plan.js";

export const DROPPED = -1;

/** A half-open range of offsets in a section. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Where the bytes of one input section go in its contribution, once some atoms are cut out. */
export class OffsetMap {
  readonly runs: number[] = [];
  readonly size: number;

  /** `dropped` ascends. */
  constructor(
    private readonly inputSize: number,
    alignment: number,
    dropped: readonly Span[],
  ) {
    let size = 0;
    let source = 0;
    for (const { start, end } of [...dropped, { start: inputSize, end: inputSize }]) {
      if (start > source) {
        // An atom has no alignment of its own: it keeps its offset modulo the section's alignment.
        const offset = size + ((source - size) % alignment);
        this.runs.push(source, offset, start - source);
        size = offset + start - source;
      }
      source = end;
    }
    this.size = size;
  }

  /** The new offset of an input offset, or `DROPPED`. The section's end maps to the contribution's end. */
  map(input: number): number {
    if (input === this.inputSize) return this.size;
    const { runs } = this;
    let low = 0;
    let high = runs.length / RUN.STRIDE;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const at = middle * RUN.STRIDE;
      const within = input - runs[at + RUN.source];
      if (within < 0) high = middle;
      else if (within >= runs[at + RUN.size]) low = middle + 1;
      else return runs[at + RUN.offset] + within;
    }
    return DROPPED;
  }
}
