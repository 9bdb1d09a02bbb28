import { distance } from "fastest-levenshtein";

/** The long option that was most likely meant by an unknown one. */
export function suggestOption(typed: string, known: readonly string[]): string | undefined {
  const word = typed.toLowerCase().replaceAll("_", "-");
  // An option of another command is known, and still wrong here.
  if (typed.length < 2 || known.includes(typed)) return undefined;
  const [best] = known
    .filter((name) => name.length > 1)
    .map((name) => ({ name, edits: name.startsWith(`${word}-`) ? 1 : distance(word, name) }))
    .sort((a, b) => a.edits - b.edits);
  return best.edits <= Math.max(1, word.length / 3) ? `--${best.name}` : undefined;
}
