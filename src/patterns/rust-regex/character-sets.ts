/**
 * A set of code points, as JavaScript source. One that fits between brackets keeps its `items`, so that
 * everyday classes come out as plain ones; the others are built from look-ahead.
 */
export type CharacterSet = { readonly items: string; readonly negated?: boolean } | { readonly expression: string };

export const ANY_CHARACTER = "[^]";

/** Source that matches one character of the set, and can take a quantifier. */
export function sourceOf(set: CharacterSet): string {
  return "items" in set ? `[${set.negated ? "^" : ""}${set.items}]` : `(?:${set.expression})`;
}

/** Source for one code point, valid both inside and outside brackets. */
export function escapeCodePoint(codePoint: number): string {
  const character = String.fromCodePoint(codePoint);
  if (/\w/.test(character)) return character;
  return /[$()*+./?[\\\]^{|}]/.test(character) ? `\\${character}` : `\\u{${codePoint.toString(16)}}`;
}

export function complement(set: CharacterSet): CharacterSet {
  if ("items" in set) return { items: set.items, negated: !set.negated };
  return { expression: `(?!${sourceOf(set)})${ANY_CHARACTER}` };
}

export function union(sets: readonly CharacterSet[]): CharacterSet {
  if (sets.length === 1) return sets[0];
  const items = sets.flatMap((set) => ("items" in set && !set.negated ? [set.items] : []));
  if (items.length === sets.length) return { items: items.join("") };
  // A look-ahead is never re-entered, so members that overlap cause no backtracking.
  return { expression: `(?=${sets.map(sourceOf).join("|")})${ANY_CHARACTER}` };
}

export function intersection(a: CharacterSet, b: CharacterSet): CharacterSet {
  return { expression: `(?=${sourceOf(a)})${sourceOf(b)}` };
}

export function difference(a: CharacterSet, b: CharacterSet): CharacterSet {
  return intersection(a, complement(b));
}

export function symmetricDifference(a: CharacterSet, b: CharacterSet): CharacterSet {
  return difference(union([a, b]), intersection(a, b));
}
