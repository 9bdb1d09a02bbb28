// Renames the sections whose names mean something to a linker: those of private linker sets, and those that are matched
// with a symbol or with the app's sections by name.
import { bufferOf } from "../../formats/bytes.js";
import { SHT_CREL, SHT_REL, SHT_RELA } from "../../formats/elf/constants.js";
import type { ElfEditor } from "../../formats/elf/editor.js";
import { NO_TABLE_INDEX } from "../../model/global-symbols.js";
import type { ObjectEdits } from "../renamer.js";

/**
 * Before COMDAT groups, a linker kept the first section of each `.gnu.linkonce.KIND.SYMBOL`. `.gnu.warning.SYMBOL`
 * holds what GNU ld prints for each use of the symbol.
 */
const AFTER_A_SYMBOL = /^(\.gnu\.(?:linkonce\.(?:d\.rel(?:\.ro)?(?:\.local)?|[a-z]+)|warning)\.)(.+)$/s;

const RELOCATION_LEADS = new Map([
  [SHT_REL, ".rel"],
  [SHT_RELA, ".rela"],
  [SHT_CREL, ".crel"],
]);

export function renameSections(editor: ElfEditor, edits: ObjectEdits): void {
  const { object } = editor;
  const { sections } = edits.slice;
  const newNames = new Map<number, string>();
  let newSymbols: Map<string, string> | undefined;
  for (let section = 1; section < object.sectionCount; section++) {
    const isGnu = object.nameStartsWith(section, ".gnu.");
    // The name of a set that has bounds is a C identifier.
    if (!isGnu && (sections.size === 0 || object.nameStartsWith(section, "."))) continue;
    const name = object.name(section);
    const [, kind, symbol] = AFTER_A_SYMBOL.exec(name) ?? [];
    const newSymbol = kind && (newSymbols ??= listNewSymbols(editor, edits)).get(symbol);
    const newName = newSymbol ? kind + newSymbol : sections.get(name);
    if (newName !== undefined) newNames.set(section, newName);
  }
  setSectionNames(editor, newNames);
}

function listNewSymbols({ object }: ElfEditor, edits: ObjectEdits): Map<string, string> {
  const newSymbols = new Map<string, string>();
  for (let record = 0; record < edits.globals.count; record++) {
    const symbol = edits.globals.tableIndex(record);
    if (symbol === NO_TABLE_INDEX || !edits.isRenamed(record)) continue;
    newSymbols.set(object.symbols.name(symbol), bufferOf(edits.newName(record)).toString());
  }
  return newSymbols;
}

/** A relocation section is called after the section that it patches, and GNU ld checks that. */
export function setSectionNames(editor: ElfEditor, newNames: ReadonlyMap<number, string>): void {
  if (newNames.size === 0) return;
  const { object } = editor;
  for (let section = 1; section < object.sectionCount; section++) {
    const isRelocations = object.holdsRelocations(section);
    const name = newNames.get(isRelocations ? object.relocatedSection(section) : section);
    if (name === undefined) continue;
    const lead = isRelocations ? RELOCATION_LEADS.get(object.type(section)) : "";
    editor.sectionNames[section] = editor.sectionStrings.add(lead + name);
  }
}
