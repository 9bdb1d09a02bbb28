// Many names against one fixed list of patterns: finds the patterns whose literal fragments leave a name possible.
import { append } from "../collections/lists-by-key.js";
import { EMPTY_HASH, extendHash, hashOf, searchable, slotOf } from "./fragments.js";

/** Up to here, trying every pattern is quicker than searching the name. */
const FEW_PATTERNS = 8;
/** Keeps the table of beginnings sparse, so that a search seldom goes on in vain. */
const SLOTS_PER_CHARACTER = 8;
const MAX_SLOT_BITS = 26;

const Mark = { Beginning: 1, Whole: 2 } as const;

/** Each pattern is filed under the fragment that it shares with the fewest others. A search reads the name once. */
export class FragmentFilter<Pattern> {
  private readonly always: Pattern[] = [];
  private readonly byHash = new Map<number, Pattern[]>();
  /** By hash: whether some filed fragment begins with such text, and whether one is such text. */
  private readonly marks: Uint8Array | undefined;
  private readonly bits: number = 0;

  constructor(patterns: readonly Pattern[], fragmentsOf: (pattern: Pattern) => readonly string[]) {
    const keys = patterns.length <= FEW_PATTERNS ? patterns.map(() => "") : rarestOfEach(patterns.map(fragmentsOf));
    patterns.forEach((pattern, i) => {
      if (keys[i] === "") this.always.push(pattern);
      else append(this.byHash, hashOf(keys[i]), pattern);
    });
    if (this.byHash.size === 0) return;
    const characters = keys.reduce((sum, key) => sum + key.length, 0);
    this.bits = Math.min(Math.ceil(Math.log2(SLOTS_PER_CHARACTER * characters)), MAX_SLOT_BITS);
    this.marks = new Uint8Array(2 ** this.bits);
    for (const key of keys) {
      for (let i = 0, hash = EMPTY_HASH; i < key.length; i++) {
        hash = extendHash(hash, key.charCodeAt(i));
        this.marks[slotOf(hash, this.bits)] |= i === key.length - 1 ? Mark.Whole : Mark.Beginning;
      }
    }
  }

  /** Every pattern whose fragments are all in `name`, and some others. Each comes once, in no set order. */
  candidates(name: string): readonly Pattern[] {
    const { marks, bits } = this;
    if (marks === undefined) return this.always;
    const text = searchable(name);
    const found = new Set<readonly Pattern[]>();
    for (let start = 0; start < text.length; start++) {
      for (let at = start, hash = EMPTY_HASH; at < text.length; at++) {
        hash = extendHash(hash, text.charCodeAt(at));
        const mark = marks[slotOf(hash, bits)];
        const filed = mark & Mark.Whole ? this.byHash.get(hash) : undefined;
        if (filed !== undefined) found.add(filed);
        if (!(mark & Mark.Beginning)) break;
      }
    }
    return found.size === 0 ? this.always : [this.always, ...found].flatMap((patterns) => patterns);
  }
}

/** Of two fragments that are equally rare among the patterns, the longer is the rarer among names. Empty for none. */
function rarestOfEach(fragmentLists: readonly (readonly string[])[]): string[] {
  const counts = new Map<string, number>();
  for (const fragment of fragmentLists.flat()) counts.set(fragment, (counts.get(fragment) ?? 0) + 1);
  const byRarity = (a: string, b: string): number => (counts.get(a) ?? 0) - (counts.get(b) ?? 0) || b.length - a.length;
  return fragmentLists.map((fragments) => fragments.filter(Boolean).sort(byRarity).at(0) ?? "");
}
