// Maps offsets in an input section to places in the output, after atoms have been dropped from it or moved out of it.
import { firstAtLeast } from "../../collections/binary-search.js";
import { RUN } from "./plan.js";

export const DROPPED = -1;

/** A half-open range of offsets in a section. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Bytes that are cut out of a section. They move to `part` if there is one, and are dropped otherwise. */
export interface Cut extends Span {
  readonly part?: number;
}

/** Where the bytes of one input section go, once some atoms are cut out. */
export class OffsetMap {
  /** `RUN` records by ascending source, and the part that each goes to. */
  readonly runs: number[] = [];
  readonly parts: number[] = [];
  /** The size of what stays in the section's own part. */
  readonly size: number;
  /** The input bytes of each moved function, by its part. Most sections have none. */
  private readonly moved: Map<number, Span> | undefined;

  /** `cuts` must be in ascending order and must not overlap. */
  constructor(
    private readonly section: number,
    private readonly inputSize: number,
    private readonly alignment: number,
    readonly cuts: readonly Cut[],
  ) {
    let size = 0;
    let source = 0;
    for (let i = 0; i <= cuts.length; i++) {
      const start = i < cuts.length ? cuts[i].start : inputSize;
      if (start > source) {
        // An atom has no alignment of its own: it keeps its offset modulo the section's alignment.
        const offset = size + ((source - size) % alignment);
        this.addRun(section, source, offset, start - source);
        size = offset + start - source;
      }
      if (i === cuts.length) break;
      const { end, part } = cuts[i];
      if (part !== undefined) {
        this.addRun(part, start, 0, end - start);
        (this.moved ??= new Map()).set(part, cuts[i]);
      }
      source = end;
    }
    this.size = size;
  }

  /** Only cuts that drop their bytes may overlap. */
  withCuts(more: readonly Cut[]): OffsetMap {
    const cuts: Cut[] = [];
    for (const cut of [...this.cuts, ...more].sort((a, b) => a.start - b.start)) {
      const last = cuts.at(-1);
      if (last === undefined || last.end <= cut.start) cuts.push(cut);
      else cuts[cuts.length - 1] = { start: last.start, end: Math.max(last.end, cut.end) };
    }
    return new OffsetMap(this.section, this.inputSize, this.alignment, cuts);
  }

  /** An input offset's new offset in its part, or `DROPPED`. The section's end maps to a part's end. */
  map(input: number): number {
    if (input === this.inputSize) return this.sizeOf(this.partOf(input));
    const run = this.runAt(input);
    if (run === DROPPED) return DROPPED;
    return this.runs[run * RUN.STRIDE + RUN.offset] + input - this.runs[run * RUN.STRIDE + RUN.source];
  }

  /** How many of the bytes before an input offset are gone. It is for a map that moves nothing and has no alignment. */
  bytesCutBefore(input: number): number {
    const { runs } = this;
    const at = (firstAtLeast(runs, input + 1, RUN.STRIDE, RUN.source) - 1) * RUN.STRIDE;
    return at < 0
      ? input
      : input - runs[at + RUN.offset] - Math.min(input - runs[at + RUN.source], runs[at + RUN.size]);
  }

  /** The part to which an input offset goes. The section's end goes wherever its last atom does. */
  partOf(input: number): number {
    if (this.moved === undefined) return this.section;
    const run = this.runAt(Math.min(input, this.inputSize - 1));
    return run === DROPPED ? this.section : this.parts[run];
  }

  sizeOf(part: number): number {
    if (part === this.section) return this.size;
    const { start, end } = this.spanOf(part);
    return end - start;
  }

  /** How far past a multiple of the alignment a part must start. */
  alignmentOffsetOf(part: number): number {
    return part === this.section ? 0 : this.spanOf(part).start % this.alignment;
  }

  /** The `RUN` records that fill one part. */
  runsOf(part: number): number[] {
    if (part !== this.section) return [this.spanOf(part).start, 0, this.sizeOf(part)];
    if (this.moved === undefined) return this.runs;
    return this.runs.filter((_, at) => this.parts[Math.floor(at / RUN.STRIDE)] === part);
  }

  private addRun(part: number, source: number, offset: number, size: number): void {
    this.runs.push(source, offset, size);
    this.parts.push(part);
  }

  private spanOf(part: number): Span {
    const span = this.moved?.get(part);
    if (span === undefined) throw new Error("a part was looked up in a section that it does not come from");
    return span;
  }

  /** The index of the run that holds an input offset, or `DROPPED`. */
  private runAt(input: number): number {
    const { runs } = this;
    const run = firstAtLeast(runs, input + 1, RUN.STRIDE, RUN.source) - 1;
    if (run < 0) return DROPPED;
    const at = run * RUN.STRIDE;
    return input < runs[at + RUN.source] + runs[at + RUN.size] ? run : DROPPED;
  }
}
