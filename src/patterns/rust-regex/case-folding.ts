import { escapeCodePoint } from "./character-sets.js";
import type { Flags } from "./scanner.js";

/** Planes 0 and 1 hold every script that has case. */
const CASED_PLANES_END = 0x20000;
const ASCII_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

let casedCharacters: string | undefined;

/**
 * What `(?i)` adds to a bracket's items. JavaScript's own flag covers a whole RegExp or nothing, so the other
 * cases are spelled out; the engine, which folds by the same Unicode table as Rust, says which they are.
 */
export function otherCases(items: string, { ignoreCase, unicode }: Flags): string {
  if (!ignoreCase) return "";
  const candidates = unicode ? (casedCharacters ??= listCasedCharacters()) : ASCII_LETTERS;
  const folded = candidates.match(new RegExp(`[${items}]`, "giu")) ?? [];
  const exact = new RegExp(`[${items}]`, "u");
  return folded
    .filter((character) => !exact.test(character))
    .map((character) => escapeCodePoint(character.codePointAt(0) ?? 0))
    .join("");
}

function listCasedCharacters(): string {
  const isCased = /\p{Changes_When_Casemapped}/u;
  let cased = "";
  for (let codePoint = 0; codePoint < CASED_PLANES_END; codePoint++) {
    const character = String.fromCodePoint(codePoint);
    if (isCased.test(character)) cased += character;
  }
  return cased;
}
