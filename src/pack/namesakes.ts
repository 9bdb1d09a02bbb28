// Finds the files that would have one path in a bundle.
import { append } from "../collections/lists-by-key.js";

/**
 * The files, grouped by path. A bundle is for a Mac, whose disk takes Config.h and config.h for one file. `conflict`
 * makes the error for a file that lies where another needs a folder.
 */
export function groupNamesakes<File>(
  files: readonly File[],
  pathOf: (file: File) => readonly string[],
  conflict: (blocking: File, blocked: File) => Error,
): File[][] {
  const keyOf = (path: readonly string[]): string => path.join("/").toLowerCase();
  const byPath = new Map<string, File[]>();
  for (const file of files) append(byPath, keyOf(pathOf(file)), file);
  for (const file of files) {
    const path = pathOf(file);
    for (let depth = 1; depth < path.length; depth++) {
      const blocking = byPath.get(keyOf(path.slice(0, depth)))?.at(0);
      if (blocking !== undefined) throw conflict(blocking, file);
    }
  }
  return [...byPath.values()];
}
