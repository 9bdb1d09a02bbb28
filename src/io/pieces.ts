import type { FileRange } from "./file-range.js";
import type { DeferredBytes } from "./output-file.js";

/** A file is written from a list of these: bytes in memory, bytes to copy from an input, or bytes yet to be made. */
export type Piece = Uint8Array | FileRange | DeferredBytes;

export function sizeOf(pieces: readonly Piece[]): number {
  return pieces.reduce((size, piece) => size + (piece instanceof Uint8Array ? piece.length : piece.size), 0);
}
