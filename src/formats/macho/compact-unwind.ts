// The layout of a record in `__LD,__compact_unwind`, which describes how to unwind one function.

/** The offset of each field, and the record's size. The length and the encoding have 32 bits; the rest are pointers. */
export interface CompactUnwindLayout {
  readonly function: number;
  readonly length: number;
  readonly encoding: number;
  readonly personality: number;
  readonly lsda: number;
  readonly size: number;
}

export function compactUnwindLayout(pointerSize: number): CompactUnwindLayout {
  const length = pointerSize;
  const encoding = length + 4;
  const personality = encoding + 4;
  const lsda = personality + pointerSize;
  return { function: 0, length, encoding, personality, lsda, size: lsda + pointerSize };
}
