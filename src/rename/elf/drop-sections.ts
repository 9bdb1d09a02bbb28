// Leaves out embedded bitcode, from which the app's link-time optimizer would compile the old names again, with
// --strip-debug the debug info, and with --strip-names the sections that only tell names.
import { holdsBitcode } from "../../formats/elf/bitcode-sections.js";
import * as C from "../../formats/elf/constants.js";
import { isDwarf } from "../../formats/elf/dwarf-sections.js";
import type { ElfEditor } from "../../formats/elf/editor.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { onlyTellsNames } from "../../model/elf-names/name-sections.js";
import { NO_TABLE_INDEX } from "../../model/global-symbols.js";
import { scratchBytes } from "../../workers/scratch-memory.js";
import type { ObjectEdits } from "../renamer.js";

const OTHER_DEBUG_INFO = [".stab\0", ".stabstr\0", ".ctf\0", ".mdebug\0"];

/** Returns, by symbol, 1 for those that went with their sections. */
export function dropSections(editor: ElfEditor, edits: ObjectEdits): Uint8Array {
  const { object, dropped } = editor;
  const { symbols } = object;
  const gone = scratchBytes(symbols.count);
  for (let section = 1; section < object.sectionCount; section++) {
    const type = object.type(section);
    if (type === C.SHT_GROUP || object.holdsRelocations(section)) continue;
    if (type === C.SHT_LLVM_LTO || holdsBitcode(object, section)) dropped[section] = 1;
    else if (edits.slice.stripDebug && holdsDebugInfo(object, section)) dropped[section] = 1;
    else if (edits.stripsNames && tellsNames(object, section, edits)) dropped[section] = 1;
  }
  if (!dropped.includes(1)) return gone;

  dropDependents(object, dropped);
  const isSignature = findSignatures(editor);
  const anchor = findAnchor(editor);
  for (let symbol = 1; symbol < symbols.count; symbol++) {
    if (!dropped[symbols.section(symbol)]) continue;
    gone[symbol] = 1;
    if (symbols.binding(symbol) === C.STB_LOCAL && !isSignature[symbol]) {
      blankSymbol(editor, symbol, anchor);
      continue;
    }
    // GCC marks its early debug info with a global. A group that loses its signature's section still needs the name.
    const isLocal = symbols.binding(symbol) === C.STB_LOCAL;
    if (isLocal) editor.symbols.set(symbol, 0, C.STB_LOCAL, C.STT_NOTYPE, C.STV_DEFAULT, anchor);
    else editor.symbols.set(symbol, 0, C.STB_WEAK, C.STT_NOTYPE, C.STV_HIDDEN);
    editor.symbols.setExtent(symbol, 0, 0);
    if (!isLocal && edits.stripsNames) editor.symbolNames[symbol] = editor.symbolStrings.add(edits.anonymize());
  }
  return gone;
}

function holdsDebugInfo(object: ElfObject, section: number): boolean {
  if (object.sectionFlags(section) & C.SHF_ALLOC) return false;
  return isDwarf(object, section) || OTHER_DEBUG_INFO.some((name) => object.nameStartsWith(section, name));
}

/** One that defines a global stays, since another object may refer to that. */
function tellsNames(object: ElfObject, section: number, edits: ObjectEdits): boolean {
  const { symbols } = object;
  const anyGlobal = (test: (symbol: number, record: number) => boolean): boolean => {
    for (let record = 0; record < edits.globals.count; record++) {
      const symbol = edits.globals.tableIndex(record);
      if (symbol !== NO_TABLE_INDEX && test(symbol, record)) return true;
    }
    return false;
  };
  const isHidden = (name: string): boolean =>
    anyGlobal((symbol, record) => edits.isRenamed(record) && symbols.name(symbol) === name);
  return (
    onlyTellsNames(object, section, isHidden) &&
    !anyGlobal((symbol) => symbols.section(symbol) === section && symbols.binding(symbol) !== C.STB_LOCAL)
  );
}

/** What describes a dropped section goes too, then the relocations of both, and then the groups that are left empty. */
function dropDependents(object: ElfObject, dropped: Uint8Array): void {
  const dropIf = (test: (section: number) => boolean): void => {
    for (let section = 1; section < object.sectionCount; section++) if (test(section)) dropped[section] = 1;
  };
  dropIf((section) => (object.sectionFlags(section) & C.SHF_LINK_ORDER) !== 0 && dropped[object.link(section)] === 1);
  dropIf((section) => object.holdsRelocations(section) && dropped[object.relocatedSection(section)] === 1);
  dropIf((group) => {
    if (object.type(group) !== C.SHT_GROUP || object.groupSize(group) === 0) return false;
    for (let i = 0; i < object.groupSize(group); i++) if (!dropped[object.groupMember(group, i)]) return false;
    return true;
  });
}

/** By symbol: 1 if it names a group that stays. */
export function findSignatures({ object, dropped }: ElfEditor): Uint8Array {
  const isSignature = scratchBytes(object.symbols.count);
  for (let group = 1; group < object.sectionCount; group++) {
    if (object.type(group) === C.SHT_GROUP && !dropped[group]) isSignature[object.groupSignature(group)] = 1;
  }
  return isSignature;
}

/** A section that stays, for `blankSymbol`. Assemblers make a `.text` even where it is empty. */
export function findAnchor({ object, dropped }: ElfEditor): number {
  const isPlain = (section: number): boolean =>
    object.type(section) === C.SHT_PROGBITS && !(object.sectionFlags(section) & (C.SHF_GROUP | C.SHF_MERGE));
  for (let section = 1; section < object.sectionCount; section++)
    if (!dropped[section] && isPlain(section)) return section;
  return C.SHN_UNDEF;
}

/**
 * To take a symbol out would renumber the rest, in tables of every kind. It becomes one more symbol for a section
 * instead, which no tool lists and no linker copies.
 */
export function blankSymbol(editor: ElfEditor, symbol: number, anchor: number): void {
  editor.symbolNames[symbol] = 0;
  editor.symbols.set(
    symbol,
    0,
    C.STB_LOCAL,
    anchor === C.SHN_UNDEF ? C.STT_NOTYPE : C.STT_SECTION,
    C.STV_DEFAULT,
    anchor,
  );
  editor.symbols.setExtent(symbol, 0, 0);
}
