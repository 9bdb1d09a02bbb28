// Many patterns against one fixed list of texts: finds the texts that a pattern's literal fragments leave possible.
import { extendHash, EMPTY_HASH, hashOf, searchable, slotOf } from "./fragments.js";

/** A fragment is looked up by its pieces of one of these lengths. Longer pieces are rarer. */
const GRAM_LENGTHS = [1, 2, 3, 4, 6, 8, 12, 16];
/** Building a table costs about as much as trying this many patterns on every text. */
const SCANS_PER_TABLE = 32;
const MAX_SLOT_BITS = 22;

/**
 * A table for one length is built only once the searches that lacked it have cost as much as it will. So a few patterns
 * cost what a scan does, and thousands cost about as much as their matches.
 */
export class SubstringIndex {
  private readonly tables = new Map<number, GramTable>();
  /** By gram length: how many texts were tried for want of that table. */
  private readonly spent = new Map<number, number>();

  constructor(
    private readonly count: number,
    private readonly textAt: (index: number) => string,
  ) {}

  /**
   * The indexes, ascending, of all texts that hold every fragment, and of some that do not. Undefined if the index
   * has nothing better than the `alternative`, which is how many texts the caller would try without it.
   */
  candidates(fragments: readonly string[], alternative = this.count): Int32Array | undefined {
    let fewest: Int32Array | undefined;
    for (const table of this.tables.values()) {
      const found = table.rarest(fragments);
      if (found !== undefined && found.length < (fewest?.length ?? alternative)) fewest = found;
    }
    for (const length of new Set(fragments.map(gramLengthFor))) {
      if (length !== undefined && !this.tables.has(length)) this.noteLack(length, fewest?.length ?? alternative);
    }
    return fewest;
  }

  private noteLack(length: number, tried: number): void {
    const spent = (this.spent.get(length) ?? 0) + tried;
    this.spent.set(length, spent);
    if (spent <= SCANS_PER_TABLE * this.count) return;
    const texts = Array.from({ length: this.count }, (_, i) => searchable(this.textAt(i)));
    this.tables.set(length, new GramTable(texts, length));
    // This table may serve the searches that asked for others well enough.
    this.spent.clear();
  }
}

function gramLengthFor(fragment: string): number | undefined {
  return GRAM_LENGTHS.findLast((length) => length <= fragment.length);
}

/** For the hash of each piece of one length, the texts that have such a piece. All the lists lie in one array. */
class GramTable {
  private readonly bits: number;
  private readonly starts: Int32Array;
  private readonly lists: Int32Array;

  constructor(
    texts: readonly string[],
    private readonly length: number,
  ) {
    const characters = texts.reduce((sum, text) => sum + text.length, 0);
    this.bits = Math.min(Math.ceil(Math.log2(characters + 2)), MAX_SLOT_BITS);
    const starts = (this.starts = new Int32Array(2 ** this.bits + 1));
    this.forEachGram(texts, (slot) => starts[slot]++);
    for (let slot = 1; slot < starts.length; slot++) starts[slot] += starts[slot - 1];
    // Each entry now marks the end of its list. Filling the list from there moves the mark to its start.
    const lists = (this.lists = new Int32Array(starts[starts.length - 1]));
    this.forEachGram(texts, (slot, index) => (lists[--starts[slot]] = index));
  }

  /** The shortest list for any piece of the fragments. Undefined if they are all too short to have one. */
  rarest(fragments: readonly string[]): Int32Array | undefined {
    const { starts, length } = this;
    let best: number | undefined;
    for (const fragment of fragments) {
      for (let at = 0; at + length <= fragment.length; at++) {
        const slot = slotOf(hashOf(fragment.slice(at, at + length)), this.bits);
        if (best === undefined || starts[slot + 1] - starts[slot] < starts[best + 1] - starts[best]) best = slot;
      }
    }
    return best === undefined ? undefined : this.lists.subarray(starts[best], starts[best + 1]);
  }

  /** From the last text to the first, and once for each slot that a text has. */
  private forEachGram(texts: readonly string[], visit: (slot: number, index: number) => void): void {
    const { length, bits } = this;
    const lastVisitor = new Int32Array(2 ** bits).fill(-1);
    // What a character of value 1 adds to the hash at the moment when it leaves the piece.
    let leaving = 1;
    for (let i = 0; i < length; i++) leaving = extendHash(leaving, 0);
    for (let index = texts.length - 1; index >= 0; index--) {
      const text = texts[index];
      for (let at = 0, hash = EMPTY_HASH; at < text.length; at++) {
        hash = extendHash(hash, text.charCodeAt(at));
        if (at >= length) hash = (hash - Math.imul(leaving, text.charCodeAt(at - length))) | 0;
        const slot = slotOf(hash, bits);
        if (at < length - 1 || lastVisitor[slot] === index) continue;
        lastVisitor[slot] = index;
        visit(slot, index);
      }
    }
  }
}
