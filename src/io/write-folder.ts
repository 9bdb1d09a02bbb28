import { existsSync, renameSync } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { dirname, sep } from "node:path";
import { throwIfAborted, withCleanUp } from "../messages/abort.js";
import { errorCodeOf, writeFailure } from "./file-errors.js";
import { withoutFinalSeparators } from "./paths.js";
import type { Piece } from "./pieces.js";
import { sameContents } from "./same-contents.js";
import { destinationOf, temporaryBeside, writeNewFile } from "./write-file.js";

/** What a rename says if a folder is in its way: on POSIX systems, and on Windows. */
const OCCUPIED = ["ENOTEMPTY", "EEXIST", "EPERM"];
/** Each further attempt means that another run has just put its own result there. */
const MAX_ATTEMPTS = 100;

export interface FolderFile {
  /** From the folder down. */
  readonly path: readonly string[];
  readonly pieces: readonly Piece[];
}

/**
 * Builds the folder beside its destination and swaps it in, so that the path never shows a part of one.
 * `requireReplaceable` throws if what is there must not be deleted. An unchanged folder is left alone.
 */
export async function writeFolderAtomically(
  path: string,
  files: readonly FolderFile[],
  requireReplaceable: (path: string) => void,
  signal?: AbortSignal,
): Promise<void> {
  await withCleanUp(signal, () => replaceFolder(path, files, requireReplaceable, signal));
}

async function replaceFolder(
  path: string,
  files: readonly FolderFile[],
  requireReplaceable: (path: string) => void,
  signal: AbortSignal | undefined,
): Promise<void> {
  const destination = destinationOf(withoutFinalSeparators(path));
  const fresh = temporaryBeside(destination);
  const movedAside: string[] = [];
  let created = false;
  try {
    await mkdir(fresh);
    created = true;
    for (const file of files) {
      const target = [fresh, ...file.path].join(sep);
      await mkdir(dirname(target), { recursive: true });
      await writeNewFile(target, path, file.pieces, signal);
    }
    if (await sameContents(fresh, destination, signal)) return;
    throwIfAborted(signal);
    swapIn(fresh, destination, movedAside, () => requireReplaceable(path));
  } catch (error) {
    throw writeFailure(error, path);
  } finally {
    for (const folder of created ? [fresh, ...movedAside] : []) {
      await rm(folder, { recursive: true, force: true }).catch((error: unknown) => {
        throw writeFailure(error, folder);
      });
    }
  }
}

/** No portable call exchanges two folders. These calls are synchronous, so that no signal is handled between them. */
function swapIn(fresh: string, destination: string, movedAside: string[], requireReplaceable: () => void): void {
  try {
    for (let attempt = 1; !renamed(fresh, destination, attempt < MAX_ATTEMPTS ? OCCUPIED : []); attempt++) {
      requireReplaceable();
      const aside = temporaryBeside(destination);
      if (renamed(destination, aside, ["ENOENT"])) movedAside.push(aside);
    }
  } catch (error) {
    // Only a failure to put it back leaves the old output under its temporary name.
    const old = existsSync(destination) ? undefined : movedAside.pop();
    if (old !== undefined) renameSync(old, destination);
    throw error;
  }
}

function renamed(from: string, to: string, expectedFailures: readonly string[]): boolean {
  try {
    renameSync(from, to);
    return true;
  } catch (error) {
    if (expectedFailures.includes(errorCodeOf(error) ?? "")) return false;
    throw error;
  }
}
