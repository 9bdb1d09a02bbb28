// Suggests what the user meant by a name that matches nothing, at a bounded cost however many such names there are.
import { distance } from "fastest-levenshtein";

/** What all searches may spend between them, in steps of the comparison: about a quarter of a second. */
const STEPS = 30_000_000;
/** The comparison takes this many characters of one text at each step along the other. */
const CHARACTERS_A_STEP = 32;

export class NearestText {
  private stepsLeft = STEPS;

  /** Undefined if there are no candidates, or the budget ran out before all were seen. `candidates` is not called after that. */
  to(text: string, candidates: () => readonly string[]): string | undefined {
    if (this.stepsLeft <= 0) return undefined;
    const lowerCase = text.toLowerCase();
    let nearest: string | undefined;
    let least = Infinity;
    for (const candidate of likeliestFirst(text, candidates())) {
      this.stepsLeft--;
      // Two texts are at least as many edits apart as their lengths differ.
      if (Math.abs(candidate.length - text.length) >= least) continue;
      this.stepsLeft -= Math.ceil(text.length / CHARACTERS_A_STEP) * candidate.length;
      if (this.stepsLeft <= 0) return undefined;
      // By edits alone, `yaml` is as far from `YAML` as from any other short name.
      const differsInCase = candidate.length === text.length && candidate.toLowerCase() === lowerCase;
      const edits = differsInCase ? Math.min(1, distance(text, candidate)) : distance(text, candidate);
      if (edits < least) [nearest, least] = [candidate, edits];
    }
    return nearest;
  }
}

/** A slip leaves one half of a name intact. A close match that is found early rules out most others by their length. */
function likeliestFirst(text: string, candidates: readonly string[]): string[] {
  const [head, tail] = [text.slice(0, text.length / 2), text.slice(text.length / 2)];
  return candidates.filter((other) => other.startsWith(head) || other.endsWith(tail)).concat(candidates);
}
