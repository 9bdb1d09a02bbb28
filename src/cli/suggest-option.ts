import { distance } from "fastest-levenshtein";
import { bareName, isLongName } from "./flags.js";

/** The long option that was most likely meant by an unknown one. All have their dashes. */
export function suggestOption(typed: string, known: readonly string[]): string | undefined {
  const word = bareName(typed);
  if (word.length < 2) return undefined;
  const [best] = known
    .filter(isLongName)
    .map((name) => ({ name, edits: name.startsWith(`--${word}-`) ? 1 : distance(word, bareName(name)) }))
    .sort((a, b) => a.edits - b.edits);
  return best.edits <= Math.max(1, word.length / 3) ? best.name : undefined;
}
