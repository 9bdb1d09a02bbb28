// A pattern's fragments are pieces of literal text that all of its matches hold. Two indexes use them to spare most
// tests, substring-index.ts and fragment-filter.ts, and this is what they share.

export const EMPTY_HASH = 0;
const HASH_BASE = 0x01000193;
/** 2^32 over the golden ratio, which spreads neighbouring hashes over a table. */
const SPREAD = 0x9e3779b1;

/** A name in each form in which a pattern may meet it: as it is, and composed. */
export function searchable(name: string): string {
  const composed = name.normalize("NFC");
  return composed === name ? name : `${name}\n${composed}`;
}

/** The hash is a polynomial in the characters, so the first can be taken out of it again. */
export function extendHash(hash: number, character: number): number {
  return (Math.imul(hash, HASH_BASE) + character) | 0;
}

export function hashOf(text: string): number {
  let hash = EMPTY_HASH;
  for (let i = 0; i < text.length; i++) hash = extendHash(hash, text.charCodeAt(i));
  return hash;
}

/** A hash's place in a table of 2^bits slots. */
export function slotOf(hash: number, bits: number): number {
  return Math.imul(hash, SPREAD) >>> (32 - bits);
}
