import { constants, readdirSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { ArweldError } from "../messages/errors.js";
import { LIMITS, overLimit } from "../messages/limits.js";
import { type BundleFolder, realPathOf } from "./bundle-folder.js";
import { readFailure } from "./file-errors.js";
import { type FileRange, stampOf } from "./file-range.js";

export interface TreeFile {
  /** Where it goes. */
  readonly destination: readonly string[];
  readonly range: FileRange;
  readonly executable: boolean;
}

/** What a tree holds, for messages. Each is also the name of the option that gives such a tree. */
type Subject = "headers" | "resources";

interface Entry {
  readonly name: string;
  readonly real: string;
  readonly stats: Stats;
}

/** The names in a folder, in an order that no host changes, less those that only macOS's Finder and tar put there. */
export function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith("._") && name !== ".DS_Store")
      .sort();
  } catch (error) {
    throw readFailure(error, folder, "the folder");
  }
}

/** The file at `root`, or every file below it. Symbolic links are followed, but not out of `bundle`. */
export function listTree(
  root: string,
  destination: readonly string[],
  bundle?: BundleFolder,
  subject: Subject = "headers",
): TreeFile[] {
  const files: TreeFile[] = [];
  let count = 0;
  // Links can lead to one folder many times; the disk is asked about it once.
  const folders = new Map<string, Entry[]>();
  const lookAt = (path: string, name: string): Entry => {
    const real = realPathOf(path);
    bundle?.requireInside(path);
    return { name, real, stats: statSync(path) };
  };
  const visit = (path: string, { real, stats }: Entry, to: readonly string[], ancestors: readonly string[]): void => {
    if (++count > LIMITS.headerTreeEntries) throw tooMany(root, subject);
    if (stats.isFile()) {
      const range = { file: { path, stamp: stampOf(stats) }, offset: 0, size: stats.size };
      files.push({ destination: to, range, executable: (stats.mode & constants.S_IXUSR) !== 0 });
    } else if (!stats.isDirectory() || ancestors.includes(real)) {
      throw new ArweldError("invalid-bundle", {
        place: path,
        reason: stats.isDirectory()
          ? "a symbolic link leads back to a folder that holds it"
          : "this is no regular file",
        remedy: `Remove it from the ${subject}.`,
      });
    } else {
      const entries = folders.get(real) ?? listFolder(path).map((name) => lookAt(join(path, name), name));
      folders.set(real, entries);
      for (const entry of entries) {
        visit(join(path, entry.name), entry, [...to, entry.name.normalize("NFC")], [...ancestors, real]);
      }
    }
  };
  visit(root, lookAt(root, ""), destination, []);
  return files;
}

function tooMany(place: string, subject: Subject): ArweldError {
  return overLimit(
    place,
    `the ${subject} are more than ${LIMITS.headerTreeEntries} files and folders`,
    `Pass a folder that holds only the SDK's ${subject} with --${subject}.`,
  );
}
