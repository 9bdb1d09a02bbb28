// The part of a renaming task that is the same for every format.
import { type NameList, NameListBuilder } from "../formats/ar/name-list.js";
import { dataViewOf } from "../formats/bytes.js";
import type { RenamedSymbol } from "../model/stripping.js";
import { withScratch } from "../workers/scratch-memory.js";
import type { Task } from "../workers/task.js";
import { Change, ObjectEdits, type ObjectRequest, type Renamer, type SliceEdits } from "./renamer.js";

export interface RenameBatch {
  readonly slice: SliceEdits;
  readonly objects: readonly ObjectRequest[];
}

export interface RewrittenObject {
  readonly contents: readonly Uint8Array[];
  /** What the archive's index lists for it. */
  readonly symbols: NameList;
  readonly renamedLocals: readonly RenamedSymbol[];
}

export type RenameTask = Task<RenameBatch, RewrittenObject[]>;

const names = new NameListBuilder();

export function rewriteObjects({ slice, objects }: RenameBatch, renamer: Renamer): RewrittenObject[] {
  names.reset();
  const rewritten = objects.map((request) => {
    const edits = new ObjectEdits(request, slice);
    const contents = withScratch(() => renamer(edits));
    listDefinitions(edits);
    return { contents, renamedLocals: edits.renamedLocals };
  });
  return names.lists().map((symbols, i) => ({ ...rewritten[i], symbols }));
}

function listDefinitions(edits: ObjectEdits): void {
  const { globals } = edits;
  const oldNames = dataViewOf(globals.strings);
  for (let record = 0; record < globals.count; record++) {
    if (!globals.isListed(record) || edits.changes(record) & Change.Lose) continue;
    if (edits.isRenamed(record)) names.addBytes(edits.newName(record));
    else names.add(oldNames, globals.nameStart(record));
  }
  names.endList();
}
