// Turns the path of an input into the `LIB@OBJ` glob that matches all of its members and no others.
import { basename, dirname, resolve, sep } from "node:path";

/** A glob reads a backslash as a slash, so this class stands for one: of the printable ASCII it lacks all the rest. */
const BACKSLASH = "[^ -\\[\\]-~]";

/** The path is made absolute, since a relative one would also match any longer path that ends like it. */
export function wholeArchiveGlob(input: string): string {
  const path = resolve(input);
  const folderOf = (text: string): string => escaped(text.replaceAll(sep, "/").replaceAll("\\", "/"));
  if (/\.(?:xc)?framework$/.test(path)) return `${folderOf(path)}/**/*@*`;
  const fileName = basename(path).split("\\").map(escaped).join(BACKSLASH);
  return `${folderOf(dirname(path))}/${fileName}@*`;
}

function escaped(text: string): string {
  return text.replace(/[[\]{}()]/g, "\\$&").replace(/[*?|]/g, "[$&]");
}
