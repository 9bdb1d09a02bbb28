// Decodes the 16-byte names of segments and sections, through a small cache.

export const NAME_SIZE = 16;
const CACHE_BITS = 8;
/** 2^32 divided by the golden ratio, which spreads a key over the upper bits of the product. */
const HASH_MULTIPLIER = 0x9e3779b1 | 0;

/** By slot: a name's text, and its bytes as four words. All start as the empty name. */
const texts = new Array<string>(2 ** CACHE_BITS).fill("");
const words = new Int32Array(texts.length * 4);

/** A segment's or section's name. Thousands of objects use the same few, so they are decoded once and remembered. */
export function readFixedName(view: DataView, at: number): string {
  const a = view.getInt32(at, true);
  const b = view.getInt32(at + 4, true);
  const c = view.getInt32(at + 8, true);
  const d = view.getInt32(at + 12, true);
  const slot = Math.imul(a ^ (b << 1) ^ (c << 2) ^ (d << 3), HASH_MULTIPLIER) >>> (32 - CACHE_BITS);
  const first = 4 * slot;
  if (words[first] !== a || words[first + 1] !== b || words[first + 2] !== c || words[first + 3] !== d) {
    words.set([a, b, c, d], first);
    texts[slot] = decode(view, at);
  }
  return texts[slot];
}

/** Latin-1 lets any byte survive. A name that fills all 16 bytes has no NUL. */
function decode(view: DataView, at: number): string {
  return Buffer.from(view.buffer, view.byteOffset + at, NAME_SIZE)
    .toString("latin1")
    .split("\0", 1)[0];
}
