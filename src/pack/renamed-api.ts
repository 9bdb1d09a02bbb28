// With no hiding option a prefix renames the API too, and an app that compiles against the old headers cannot link.
import { bufferOf } from "../formats/bytes.js";
import { Folder } from "../formats/framework/layout.js";
import { readRange } from "../io/file-range.js";
import type { TreeFile } from "../io/file-tree.js";
import { type Diagnostic, warning } from "../messages/diagnostics.js";
import type { Settings } from "../options/merge-settings.js";
import { flagsInUse } from "../options/option-table.js";
import { HIDING_OPTIONS } from "../options/selection-options.js";

/** Headers that spell the prefix anywhere, as the prefix header does, are taken to know of it. */
export function describeRenamedApi(sources: readonly TreeFile[], settings: Settings): Diagnostic[] {
  const { prefix } = settings;
  if (prefix === undefined || flagsInUse(settings, HIDING_OPTIONS).length > 0) return [];
  const headers = sources.filter(({ destination }) => destination[0] === Folder.Headers);
  if (headers.length === 0 || headers.some(({ range }) => bufferOf(readRange(range)).includes(prefix))) return [];
  return [
    warning("bundle-contents", {
      place: "--prefix",
      reason: "with no hiding option the API is renamed too, and the headers still declare its old names",
      remedy:
        "Say what the API is, as with -k. Or write --prefix-header once, and pass --headers that hold it and include it first.",
    }),
  ];
}
