// Gives each symbol of an object its new name, and the visibility and strength that the job asks for.
import { dataViewOf, startsWith } from "../../formats/bytes.js";
import * as C from "../../formats/macho/constants.js";
import { stemOf } from "../../formats/macho/name-stems.js";
import { CLASS_SYMBOL_PREFIX } from "../../formats/macho/objc-metadata.js";
import type { ObjectDraft } from "../../formats/macho/object-draft.js";
import { definesNoSymbols } from "../../formats/macho/section.js";
import type { SymbolTable } from "../../formats/macho/symbol-table.js";
import { NO_TABLE_INDEX, SymbolFlag } from "../../model/global-symbols.js";
import { scratchInt32s } from "../../workers/scratch-memory.js";
import { renameLocalClass } from "../objc/edit-object.js";
import { Change, type ObjectEdits } from "../renamer.js";

const NO_RECORD = -1;
/** dsymutil finds code by name, so the body of a definition that lost needs another name than the winner. */
const LOSER_SUFFIX = ".lost";
const ROOT_OR_WEAK = C.REFERENCED_DYNAMICALLY | C.N_NO_DEAD_STRIP | C.N_WEAK_DEF | C.N_WEAK_REF;
const IMPORT = { type: C.N_UNDF | C.N_EXT, sectionNumber: C.NO_SECT, desc: 0, value: 0 } as const;

export function rewriteSymbols(draft: ObjectDraft, edits: ObjectEdits): void {
  new SymbolRewriter(draft, edits).run();
}

class SymbolRewriter {
  private readonly old: SymbolTable;
  private readonly oldNames: DataView;
  private readonly newNames: DataView;
  /** By symbol: its record among the object's globals. */
  private readonly records: Int32Array;
  /** Where the names of local personality routines start. Linkers look those up among the globals. */
  private readonly personalityNames = new Set<number>();
  /** By definition that lost: the import that takes its place. */
  private readonly imports = new Map<number, number>();
  private renamedDefinitions: Map<string, number> | undefined;

  constructor(
    private readonly draft: ObjectDraft,
    private readonly edits: ObjectEdits,
  ) {
    const { globals } = edits;
    this.old = draft.object.symbols;
    this.oldNames = dataViewOf(this.old.strings);
    this.newNames = dataViewOf(edits.slice.newNames.text);
    this.records = scratchInt32s(this.old.count).fill(NO_RECORD);
    for (let record = 0; record < globals.count; record++) {
      const symbol = globals.tableIndex(record);
      if (symbol !== NO_TABLE_INDEX) this.records[symbol] = record;
      else if (globals.flags(record) & SymbolFlag.Personality) this.personalityNames.add(globals.nameStart(record));
    }
  }

  run(): void {
    const { old, draft } = this;
    for (let i = 0; i < old.count; i++) {
      const type = old.type(i);
      const kind = type & C.N_TYPE;
      if (type & C.N_STAB) this.rewriteStab(i);
      else if (kind === C.N_INDR) this.rewriteAlias(i);
      else if (this.records[i] !== NO_RECORD) this.rewriteGlobal(i, this.records[i]);
      else if (kind === C.N_SECT && draft.sections[draft.object.sectionIndexOf(i)].isDropped) draft.symbols.drop(i);
      else this.rewriteLocal(i);
    }
    // Unwind records and debug info describe the loser's own bytes.
    if (this.imports.size > 0) draft.substitute(this.imports, (section) => !definesNoSymbols(section));
  }

  /** An older `ld -r` marked its numbered literals as private externs, and lld would find those defined twice. */
  private rewriteLocal(i: number): void {
    const { old, draft } = this;
    draft.symbols.setNameOffset(i, this.addLocalName(i));
    if (old.type(i) === (C.N_SECT | C.N_EXT | C.N_PEXT)) draft.symbols.setTypeAndDesc(i, C.N_SECT, old.desc(i));
  }

  private rewriteGlobal(i: number, record: number): void {
    const { symbols } = this.draft;
    const changes = this.edits.changes(record);
    const nameOffset = this.addGlobalName(record);
    if (changes & Change.Lose) return this.yieldToWinner(i, nameOffset);
    symbols.setNameOffset(i, nameOffset);

    let type = this.old.type(i);
    let desc = this.old.desc(i);
    const kind = type & C.N_TYPE;
    // Only a definition has a visibility.
    if (kind === C.N_UNDF && this.old.value(i) === 0) return;
    if (changes & Change.Yield && kind === C.N_SECT) desc |= C.N_WEAK_DEF;
    if (changes & Change.Conceal) {
      type |= C.N_PEXT;
      // On a definition this bit lets the linker hide it, which is now done.
      if (kind === C.N_SECT) desc &= ~C.N_WEAK_REF;
    }
    symbols.setTypeAndDesc(i, type, desc);
  }

  /**
   * The definition becomes an import, which brings in the winner's member as a weak definition would not. Its bytes stay
   * under a local name, since without one they would join the atom before them.
   */
  private yieldToWinner(i: number, nameOffset: number): void {
    const { old } = this;
    const { symbols } = this.draft;
    if ((old.type(i) & C.N_TYPE) !== C.N_SECT) return symbols.set(i, { ...IMPORT, nameOffset });
    this.imports.set(i, symbols.add({ ...IMPORT, nameOffset }));
    symbols.setTypeAndDesc(i, C.N_SECT, old.desc(i) & ~ROOT_OR_WEAK);
    symbols.setNameOffset(
      i,
      this.edits.stripsNames ? this.addLocalName(i) : symbols.addName(old.name(i) + LOSER_SUFFIX),
    );
  }

  /** The value of an `N_INDR` symbol is the offset of its target's name. */
  private rewriteAlias(i: number): void {
    const { symbols } = this.draft;
    const record = this.records[i];
    const isExternal = (this.old.type(i) & C.N_EXT) !== 0;
    // A local alias has a record only for its target.
    symbols.setValue(i, this.addGlobalName(isExternal ? record + 1 : record));
    if (isExternal) this.rewriteGlobal(i, record);
    else symbols.setNameOffset(i, this.addLocalName(i));
  }

  /**
   * The debug map from Apple's `ld -r` leads dsymutil to the original objects, so it keeps their names. Only a global
   * variable's entry is tied to its symbol by name, and it gets the address in its place.
   */
  private rewriteStab(i: number): void {
    const { old } = this;
    const { symbols } = this.draft;
    if (this.edits.slice.stripDebug) return symbols.drop(i);
    const variable = old.type(i) === C.N_GSYM ? this.renamedDefinitionOf(old.name(i)) : undefined;
    if (variable === undefined) return symbols.setNameOffset(i, this.addOldName(i));
    // A common has no address yet.
    if ((old.type(variable) & C.N_TYPE) !== C.N_SECT) return symbols.drop(i);
    const [sectionNumber, value] = [old.sectionNumber(variable), old.value(variable)];
    symbols.set(i, { nameOffset: this.addOldName(i), type: C.N_STSYM, sectionNumber, desc: 0, value });
  }

  private renamedDefinitionOf(name: string): number | undefined {
    if (this.renamedDefinitions === undefined) {
      const { globals } = this.edits;
      this.renamedDefinitions = new Map();
      for (let record = 0; record < globals.count; record++) {
        if (!globals.isListed(record) || !this.edits.isRenamed(record)) continue;
        this.renamedDefinitions.set(this.old.name(globals.tableIndex(record)), globals.tableIndex(record));
      }
    }
    return this.renamedDefinitions.get(name);
  }

  /** These three add a name to the new string table, and return its offset. */
  private addGlobalName(record: number): number {
    const { edits, draft } = this;
    if (edits.isRenamed(record)) return draft.symbols.copyName(this.newNames, edits.newNameStart(record));
    return draft.symbols.copyName(this.oldNames, edits.globals.nameStart(record));
  }

  private addLocalName(i: number): number {
    const { old, edits, draft } = this;
    const start = old.nameOffset(i);
    const { objC } = edits.slice;
    if (!edits.stripsNames && objC !== undefined && startsWith(old.strings, CLASS_SYMBOL_PREFIX, start)) {
      return draft.symbols.addName(renameLocalClass(old.name(i), objC));
    }
    if (!edits.stripsNames || this.personalityNames.has(start)) return this.addOldName(i);
    const name = old.strings.subarray(start, start + old.nameLength(i));
    const section = (old.type(i) & C.N_TYPE) === C.N_SECT ? draft.object.sections[old.sectionNumber(i) - 1] : undefined;
    return draft.symbols.addName(edits.anonymize(() => old.name(i), stemOf(name, section?.name).text));
  }

  /** Offset 0 means no name, although the string table of Apple's `ld -r` has a space there. */
  private addOldName(i: number): number {
    const start = this.old.nameOffset(i);
    return start === 0 ? 0 : this.draft.symbols.copyName(this.oldNames, start);
  }
}
