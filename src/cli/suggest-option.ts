import { distance } from "fastest-levenshtein";

/** The long option that was most likely meant by an unknown one. All have their dashes. */
export function suggestOption(typed: string, known: readonly string[]): string | undefined {
  const word = typed.replace(/^-+/, "").toLowerCase().replaceAll("_", "-");
  if (word.length < 2) return undefined;
  const [best] = known
    .filter((name) => name.startsWith("--"))
    .map((name) => ({ name, edits: name.startsWith(`--${word}-`) ? 1 : distance(`--${word}`, name) }))
    .sort((a, b) => a.edits - b.edits);
  return best.edits <= Math.max(1, word.length / 3) ? best.name : undefined;
}
