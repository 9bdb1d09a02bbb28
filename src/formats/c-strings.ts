// Names that end with a NUL. A C++ library has tens of megabytes of them, so these loops take four bytes at a time.
// In each, a NUL must follow `start`.

const WORD_SIZE = 4;

/** Subtracting 1 from each byte sets the top bit of one that lacked it only if some byte is 0. */
function holdsNul(word: number): boolean {
  return ((word - 0x01010101) & ~word & 0x80808080) !== 0;
}

export function cStringLength(view: DataView, start: number): number {
  const lastWord = view.byteLength - WORD_SIZE;
  let end = start;
  while (end <= lastWord && !holdsNul(view.getInt32(end, true))) end += WORD_SIZE;
  while (view.getUint8(end) !== 0) end++;
  return end - start;
}

/** Copies the NUL too, and nothing after it. Returns where the copy ends. */
export function copyCString(source: DataView, start: number, target: DataView, at: number): number {
  const lastWord = source.byteLength - WORD_SIZE;
  let from = start;
  let to = at;
  for (; from <= lastWord; from += WORD_SIZE, to += WORD_SIZE) {
    const word = source.getInt32(from, true);
    if (holdsNul(word)) break;
    target.setInt32(to, word, true);
  }
  for (;;) {
    const byte = source.getUint8(from++);
    target.setUint8(to++, byte);
    if (byte === 0) return to;
  }
}

/** Orders two strings of one table by their bytes. */
export function compareCStrings(view: DataView, a: number, b: number): number {
  const lastWord = view.byteLength - WORD_SIZE - Math.max(a, b);
  let at = 0;
  for (; at <= lastWord; at += WORD_SIZE) {
    const word = view.getInt32(a + at, true);
    if (word !== view.getInt32(b + at, true) || holdsNul(word)) break;
  }
  for (; ; at++) {
    const byte = view.getUint8(a + at);
    const difference = byte - view.getUint8(b + at);
    if (difference !== 0 || byte === 0) return difference;
  }
}
