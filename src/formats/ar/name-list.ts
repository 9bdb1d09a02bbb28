import { bufferOf } from "../bytes.js";

/** Symbol names, each followed by a NUL: what one member adds to an archive's index. */
export interface NameList {
  readonly bytes: Uint8Array;
  readonly count: number;
}

const NUL = Uint8Array.of(0);

export function nameListOf(names: readonly Uint8Array[]): NameList {
  return { bytes: Buffer.concat(names.flatMap((name) => [name, NUL])), count: names.length };
}

/** One character a byte, so that the strings compare as bytes do. */
export function namesIn({ bytes, count }: NameList): string[] {
  return bufferOf(bytes).toString("latin1").split("\0", count);
}

export function textsOf({ bytes, count }: NameList): string[] {
  return Buffer.from(bytes).toString().split("\0", count);
}
