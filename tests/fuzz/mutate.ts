/** Whole numbers below a limit, the same for the same seed. */
export type Random = (limit: number) => number;

export function randomFrom(seed: number): Random {
  let state = seed;
  return (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % Math.max(limit, 1);
  };
}

const EDGES = [
  0,
  1,
  2,
  3,
  4,
  7,
  8,
  16,
  31,
  32,
  0x7f,
  0x80,
  0xff,
  0x100,
  0xfff1,
  0xffff,
  0xffffff,
  2 ** 28,
  2 ** 30,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 - 16,
  2 ** 32 - 1,
];
const WORDS = [
  ..."*?[]{}()|\\\"'#@:;,=^$+-!/ \n\r\t\0<>&",
  "/*",
  "*/",
  "..",
  "../",
  "{9999}",
  "(?i)",
  "[z-a]",
  "\\p{",
  "999999999999",
  "-1",
  "\ufeff",
  "é",
];

/** A copy with a few faults of the kinds that break parsers: wrong sizes, counts and indexes, and missing parts. */
export function mutate(original: Buffer, isText: boolean, random: Random): Buffer {
  let bytes = Buffer.from(original);
  for (let left = 1 + random(1 + random(4)); left > 0 && bytes.length > 8; left--) {
    // Headers lie at the start, and tables at the end.
    const reach = random(Math.min(bytes.length - 8, 2 ** (6 + random(12))));
    const at = [reach, bytes.length - 9 - reach, random(bytes.length - 8)][random(3)];
    if (isText || random(20) === 0) bytes = splice(bytes, at, random);
    else overwrite(bytes, at, random);
  }
  return bytes;
}

function overwrite(bytes: Buffer, at: number, random: Random): void {
  const word = at & ~3;
  const edge = EDGES[random(EDGES.length)];
  [
    () => (bytes[at] ^= 1 << random(8)),
    () => (bytes[at] = random(256)),
    () => (bytes[word] += random(17) - 8),
    () => bytes.writeUInt16LE(edge & 0xffff, at & ~1),
    () => bytes.writeUInt32LE(edge, word),
    () => bytes.writeUInt32BE(edge, word),
    () => bytes.writeUInt32LE(random(bytes.length), word),
    () => bytes.fill(0xff, word, word + 8),
    () => bytes.copy(bytes, word, ...((from) => [from, from + 4])(random(bytes.length - 4) & ~3)),
    () => bytes.write(String(edge), at),
  ][random(10)]();
}

function splice(bytes: Buffer, at: number, random: Random): Buffer {
  const from = random(bytes.length);
  const word = WORDS[random(WORDS.length)];
  const [inserted, removed] = [
    [Buffer.alloc(0), bytes.length],
    [Buffer.alloc(0), 1 + random(12)],
    [bytes.subarray(from, from + random(40)), 0],
    [Buffer.from(word), random(2)],
    [Buffer.from(word), 0],
    [Buffer.from(word.repeat(2 ** random(14))), 0],
  ][random(6)] as [Buffer, number];
  return Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]);
}
