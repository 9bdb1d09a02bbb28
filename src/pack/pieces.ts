import type { FileRange } from "../file-range.js";

/** A file is written from a list of these: bytes in memory, or bytes to copy from an input. */
export type Piece = Uint8Array | FileRange;

export function sizeOf(pieces: readonly Piece[]): number {
  return pieces.reduce((size, piece) => size + (piece instanceof Uint8Array ? piece.length : piece.size), 0);
}
