// --strip-names for what is local to an object: its local symbols, and the section names that give a symbol away. The
// hidden globals have their anonymous names already.
import * as C from "../../formats/elf/constants.js";
import { openWithoutCrel } from "../../formats/elf/crel.js";
import type { ElfEditor } from "../../formats/elf/editor.js";
import { SectionNames } from "../../model/elf-names/section-names.js";
import { isOnlyAName, meaningfulName } from "../../model/elf-names/symbol-names.js";
import { NO_TABLE_INDEX } from "../../model/global-symbols.js";
import { scratchBytes } from "../../workers/scratch-memory.js";
import type { ObjectEdits } from "../renamer.js";
import { blankSymbol, findAnchor, findSignatures } from "./drop-sections.js";
import { setSectionNames } from "./section-names.js";

/** What a symbol's name is to the app's linker. */
const Known = { Local: 0, Renamed: 1, Public: 2 } as const;

/** `gone` is by symbol: those that went with their sections. */
export function stripLocalNames(editor: ElfEditor, edits: ObjectEdits, gone: Uint8Array): void {
  const { object, dropped } = editor;
  const { symbols } = object;
  const known = scratchBytes(symbols.count);
  for (let record = 0; record < edits.globals.count; record++) {
    const symbol = edits.globals.tableIndex(record);
    if (symbol !== NO_TABLE_INDEX) known[symbol] = edits.isRenamed(record) ? Known.Renamed : Known.Public;
  }
  const referenced = findReferenced(editor);
  const sectionNames = new SectionNames(object, referenced, (symbol) => known[symbol] === Known.Public);
  const nameOf = (section: number): string | undefined =>
    dropped[section] || object.holdsRelocations(section) ? undefined : object.name(section);
  setSectionNames(editor, sectionNames.stripAll(edits.position, nameOf));

  const isSignature = findSignatures(editor);
  const anchor = findAnchor(editor);
  const meaningful = new Map<string, number>();
  for (let symbol = 1; symbol < symbols.count; symbol++) {
    if (gone[symbol] || known[symbol] !== Known.Local || symbols.binding(symbol) !== C.STB_LOCAL) continue;
    if (symbols.type(symbol) === C.STT_SECTION) {
      editor.symbolNames[symbol] = 0;
    } else if (!referenced[symbol] && !isSignature[symbol] && isOnlyAName(object, symbol)) {
      blankSymbol(editor, symbol, anchor);
    } else {
      const kept = meaningfulName(object, symbol);
      if (kept !== undefined && !meaningful.has(kept)) meaningful.set(kept, editor.symbolStrings.add(kept));
      editor.symbolNames[symbol] =
        meaningful.get(kept ?? "") ?? editor.symbolStrings.add(edits.anonymize(() => symbols.name(symbol)));
    }
  }
}

/** By symbol: 1 if a relocation that stays names it. */
function findReferenced({ object: given, dropped }: ElfEditor): Uint8Array {
  const object = given.hasCrel ? openWithoutCrel(given.bytes, given.place) : given;
  const referenced = scratchBytes(object.symbols.count);
  for (let section = 1; section < object.sectionCount; section++) {
    if (dropped[section] || !object.holdsRelocations(section)) continue;
    const format = object.relocationFormat(section);
    const last = object.offset(section) + object.size(section) - format.entrySize;
    for (let at = object.offset(section); at <= last; at += format.entrySize)
      referenced[format.symbol(object.view, at)] = 1;
  }
  return referenced;
}
