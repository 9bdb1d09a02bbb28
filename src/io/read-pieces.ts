// Brings into memory a file that exists only as a list of pieces.
import { existsSync } from "node:fs";
import { readFile, rm } from "node:fs/promises";
import { withCleanUp } from "../messages/abort.js";
import { writeFailure } from "./file-errors.js";
import { type FileRange, RangeReader } from "./file-range.js";
import { type Piece, sizeOf } from "./pieces.js";
import { destinationOf, temporaryBeside, writeNewFile } from "./write-file.js";

/** Bytes that are yet to be made need an open file to go to. That is a temporary one beside `output`. */
export async function readPieces(pieces: readonly Piece[], output: string, signal?: AbortSignal): Promise<Uint8Array> {
  if (pieces.every((piece): piece is Uint8Array | FileRange => !("writeTo" in piece))) return gather(pieces);
  const temporary = temporaryBeside(destinationOf(output));
  return withCleanUp(signal, async () => {
    try {
      await writeNewFile(temporary, output, pieces, signal);
      return await readFile(temporary);
    } catch (error) {
      throw writeFailure(error, output);
    } finally {
      if (existsSync(temporary)) await rm(temporary, { force: true });
    }
  });
}

function gather(pieces: readonly (Uint8Array | FileRange)[]): Uint8Array {
  const bytes = new Uint8Array(sizeOf(pieces));
  const reader = new RangeReader();
  try {
    let offset = 0;
    for (const piece of pieces) {
      const target = bytes.subarray(offset, (offset += sizeOf([piece])));
      if (piece instanceof Uint8Array) target.set(piece);
      else reader.read(piece.file, piece.offset, target);
    }
    return bytes;
  } finally {
    reader.close();
  }
}
