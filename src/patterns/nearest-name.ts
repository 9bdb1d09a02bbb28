import { distance } from "fastest-levenshtein";
import type { NameIndex } from "./name-index.js";

/** How many names all thorough searches may compare between them: about a second's work. */
const THOROUGH_COMPARISONS = 1_000_000;
/** After that, a search sifts this many names by their trigrams, and compares this many of them. */
const QUICK_SEARCH = { sifted: 2048, compared: 32 } as const;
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
    if (this.comparisonsLeft <= 0 && names.length > QUICK_SEARCH.compared) return this.sharingRarestGrams(text);
    this.comparisonsLeft -= names.length;
    return names;
  }

  private sharingRarestGrams(text: string): readonly string[] {
    const grams = this.index.gramsByRarity(text).filter(({ names }) => names.length > 0);
    let likeliest = (grams.at(0) ?? this.index).names.slice(0, QUICK_SEARCH.sifted);
    for (const { gram } of grams) {
      if (likeliest.length <= QUICK_SEARCH.compared) break;
      const sharing = likeliest.filter((name) => name.includes(gram));
      if (sharing.length > 0) likeliest = sharing;
    }
    return likeliest.slice(0, QUICK_SEARCH.compared);
  }
}
