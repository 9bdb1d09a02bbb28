import { existsSync } from "node:fs";
import { type FileHandle, open, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { throwIfAborted } from "../abort.js";
import { ArweldError } from "../errors.js";
import { writeFailure } from "../file-errors.js";
import { MAX_TRANSFER, RangeReader } from "../file-range.js";
import { type Piece, sizeOf } from "../pieces.js";
import { sameContents } from "./same-contents.js";

const BUFFER_SIZE = 2 ** 20;

/**
 * Writes beside the destination and renames, so a failure leaves the old file, and an input can be the output.
 * A file that already has these bytes is left alone, with its time stamp.
 */
export async function writeAtomically(
  path: string,
  pieces: readonly Piece[],
  signal?: AbortSignal,
  beforeRename?: () => Promise<void>,
): Promise<void> {
  const destination = await resolveDestination(path);
  const temporary = temporaryBeside(destination);
  try {
    await writeNewFile(temporary, path, pieces, signal);
    const unchanged = await sameContents(temporary, destination, signal);
    throwIfAborted(signal);
    await beforeRename?.();
    await (unchanged ? rm(temporary) : rename(temporary, destination));
  } catch (error) {
    if (existsSync(temporary)) await rm(temporary, { force: true });
    throw writeFailure(error, path);
  }
}

/** A name that no other run will choose, on the same file system. */
export function temporaryBeside(destination: string): string {
  return join(dirname(destination), `.arweld-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
}

/** `place` is the output's name in messages. */
export async function writeNewFile(
  path: string,
  place: string,
  pieces: readonly Piece[],
  signal?: AbortSignal,
): Promise<void> {
  const file = await open(path, "wx");
  try {
    await writePieces(file, place, pieces, signal);
  } finally {
    await file.close();
  }
}

/** Follows a symbolic link, since a rename would replace the link itself. */
async function resolveDestination(path: string): Promise<string> {
  const existing = await stat(path).catch(() => undefined);
  if (existing === undefined) return path;
  if (existing.isFile()) return realpath(path);
  throw new ArweldError("unwritable-output", {
    place: path,
    reason: `the output is ${existing.isDirectory() ? "a folder" : "not a regular file"}`,
    remedy: "Name the library to write, such as -o libsdk.a.",
  });
}

/** Gathers small pieces, and those on disk, in one buffer, so that there are few writes and little memory. */
async function writePieces(
  file: FileHandle,
  path: string,
  pieces: readonly Piece[],
  signal?: AbortSignal,
): Promise<void> {
  const buffer = new Uint8Array(Math.min(BUFFER_SIZE, sizeOf(pieces)));
  const reader = new RangeReader();
  let filled = 0;
  let position = 0;
  const write = async (bytes: Uint8Array): Promise<void> => {
    for (let done = 0; done < bytes.length;) {
      throwIfAborted(signal);
      done += (await file.write(bytes, done, Math.min(bytes.length - done, MAX_TRANSFER), position + done))
        .bytesWritten;
    }
    position += bytes.length;
  };
  const flush = async (): Promise<void> => {
    await write(buffer.subarray(0, filled));
    filled = 0;
  };

  try {
    for (const piece of pieces) {
      if (piece instanceof Uint8Array) {
        if (filled + piece.length > buffer.length) await flush();
        if (piece.length > buffer.length) {
          await write(piece);
        } else {
          buffer.set(piece, filled);
          filled += piece.length;
        }
        continue;
      }
      if ("writeTo" in piece) {
        await flush();
        await piece.writeTo({ descriptor: file.fd, start: position, path });
        position += piece.size;
        continue;
      }
      for (let done = 0; done < piece.size;) {
        if (filled === buffer.length) await flush();
        const room = buffer.subarray(filled, filled + piece.size - done);
        reader.read(piece.file, piece.offset + done, room);
        filled += room.length;
        done += room.length;
      }
    }
    await flush();
  } finally {
    reader.close();
  }
}
