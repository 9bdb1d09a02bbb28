// What the parts of a bundle hand to each other.
import type { TreeFile } from "../io/file-tree.js";
import type { FolderEntry } from "../io/write-folder.js";
import type { Diagnostic } from "../messages/diagnostics.js";

export interface FolderContents<Entry extends FolderEntry = FolderEntry> {
  readonly entries: readonly Entry[];
  /** The inputs' files that they were made from, other than libraries. */
  readonly sources: readonly TreeFile[];
  readonly diagnostics: readonly Diagnostic[];
}
