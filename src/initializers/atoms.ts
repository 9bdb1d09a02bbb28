// Cuts an object into atoms, its functions and variables, and finds the atom that an address belongs to.
import { firstWhere } from "../collections/binary-search.js";
import { type Anchor, COMMON_SECTION, Content, type ObjectImage } from "./object-image.js";

export const NO_ATOM = -1;

/** clang's block of several static variables, which on Mach-O have no symbols of their own. */
const MERGED_VARIABLES = "__MergedGlobals";

/** Code or a variable that no symbol names. */
export interface UnnamedAtom {
  readonly section: number;
  readonly offset: number;
  /** Where the next named atom starts. */
  readonly end: number;
  readonly name: string;
}

/** An atom's number is its symbol's index. Atoms that have no symbol are numbered after the last symbol. */
export class Atoms {
  readonly unnamed: UnnamedAtom[] = [];
  /**
   * By symbol: its principal, which is the one symbol that stands for all those at its address. A global is preferred.
   */
  readonly principals: Int32Array;
  /** The principal symbols, by section and offset. */
  readonly sorted: Int32Array;
  /** By section: its `Content`. */
  readonly contents: Uint8Array;
  /** These three are by symbol. */
  readonly sections: Int32Array;
  readonly starts: Float64Array;
  readonly ends: Float64Array;
  /** By section: where its atoms start in `sorted`. */
  private readonly sectionStarts: Int32Array;
  private readonly unnamedByPlace = new Map<string, number>();
  private readonly mergedBlocks = new Set<number>();

  constructor(private readonly image: ObjectImage) {
    const { symbolCount, sectionCount } = image;
    this.contents = Uint8Array.from({ length: sectionCount }, (_, section) => image.content(section));
    this.principals = new Int32Array(symbolCount).fill(NO_ATOM);
    this.sections = new Int32Array(symbolCount);
    this.starts = new Float64Array(symbolCount);
    this.ends = new Float64Array(symbolCount);
    this.sectionStarts = new Int32Array(sectionCount + 1);
    this.sorted = this.choosePrincipals(this.sortSymbols());
    this.measure();
  }

  get count(): number {
    return this.image.symbolCount + this.unnamed.length;
  }

  content(atom: number): Content {
    const { symbolCount } = this.image;
    const section = atom < symbolCount ? this.sections[atom] : this.unnamed[atom - symbolCount].section;
    if (section === COMMON_SECTION) return Content.Zeros;
    return section < 0 ? Content.Other : (this.contents[section] as Content);
  }

  /** The atom that an address belongs to. A global symbol stays as it is, since another object's definition may win. */
  at(anchor: Anchor, offset: number): number {
    const { image } = this;
    if (anchor >= image.symbolCount) return this.inSection(anchor - image.symbolCount, offset);
    if (image.isGlobal(anchor)) return anchor;
    const principal = this.principals[anchor];
    if (principal !== NO_ATOM && !this.mergedBlocks.has(principal)) return principal;
    return this.sections[anchor] < 0 ? NO_ATOM : this.inSection(this.sections[anchor], this.starts[anchor] + offset);
  }

  /** The named atom that starts exactly there, or `NO_ATOM`. */
  startingAt(section: number, offset: number): number {
    const after = this.firstAfter(section, offset);
    return after > this.sectionStarts[section] && this.starts[this.sorted[after - 1]] === offset
      ? this.sorted[after - 1]
      : NO_ATOM;
  }

  private inSection(section: number, offset: number): number {
    if (this.contents[section] === Content.Other || offset < 0 || offset >= this.image.sectionSize(section)) {
      return NO_ATOM;
    }
    const after = this.firstAfter(section, offset);
    const atom = after > this.sectionStarts[section] ? this.sorted[after - 1] : NO_ATOM;
    const inside = atom !== NO_ATOM && offset < this.ends[atom];
    if (inside && !this.mergedBlocks.has(atom)) return atom;

    const place = `${section} ${offset}`;
    const known = this.unnamedByPlace.get(place);
    if (known !== undefined) return known;
    const end =
      after < this.sectionStarts[section + 1] ? this.starts[this.sorted[after]] : this.image.sectionSize(section);
    const name = inside
      ? `${this.image.name(atom)}+${offset - this.starts[atom]}`
      : `${this.image.sectionName(section)}+0x${offset.toString(16)}`;
    this.unnamedByPlace.set(place, this.count);
    this.unnamed.push({ section, offset, end, name });
    return this.count - 1;
  }

  private firstAfter(section: number, offset: number): number {
    const first = this.sectionStarts[section];
    return (
      first + firstWhere(this.sectionStarts[section + 1] - first, (i) => this.starts[this.sorted[first + i]] > offset)
    );
  }

  private sortSymbols(): number[] {
    const { image, sections, starts } = this;
    const named: number[] = [];
    for (let symbol = 0; symbol < image.symbolCount; symbol++) {
      const section = (sections[symbol] = image.sectionOf(symbol));
      if (section === COMMON_SECTION) this.principals[symbol] = symbol;
      if (section < 0) continue;
      starts[symbol] = image.offsetOf(symbol);
      if (this.contents[section] !== Content.Other && starts[symbol] >= 0 && image.startsAtom(symbol))
        named.push(symbol);
    }
    const isGlobal = (symbol: number): number => Number(image.isGlobal(symbol));
    return named.sort((a, b) => sections[a] - sections[b] || starts[a] - starts[b] || isGlobal(b) - isGlobal(a));
  }

  private choosePrincipals(named: readonly number[]): Int32Array {
    const { sections, starts, principals, sectionStarts } = this;
    const chosen: number[] = [];
    let principal = NO_ATOM;
    for (const symbol of named) {
      if (principal === NO_ATOM || sections[principal] !== sections[symbol] || starts[principal] !== starts[symbol]) {
        chosen.push((principal = symbol));
        sectionStarts[sections[symbol] + 1]++;
      }
      principals[symbol] = principal;
    }
    for (let section = 1; section < sectionStarts.length; section++)
      sectionStarts[section] += sectionStarts[section - 1];
    return Int32Array.from(chosen);
  }

  private measure(): void {
    const { image, sorted, sections, starts } = this;
    sorted.forEach((atom, i) => {
      const section = sections[atom];
      const next = i + 1 < this.sectionStarts[section + 1] ? starts[sorted[i + 1]] : image.sectionSize(section);
      const size = image.sizeOf(atom);
      this.ends[atom] = size > 0 ? Math.min(next, starts[atom] + size) : next;
      if (size > 0 || this.contents[section] === Content.Code || image.isGlobal(atom)) return;
      if (image.name(atom).startsWith(MERGED_VARIABLES)) this.mergedBlocks.add(atom);
    });
  }
}
