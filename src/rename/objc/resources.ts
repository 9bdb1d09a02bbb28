// Finds names in the files that ship beside a library. A nib names the classes of its objects and the selectors of its
// actions, a Core Data model the classes of its entities, and a view controller finds its nib by its own name.
import { basename } from "node:path";
import { bufferOf } from "../../formats/bytes.js";
import { INFO_PLIST } from "../../formats/framework/info-plist.js";
import { isDictionary, parsePropertyList } from "../../formats/property-list.js";
import { readRange } from "../../io/file-range.js";
import { listTree, type TreeFile } from "../../io/file-tree.js";
import type { LibrarySource } from "../../model/member.js";

/** Pictures, sounds, fonts and compressed files would match only by chance. */
const NAMES_NOTHING =
  /\.(?:png|jpe?g|gif|heic|webp|tiff?|icns|pdf|car|mp[34]|m4[av]|mov|wav|caf|aiff?|[ot]t[fc]|zip|gz|metallib)$/i;
const MAX_SEARCHED_SIZE = 2 ** 26;
const WORD = /[\w$:]+/g;
/** In a binary property list this, plus a length below 15, comes before an ASCII string. */
const SHORT_STRING_MARKER = 0x50;
const MAX_SHORT_STRING = 14;

export interface ResourceSources {
  readonly libraries: readonly LibrarySource[];
  /** The paths from --resources. */
  readonly extra: readonly string[];
}

/** By name: the first resource that has it, in its contents or as the name of a file or folder. */
export async function findInResources(
  sources: ResourceSources,
  names: ReadonlySet<string>,
): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  for (const file of names.size === 0 ? [] : listResources(sources)) {
    const stems = file.destination.map((part) => part.replace(/[.~].*/s, ""));
    for (const word of [...stems, ...namesIn(await textOf(file), names)]) {
      if (names.has(word) && !found.has(word)) found.set(word, file.destination.join("/"));
    }
  }
  return found;
}

export function listResources({ libraries, extra }: ResourceSources): TreeFile[] {
  const bundled = libraries.flatMap(({ bundle }) => {
    if (bundle === undefined) return [];
    const { resources, looseResources = [], infoPlist = [] } = bundle.contents(false);
    const paths = [resources, looseResources, infoPlist].flat();
    return paths.flatMap((path) => listTree(path, [basename(path)], bundle.folder, "resources"));
  });
  return [...bundled, ...extra.flatMap((path) => listTree(path, [basename(path)], undefined, "resources"))];
}

/** One character a byte. */
async function textOf({ destination, range }: TreeFile): Promise<string> {
  const fileName = destination.at(-1) ?? "";
  if (NAMES_NOTHING.test(fileName) || range.size > MAX_SEARCHED_SIZE) return "";
  const bytes = readRange(range);
  const text = bufferOf(bytes).toString("latin1");
  const info = fileName === INFO_PLIST ? await parsePropertyList(text.startsWith("bplist") ? bytes : text) : undefined;
  if (!isDictionary(info)) return text;
  // A bundle is often called after its main class, and nothing looks that name up.
  const others = Object.entries(info).filter(
    ([key, value]) => !(key.startsWith("CFBundle") && typeof value === "string"),
  );
  return JSON.stringify(others);
}

function namesIn(text: string, names: ReadonlySet<string>): string[] {
  const isBinary = text.includes("\0");
  const words = new Set<string>();
  for (const { 0: word, index } of text.matchAll(WORD)) {
    for (const each of [word, ...word.split(":")]) if (names.has(each)) words.add(each);
    // A binary file gives a string's length, and the bytes on either side may happen to be letters.
    for (let at = index; isBinary && at < index + word.length; at++) {
      const before = text.charCodeAt(at - 1);
      const isMarker = before > SHORT_STRING_MARKER && before <= SHORT_STRING_MARKER + MAX_SHORT_STRING;
      for (const length of isMarker ? [before, before - SHORT_STRING_MARKER] : [before]) {
        const each = at + length <= index + word.length ? text.slice(at, at + length) : "";
        if (names.has(each)) words.add(each);
      }
    }
  }
  return [...words];
}
