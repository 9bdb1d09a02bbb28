// Renames the symbols of one Mach-O object, for any processor. The code and its addresses stay as they are: only the
// tables are written anew (formats/macho/object-draft.ts).
import { DWARF_SEGMENT } from "../../formats/macho/dwarf-sections.js";
import { withoutRequestsFor } from "../../formats/macho/linker-options.js";
import { ObjectDraft } from "../../formats/macho/object-draft.js";
import { MachOObject } from "../../formats/macho/read.js";
import { fullName, holdsNamesForTools } from "../../formats/macho/section.js";
import { editObjCNames } from "../objc/edit-object.js";
import type { ObjectEdits } from "../renamer.js";
import { type RenameTask, rewriteObjects } from "../rewrite-objects.js";
import { rewriteSymbols } from "./rewrite-symbols.js";

export const RENAME_MACHO: RenameTask = {
  name: "renameMachO",
  run: (batch) => rewriteObjects(batch, renameObject),
};

function renameObject(edits: ObjectEdits): Uint8Array[] {
  const draft = new ObjectDraft(new MachOObject(edits.bytes, edits.place));
  const { objC } = edits.slice;
  if (objC !== undefined) editObjCNames(draft, objC, edits.position);
  editSections(draft, edits);
  rewriteSymbols(draft, edits);
  draft.linkerOptions = withoutRequestsFor(edits.slice.libraryNames, draft.linkerOptions);
  return draft.encode();
}

function editSections(draft: ObjectDraft, edits: ObjectEdits): void {
  const { sections: privateSets, stripDebug } = edits.slice;
  for (const section of draft.sections) {
    const { description } = section;
    // Embedded bitcode is a second copy of the object, under the old names. Final linkers skip that whole segment.
    section.isDropped =
      description.segment === "__LLVM" ||
      (stripDebug && description.segment === DWARF_SEGMENT) ||
      (edits.stripsNames && holdsNamesForTools(description) && !draft.isInUse(section, holdsNamesForTools));
    const newName = privateSets.size === 0 ? undefined : privateSets.get(fullName(description));
    if (newName === undefined) continue;
    const [segment, name] = newName.split(",");
    section.description = { ...description, segment, name };
  }
}
