/** Symbol names, each followed by a NUL: what one member adds to an archive's index. */
export interface NameList {
  readonly bytes: Uint8Array;
  readonly count: number;
}

const NUL = Uint8Array.of(0);

export function nameListOf(names: readonly Uint8Array[]): NameList {
  return { bytes: Buffer.concat(names.flatMap((name) => [name, NUL])), count: names.length };
}
