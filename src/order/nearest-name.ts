import { distance } from "fastest-levenshtein";
import type { NameIndex } from "./name-index.js";

/** How many names all thorough searches may compare between them: about a second's work. */
const THOROUGH_COMPARISONS = 1_000_000;
/** How many names a search compares after that. */
const QUICK_COMPARISONS = 64;
const LONGEST_COMPARED_TEXT = 256;

/** Suggests `LIB@OBJ` names for patterns that match nothing, at a bounded cost however many there are. */
export class NearestName {
  private comparisonsLeft = THOROUGH_COMPARISONS;

  constructor(private readonly index: NameIndex<unknown>) {}

  to(pattern: string): string | undefined {
    const text = pattern.replace(/^.*[\\/](?=.*@)/s, "").slice(0, LONGEST_COMPARED_TEXT);
    const mayLackLibrary = !text.includes("@");
    let nearest: string | undefined;
    let least = Infinity;
    for (const name of this.candidates(text)) {
      const toMember = mayLackLibrary ? distance(text, name.slice(name.indexOf("@") + 1)) : Infinity;
      const edits = Math.min(distance(text, name), toMember);
      if (edits < least) [nearest, least] = [name, edits];
    }
    return nearest;
  }

  private candidates(text: string): readonly string[] {
    const { names } = this.index;
    if (this.comparisonsLeft > 0 || names.length <= QUICK_COMPARISONS) {
      this.comparisonsLeft -= names.length;
      return names;
    }
    // The names that share the text's rarest trigrams are the likeliest to be near it.
    const likeliest: string[] = [];
    for (const list of [...this.index.sharingGrams([text]), names]) {
      likeliest.push(...list.slice(0, QUICK_COMPARISONS - likeliest.length));
    }
    return likeliest;
  }
}
