import { existsSync, renameSync } from "node:fs";
import { mkdir, rm, symlink } from "node:fs/promises";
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
  readonly executable?: boolean;
}

/** A symbolic link. Windows must know whether it leads to a folder, so it comes after all that it leads through. */
export interface FolderLink {
  readonly path: readonly string[];
  /** From the folder that holds the link. */
  readonly target: readonly string[];
}

export type FolderEntry = FolderFile | FolderLink;

/** The same entries, as seen from the folder that holds `folder`. */
export function within<Entry extends FolderEntry>(folder: readonly string[], entries: readonly Entry[]): Entry[] {
  return entries.map((entry) => ({ ...entry, path: [...folder, ...entry.path] }));
}

/**
 * Builds the folder beside its destination and swaps it in, so that the path never shows a part of one.
 * `requireReplaceable` throws if what is there must not be deleted. An unchanged folder is left alone.
 */
export async function writeFolderAtomically(
  path: string,
  entries: readonly FolderEntry[],
  requireReplaceable: (path: string) => void,
  signal?: AbortSignal,
  beforeSwap?: () => Promise<void>,
): Promise<void> {
  await withCleanUp(signal, () => replaceFolder(path, entries, requireReplaceable, signal, beforeSwap));
}

async function replaceFolder(
  path: string,
  entries: readonly FolderEntry[],
  requireReplaceable: (path: string) => void,
  signal: AbortSignal | undefined,
  beforeSwap: (() => Promise<void>) | undefined,
): Promise<void> {
  const destination = destinationOf(withoutFinalSeparators(path));
  const fresh = temporaryBeside(destination);
  const movedAside: string[] = [];
  let created = false;
  try {
    await mkdir(fresh);
    created = true;
    for (const entry of entries) {
      const place = [fresh, ...entry.path].join(sep);
      await mkdir(dirname(place), { recursive: true });
      if ("target" in entry) await symlink(entry.target.join(sep), place);
      else await writeNewFile(place, path, entry.pieces, signal, entry.executable);
    }
    const unchanged = await sameContents(fresh, destination, signal);
    throwIfAborted(signal);
    await beforeSwap?.();
    if (!unchanged) swapIn(fresh, destination, movedAside, () => requireReplaceable(path));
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
