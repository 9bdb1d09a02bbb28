// A file on its way into a framework, and the rule that no two different ones share a path.
import { readRange } from "../../io/file-range.js";
import type { TreeFile } from "../../io/file-tree.js";
import type { FolderFile } from "../../io/write-folder.js";
import { ArweldError } from "../../messages/errors.js";
import { groupNamesakes } from "../namesakes.js";

export interface FrameworkFile extends FolderFile {
  /** The file that it is a copy of, or else what it is. */
  readonly origin: string;
}

export function copyOf({ range, executable }: TreeFile, path: readonly string[]): FrameworkFile {
  return { path, pieces: [range], executable, origin: range.file.path };
}

/** Builds of one input for several architectures bring the same files, and those count once. */
export function withoutRepeats(files: readonly FrameworkFile[], remedy: string): FrameworkFile[] {
  const conflict = (one: FrameworkFile, other: FrameworkFile): ArweldError =>
    new ArweldError("incompatible-inputs", {
      place: other.origin,
      reason: `it differs from ${one.origin}, and both need the path ${one.path.join("/")} in the framework`,
      remedy,
    });
  refuseTwoSpellings(files, remedy);
  return groupNamesakes(files, ({ path }) => path, conflict).map(([first, ...others]) => {
    const rival = others.find((other) => !isSame(first, other));
    if (rival !== undefined) throw conflict(first, rival);
    return first;
  });
}

/** A Mac's disk would make one folder of `Images` and `images`, and an iPhone's then finds only one of the two names. */
function refuseTwoSpellings(files: readonly FrameworkFile[], remedy: string): void {
  const firstByFolder = new Map<string, { folder: string; origin: string }>();
  for (const { path, origin } of files) {
    for (let depth = 1; depth < path.length; depth++) {
      const folder = path.slice(0, depth).join("/");
      const first = firstByFolder.get(folder.toLowerCase()) ?? { folder, origin };
      firstByFolder.set(folder.toLowerCase(), first);
      if (first.folder === folder) continue;
      throw new ArweldError("incompatible-inputs", {
        place: origin,
        reason: `it needs the folder ${folder} in the framework and ${first.origin} needs ${first.folder}, which a Mac takes for the same`,
        remedy,
      });
    }
  }
}

/** An iPhone's disk tells cases apart, so one file cannot serve for two spellings. */
function isSame(one: FrameworkFile, other: FrameworkFile): boolean {
  const [bytes, othersBytes] = [one, other].map(bytesOf);
  return (
    one.path.join("/") === other.path.join("/") && othersBytes !== undefined && bytes?.equals(othersBytes) === true
  );
}

/** Undefined for the binary, which is in several pieces or yet to be made, and has no twin. */
function bytesOf({ pieces: [piece, ...more] }: FrameworkFile): Buffer | undefined {
  if (more.length > 0 || "writeTo" in piece) return undefined;
  return Buffer.from(piece instanceof Uint8Array ? piece : readRange(piece));
}
