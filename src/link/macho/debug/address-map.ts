// Maps the input addresses in an object's debug info to parts and offsets. Debug info speaks of ranges that may span
// several functions, so a range can come out in pieces, or not at all.
import { firstAtLeast } from "../../../collections/binary-search.js";
import type { MachOObject } from "../../../formats/macho/read.js";
import { holdsCode } from "../../../formats/macho/section.js";
import { DROPPED, type OffsetMap } from "../offset-map.js";
import { RUN } from "../plan.js";
import { isCopied, type SectionRule } from "../section-rules.js";

/** Input addresses that stay side by side, and where the first of them goes. */
export interface AddressRun {
  readonly start: number;
  readonly end: number;
  readonly part: number;
  readonly offset: number;
}

export class AddressMap {
  /** Some function is dropped or moved, so the distances between functions no longer hold. */
  readonly rearranged: boolean;
  /** They are sorted by address, and listed only if the code is rearranged. */
  private readonly runs: AddressRun[] = [];
  private readonly runEnds: readonly number[] = [];

  constructor(
    private readonly object: MachOObject,
    private readonly rules: readonly SectionRule[],
    private readonly maps: readonly OffsetMap[],
  ) {
    this.rearranged = object.sections.some(({ flags }, section) => holdsCode(flags) && maps[section].cuts.length > 0);
    if (!this.rearranged) return;
    maps.forEach(({ runs, parts }, section) => {
      if (!isCopied(rules[section])) return;
      parts.forEach((part, run) => {
        const at = run * RUN.STRIDE;
        const start = object.sections[section].address + runs[at + RUN.source];
        this.runs.push({ start, end: start + runs[at + RUN.size], part, offset: runs[at + RUN.offset] });
      });
    });
    this.runs.sort((a, b) => a.start - b.start);
    this.runEnds = this.runs.map(({ end }) => end);
  }

  /**
   * The offset in `section` of the byte that an address moves with, or `DROPPED`. The end of one function is also the
   * start of the next, so the caller says which is meant.
   */
  owningOffset(section: number, address: number, isEnd: boolean): number {
    const { address: base, size } = this.object.sections[section];
    if (size === 0 || !isCopied(this.rules[section])) return DROPPED;
    const offset = Math.max(0, Math.min(address - base - (isEnd ? 1 : 0), size - 1));
    return this.maps[section].map(offset) === DROPPED ? DROPPED : offset;
  }

  runAt(address: number): AddressRun | undefined {
    const run = this.runs.at(this.firstEndingAfter(address));
    return run !== undefined && run.start <= address ? run : undefined;
  }

  /** Whether any of a range of code survives. */
  holdsCodeIn(low: number, high: number): boolean {
    if (!this.rearranged) return true;
    const run = this.runs.at(this.firstEndingAfter(low));
    return run !== undefined && low < high && run.start < high;
  }

  /** Visits what survives of a range of addresses, a run at a time. */
  forEachPiece(low: number, high: number, visit: (run: AddressRun, start: number, end: number) => void): void {
    const { runs } = this;
    for (let i = this.firstEndingAfter(low); low < high && i < runs.length && runs[i].start < high; i++) {
      visit(runs[i], Math.max(low, runs[i].start), Math.min(high, runs[i].end));
    }
  }

  private firstEndingAfter(address: number): number {
    return firstAtLeast(this.runEnds, address + 1);
  }
}
