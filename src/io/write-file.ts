import { existsSync } from "node:fs";
import { open, rename, rm, stat } from "node:fs/promises";
import { basename } from "node:path";
import { throwIfAborted, withCleanUp } from "../messages/abort.js";
import { ArweldError } from "../messages/errors.js";
import { mayBeMisread, misreadPath, writeFailure } from "./file-errors.js";
import { followLinks, pathBeside } from "./paths.js";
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
  await requireFileOrNothing(path);
  const destination = destinationOf(path);
  const temporary = temporaryBeside(destination);
  await withCleanUp(signal, async () => {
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
  });
}

/** A name that no other run will choose, on the same file system. */
export function temporaryBeside(destination: string): string {
  return pathBeside(destination, `.arweld-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
}

/** The name that replaces what is at `path`. A symbolic link is followed, since a rename would replace the link itself. */
export function destinationOf(path: string): string {
  const destination = existsSync(path) ? followLinks(path) : path;
  // The file would get a name that the user did not give.
  if (mayBeMisread(basename(destination)) && !existsSync(destination)) throw misreadPath("unwritable-output", path);
  return destination;
}

/** `place` is the output's name in messages. */
export async function writeNewFile(
  path: string,
  place: string,
  pieces: readonly Piece[],
  signal?: AbortSignal,
  executable = false,
): Promise<void> {
  const file = await open(path, "wx", executable ? 0o777 : 0o666);
  try {
    await writePieces(file, place, pieces, signal);
  } finally {
    await file.close();
  }
}

async function requireFileOrNothing(path: string): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (existing === undefined || existing.isFile()) return;
  throw new ArweldError("unwritable-output", {
    place: path,
    reason: `the output is ${existing.isDirectory() ? "a folder" : "not a regular file"}`,
    remedy: "Name the library to write, such as -o libsdk.a.",
  });
}
