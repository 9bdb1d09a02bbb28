import { existsSync } from "node:fs";
import { open, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { throwIfAborted } from "../messages/abort.js";
import { ArweldError } from "../messages/errors.js";
import { writeFailure } from "./file-errors.js";
import type { Piece } from "./pieces.js";
import { sameContents } from "./same-contents.js";
import { writePieces } from "./write-pieces.js";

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
