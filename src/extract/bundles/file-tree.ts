import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { ArweldError } from "../../errors.js";
import { readFailure } from "../../file-errors.js";
import { type FileRange, stampOf } from "../../file-range.js";
import { type BundleFolder, realPathOf } from "./bundle-folder.js";

/** Links to folders can multiply a small tree without end. */
const MAX_ENTRIES = 100_000;

export interface TreeFile {
  /** Where it goes, from the folder of a platform's library. */
  readonly destination: readonly string[];
  readonly range: FileRange;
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
export function listTree(root: string, destination: readonly string[], bundle?: BundleFolder): TreeFile[] {
  const files: TreeFile[] = [];
  let count = 0;
  const visit = (path: string, to: readonly string[], ancestors: readonly string[]): void => {
    if (++count > MAX_ENTRIES) throw tooMany(root);
    const real = realPathOf(path);
    bundle?.requireInside(path);
    const stats = statSync(real);
    if (stats.isFile()) {
      files.push({ destination: to, range: { file: { path, stamp: stampOf(stats) }, offset: 0, size: stats.size } });
    } else if (!stats.isDirectory() || ancestors.includes(real)) {
      throw new ArweldError("invalid-bundle", {
        place: path,
        reason: stats.isDirectory()
          ? "a symbolic link leads back to a folder that holds it"
          : "this is no regular file",
        remedy: "Remove it from the headers.",
      });
    } else {
      for (const name of listFolder(path))
        visit(join(path, name), [...to, name.normalize("NFC")], [...ancestors, real]);
    }
  };
  visit(root, destination, []);
  return files;
}

function tooMany(place: string): ArweldError {
  return new ArweldError("limit-exceeded", {
    place,
    reason: `the headers are more than ${MAX_ENTRIES} files and folders`,
    remedy: "Pass a folder that holds only the API's headers with --headers.",
  });
}
