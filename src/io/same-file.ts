// Whether two paths mean one file. Their text cannot tell: there are links, and file systems that ignore case.
import { type BigIntStats, existsSync, mkdirSync, rmSync, statSync } from "node:fs";
import { basename, dirname, sep } from "node:path";
import { withCleanUp } from "../messages/abort.js";
import { errorCodeOf } from "./file-errors.js";
import { absoluteIfPossible, followLinks } from "./paths.js";
import { temporaryBeside } from "./write-file.js";

/** Whether `path` is one of `others`, or would be once they were written. */
export async function isAmong(path: string, others: readonly string[], signal?: AbortSignal): Promise<boolean> {
  const identity = identityOf(path);
  if (identity !== undefined && others.some((other) => identityOf(other) === identity)) return true;
  // A file that is yet to be written has no identity, and some file systems give each spelling its own.
  const target = followLinks(path);
  const name = looseForm(basename(target));
  for (const other of others.map(followLinks)) {
    if (looseForm(basename(other)) === name && (await isSameEntry(target, other, signal))) return true;
  }
  return false;
}

/** Whether `path` lies anywhere below one of `folders`, which need not exist. */
export async function liesIn(path: string, folders: readonly string[], signal?: AbortSignal): Promise<boolean> {
  const absolute = absoluteIfPossible(path);
  if (folders.some((folder) => absolute.startsWith(absoluteIfPossible(folder) + sep))) return true;
  if (!folders.some((folder) => existsSync(folder))) return false;
  const seen = new Set<string>();
  // The system reads each "..", so this climbs the real folders, whatever links led down. The root is its own parent.
  for (let folder = dirname(followLinks(path)); ; folder += `${sep}..`) {
    const identity = identityOf(folder);
    if (identity === undefined || seen.has(identity)) return false;
    if (await isAmong(folder, folders, signal)) return true;
    seen.add(identity);
  }
}

/** Undefined if nothing is there, or if the file system does not number its files. */
function identityOf(path: string): string | undefined {
  const stats = statsOf(path);
  return stats === undefined || stats.ino === 0n ? undefined : `${stats.dev}:${stats.ino}`;
}

function statsOf(path: string): BigIntStats | undefined {
  try {
    // Windows' file numbers do not fit a double.
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch (error) {
    if (errorCodeOf(error) === undefined) throw error;
    return undefined;
  }
}

/** A name without all that some file system ignores: case, Unicode form, and dots or spaces at its end. */
function looseForm(name: string): string {
  const trimmed = name.replace(/[. ]+$/, "");
  return trimmed.normalize("NFD").toUpperCase().toLowerCase();
}

async function isSameEntry(a: string, b: string, signal: AbortSignal | undefined): Promise<boolean> {
  if (absoluteIfPossible(a) === absoluteIfPossible(b)) return true;
  // A path that ends in "." or "..", or is a root, has no name of its own to compare.
  if (looseForm(basename(a)) === "" || !(await isAmong(dirname(a), [dirname(b)], signal))) return false;
  return basename(a) === basename(b) || withCleanUp(signal, () => Promise.resolve(confusesNames(a, basename(b))));
}

/** Only the file system knows its rules, so this makes the one name in a temporary folder and looks for the other. */
function confusesNames(path: string, otherName: string): boolean {
  const folder = temporaryBeside(path);
  try {
    mkdirSync(folder);
    try {
      mkdirSync(folder + sep + basename(path));
      return existsSync(folder + sep + otherName);
    } finally {
      rmSync(folder, { recursive: true });
    }
  } catch (error) {
    // Where this cannot be written, neither can the file.
    if (errorCodeOf(error) === undefined) throw error;
    return false;
  }
}
