import { existsSync } from "node:fs";

/** A path from a text file, in the Unicode form that is on disk: an editor may have composed or decomposed it. */
export function existingSpelling(path: string): string {
  if (/^\p{ASCII}*$/u.test(path)) return path;
  return [path, path.normalize("NFC"), path.normalize("NFD")].find((form) => existsSync(form)) ?? path;
}
