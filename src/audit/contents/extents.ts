// Finds where each definition of an object ends. ELF and WebAssembly state it. In Mach-O and COFF a definition runs to
// the next one, or to the end of its section, and so takes in the padding.
import { firstAtLeast } from "../../collections/binary-search.js";
import { append } from "../../collections/lists-by-key.js";
import type { ObjectContents } from "./object-contents.js";

export interface Extent {
  readonly section: number;
  readonly start: number;
  readonly size: number;
  /** The most bytes at its end that may be padding. */
  readonly slack: number;
}

export class Extents {
  /** By section: the offsets at which definitions start, in order. */
  private starts: Map<number, number[]> | undefined;

  /** `padsSections` is for COFF, where GNU's assembler rounds a section's size up to its alignment. */
  constructor(
    private readonly contents: ObjectContents,
    private readonly padsSections: boolean,
  ) {}

  /** Undefined for a symbol that lies in no section. */
  of(symbol: number): Extent | undefined {
    const { contents } = this;
    const section = contents.sectionOf(symbol);
    if (section < 0) return undefined;
    const sectionSize = contents.sectionSize(section);
    const start = Math.max(0, Math.min(contents.offsetOf(symbol), sectionSize));
    const stated = contents.sizeOf(symbol);
    if (stated > 0) return { section, start, size: Math.min(stated, sectionSize - start), slack: 0 };

    const starts = (this.starts ??= this.listStarts()).get(section) ?? [];
    const end = Math.min(starts.at(firstAtLeast(starts, start + 1)) ?? sectionSize, sectionSize);
    const isPadded = end > start && (end < sectionSize || this.padsSections);
    // What follows is aligned to no more than its section, or than the lowest bit of its offset.
    const alignment = isPadded ? Math.min(contents.sectionAlignment(section), (end & -end) >>> 0, end - start) : 1;
    return { section, start, size: end - start, slack: Math.max(0, alignment - 1) };
  }

  private listStarts(): Map<number, number[]> {
    const { contents } = this;
    const starts = new Map<number, number[]>();
    for (let symbol = 0; symbol < contents.symbolCount; symbol++) {
      const section = contents.sectionOf(symbol);
      if (section >= 0 && contents.startsAtom(symbol)) append(starts, section, contents.offsetOf(symbol));
    }
    for (const offsets of starts.values()) offsets.sort((a, b) => a - b);
    return starts;
  }
}
