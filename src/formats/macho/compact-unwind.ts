/** Where the three pointers lie in a `__LD,__compact_unwind` record. The function's start is at 0. */
export interface CompactUnwindLayout {
  readonly personality: number;
  readonly lsda: number;
  readonly size: number;
}

export function compactUnwindLayout(pointerSize: number): CompactUnwindLayout {
  const personality = pointerSize + 8;
  return { personality, lsda: personality + pointerSize, size: personality + 2 * pointerSize };
}
