// Renames the symbols of one COFF object, for any processor, and all that hangs on their names:
//
//   rewrite-symbols.ts      externals, the defaults of weak ones, and local names
//   section-names.ts        the names by which MinGW's linkers match COMDATs, and those of private linker sets
//   rewrite-directives.ts   the linker options in `.drectve`
//
// No section or symbol changes its number (formats/coff/draft.ts).
import { bufferOf } from "../../formats/bytes.js";
import { readDirectives } from "../../formats/coff/directives.js";
import { CoffDraft } from "../../formats/coff/draft.js";
import { CoffObject } from "../../formats/coff/read.js";
import { holdsBitcode, holdsDebugInfo } from "../../formats/coff/special-sections.js";
import { toolchainOf } from "../../formats/coff/toolchain.js";
import { encodeCoff } from "../../formats/coff/write.js";
import type { ObjectEdits } from "../renamer.js";
import { type RenameTask, rewriteObjects } from "../rewrite-objects.js";
import { rewriteDirectives } from "./rewrite-directives.js";
import { rewriteSymbols } from "./rewrite-symbols.js";
import { renameSections } from "./section-names.js";

export const RENAME_COFF: RenameTask = {
  name: "renameCoff",
  run: (batch) => rewriteObjects(batch, renameObject),
};

function renameObject(edits: ObjectEdits): Uint8Array[] {
  const object = new CoffObject(edits.bytes, edits.place);
  const { sections } = object;
  const toolchain = toolchainOf(object, readDirectives(object)) ?? edits.slice.windows?.toolchain ?? "msvc";
  const draft = new CoffDraft(object);
  // Embedded bitcode is a second copy of the object, under the old names.
  const goes = (section: number): boolean =>
    holdsBitcode(sections, section) || (edits.slice.stripDebug && holdsDebugInfo(sections, section));
  for (const section of sections.where(goes)) draft.empty(section);

  const newNames = newNamesByOld(edits);
  rewriteSymbols(draft, edits, newNames, toolchain);
  renameSections(draft, edits, newNames);
  rewriteDirectives(draft, edits, newNames, toolchain);
  return encodeCoff(draft);
}

/** Directives and sections spell a symbol's name where a relocation would give its index. */
function newNamesByOld(edits: ObjectEdits): Map<string, string> {
  const { globals } = edits;
  const newNames = new Map<string, string>();
  for (let record = 0; record < globals.count; record++) {
    if (!edits.isRenamed(record)) continue;
    newNames.set(bufferOf(globals.name(record)).toString("latin1"), bufferOf(edits.newName(record)).toString("latin1"));
  }
  return newNames;
}
