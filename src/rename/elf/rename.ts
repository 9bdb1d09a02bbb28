// Rewrites one ELF object with its new names. Only names, symbols and the choice of sections change.
import { bufferOf } from "../../formats/bytes.js";
import * as C from "../../formats/elf/constants.js";
import { librariesNotAmong } from "../../formats/elf/dependent-libraries.js";
import { ElfEditor } from "../../formats/elf/editor.js";
import { ElfObject } from "../../formats/elf/read.js";
import { referenceType } from "../../formats/elf/symbol-table.js";
import { NO_TABLE_INDEX } from "../../model/global-symbols.js";
import { sectionBoundsOf } from "../../model/linker-sets.js";
import { SharedArena } from "../../workers/shared-memory.js";
import { Change, type ObjectEdits } from "../renamer.js";
import { type RenameTask, rewriteObjects } from "../rewrite-objects.js";
import { dropSections } from "./drop-sections.js";
import { renameSections } from "./section-names.js";
import { stripLocalNames } from "./strip-names.js";

export const RENAME_ELF: RenameTask = {
  name: "renameElf",
  run(batch) {
    const arena = new SharedArena();
    return rewriteObjects(batch, (edits) => edit(edits).write((size) => arena.bytes(size)));
  },
};

function edit(edits: ObjectEdits): ElfEditor {
  const editor = new ElfEditor(new ElfObject(edits.bytes, edits.place));
  renameGlobals(editor, edits);
  const gone = dropSections(editor, edits);
  if (edits.stripsNames) stripLocalNames(editor, edits, gone);
  renameSections(editor, edits);
  dropMergedLibraries(editor, edits.slice.libraryNames);
  retireStaleTables(editor);
  return editor;
}

/**
 * `strip` and `ld -r`, which compiles LTO members for us, leave a stale table of significant addresses, and lld would
 * warn of it in the app's link. As plain data it is excluded in silence, and no section needs a new number.
 */
function retireStaleTables({ object, retyped }: ElfEditor): void {
  for (let section = 1; section < object.sectionCount; section++) {
    if (object.type(section) === C.SHT_LLVM_ADDRSIG && object.link(section) === 0) retyped.set(section, C.SHT_PROGBITS);
  }
}

/** A record may also stand for a local symbol that names a group. */
function renameGlobals(editor: ElfEditor, edits: ObjectEdits): void {
  const { globals } = edits;
  const { symbols } = editor.object;
  for (let record = 0; record < globals.count; record++) {
    const symbol = globals.tableIndex(record);
    if (symbol === NO_TABLE_INDEX) continue;
    if (edits.isRenamed(record)) editor.symbolNames[symbol] = editor.symbolStrings.add(edits.newName(record));
    if (edits.isRenamed(record) && symbols.type(symbol) === C.STT_SECTION) makeLabel(editor, symbol);
    const changes = symbols.isUndefined(symbol) ? changesOfReference(edits, record) : edits.changes(record);
    if (changes === 0 || symbols.binding(symbol) === C.STB_LOCAL) continue;

    const other = (symbols.other(symbol) & ~C.VISIBILITY_BITS) | visibilityAfter(changes, symbols.visibility(symbol));
    if (changes & Change.Lose) {
      editor.symbols.set(symbol, 0, C.STB_GLOBAL, referenceType(symbols.type(symbol)), other);
      editor.symbols.setExtent(symbol, 0, 0);
    } else {
      const binding = changes & Change.Yield ? C.STB_WEAK : symbols.binding(symbol);
      editor.symbols.setKind(symbol, binding, symbols.type(symbol), other);
    }
  }
}

/**
 * A definition's visibility is enough, and mold takes a weak reference that is hidden for one that is defined. But the
 * app's linker defines the bounds of a private set, and exports them unless a reference is hidden.
 */
function changesOfReference(edits: ObjectEdits, record: number): number {
  const changes = edits.changes(record) & ~Change.Conceal;
  if (edits.slice.sections.size === 0 || !edits.isRenamed(record)) return changes;
  const name = bufferOf(edits.newName(record)).toString();
  const isBound = [...edits.slice.sections.values()].some((set) => sectionBoundsOf(set).includes(name));
  return isBound ? changes | Change.Conceal : changes;
}

/**
 * A group whose signature is a section symbol is called after the section, whose name also says where it goes. So the
 * section keeps its name, and the symbol becomes a label at its start, which has a name of its own. In a pool of
 * constants a label means something else to a relocation, and there the name alone must do, as it does for all but mold.
 */
function makeLabel({ object, symbols }: ElfEditor, symbol: number): void {
  const flags = object.sectionFlags(object.symbols.section(symbol));
  if (flags & C.SHF_MERGE) return;
  symbols.setKind(symbol, C.STB_LOCAL, flags & C.SHF_TLS ? C.STT_TLS : C.STT_NOTYPE, C.STV_DEFAULT);
}

function visibilityAfter(changes: number, visibility: number): number {
  if (changes & Change.Export) return C.STV_PROTECTED;
  return changes & Change.Conceal && visibility !== C.STV_INTERNAL ? C.STV_HIDDEN : visibility;
}

function dropMergedLibraries(editor: ElfEditor, libraryNames: readonly string[]): void {
  const { object } = editor;
  for (let section = 1; section < object.sectionCount; section++) {
    if (object.type(section) !== C.SHT_LLVM_DEPENDENT_LIBRARIES) continue;
    const entries = bufferOf(object.contents(section)).toString().split("\0").slice(0, -1);
    const wanted = librariesNotAmong(entries, libraryNames);
    if (wanted.length < entries.length)
      editor.replace(section, Buffer.from(wanted.map((name) => `${name}\0`).join("")));
  }
}
