// Writes the symbol table of an edited COFF object: a copy of the old one with new names, and then the added symbols.
import { bufferOf } from "../bytes.js";
import * as C from "./constants.js";
import type { AddedSymbol, CoffDraft, SymbolEdit } from "./draft.js";
import type { StringTableBuilder } from "./string-table.js";

const { SYMBOL, SYMBOL_END, SECTION_AUX, WEAK_AUX, FUNCTION_AUX } = C;
/** The second is for a big object from a 64-bit assembler. */
const FILE_NAME_OFFSETS = [4, 8];

/** `lineNumberShift` says how far a section's table of line numbers has moved in the file. */
export function encodeSymbols(
  draft: CoffDraft,
  strings: StringTableBuilder,
  lineNumberShift: (section: number) => number,
): Uint8Array {
  const { symbols, sections } = draft.object;
  const writer = new SymbolWriter(draft, strings);
  for (let i = 0; i < symbols.count; i = symbols.next(i)) {
    const section = symbols.section(i);
    writer.writeName(i);
    const edit = draft.symbolEdits.get(i);
    if (edit !== undefined) writer.setKind(i, edit);
    if (symbols.auxiliaryCount(i) === 0) continue;
    if (symbols.storageClass(i) === C.IMAGE_SYM_CLASS_FILE) writer.writeFileName(i);
    else if (!sections.has(section)) continue;
    else if (symbols.definesSection(i)) writer.describeSection(i, section);
    else if (symbols.type(i) === C.FUNCTION_TYPE) writer.moveLineNumbers(i, lineNumberShift(section));
  }
  let next = symbols.count;
  for (const symbol of draft.addedSymbols) next = writer.add(next, symbol);
  return writer.table;
}

class SymbolWriter {
  readonly table: Buffer;
  private readonly size: number;

  constructor(
    private readonly draft: CoffDraft,
    private readonly strings: StringTableBuilder,
  ) {
    this.size = draft.object.layout.symbolSize;
    this.table = bufferOf(new Uint8Array(draft.symbolCount * this.size));
    this.table.set(draft.object.symbols.table);
  }

  writeName(i: number): void {
    const { draft } = this;
    const { object } = draft;
    if (object.isSectionSymbol(i)) this.setName(i, draft.sectionNames[object.symbols.section(i)], true);
    else this.setName(i, draft.symbolNames[i] ?? object.symbols.name(i));
  }

  setKind(i: number, { storageClass, section }: SymbolEdit): void {
    const at = i * this.size;
    if (this.size === C.BIG.symbolSize) this.table.writeInt32LE(section, at + SYMBOL.SectionNumber);
    else this.table.writeUInt16LE(section & 0xffff, at + SYMBOL.SectionNumber);
    this.table[at + this.size - SYMBOL_END.StorageClass] = storageClass;
  }

  /** The name fills the auxiliary records, but GNU as puts a long one in the string table, and its offset after some zeros. */
  writeFileName(i: number): void {
    const { symbols } = this.draft.object;
    const at = (i + 1) * this.size;
    if (!this.draft.keepsFileNames) return void this.table.fill(0, at, symbols.next(i) * this.size);
    if (this.table.readUInt32LE(at) !== 0) return;
    const field = FILE_NAME_OFFSETS.map((offset) => at + offset).find((it) => this.table.readUInt32LE(it) !== 0);
    if (field === undefined) return;
    this.table.writeUInt32LE(this.strings.add(symbols.strings.textAt(this.table.readUInt32LE(field))), field);
  }

  describeSection(i: number, section: number): void {
    const at = (i + 1) * this.size;
    const contents = this.draft.sectionEdits.get(section)?.contents;
    if (contents === undefined) return;
    if (this.draft.isEmptied(section)) this.table.fill(0, at, at + this.size);
    this.table.writeUInt32LE(contents.length, at + SECTION_AUX.Length);
    this.table.writeUInt32LE(0, at + SECTION_AUX.CheckSum);
  }

  moveLineNumbers(i: number, shift: number): void {
    const at = (i + 1) * this.size + FUNCTION_AUX.PointerToLinenumber;
    const pointer = this.table.readUInt32LE(at);
    if (pointer !== 0) this.table.writeUInt32LE((pointer + shift) >>> 0, at);
  }

  /** Returns the index after it. */
  add(i: number, { name, type, weakDefault }: AddedSymbol): number {
    const end = (i + 1) * this.size;
    const storageClass = weakDefault === undefined ? C.IMAGE_SYM_CLASS_EXTERNAL : C.IMAGE_SYM_CLASS_WEAK_EXTERNAL;
    this.setName(i, name);
    this.setKind(i, { storageClass, section: C.IMAGE_SYM_UNDEFINED });
    this.table.writeUInt16LE(type, end - SYMBOL_END.Type);
    if (weakDefault === undefined) return i + 1;
    this.table[end - SYMBOL_END.NumberOfAuxSymbols] = 1;
    this.table.writeUInt32LE(weakDefault, end + WEAK_AUX.TagIndex);
    this.table.writeUInt32LE(C.IMAGE_WEAK_EXTERN_SEARCH_ALIAS, end + WEAK_AUX.Characteristics);
    return i + 2;
  }

  private setName(i: number, name: string, isSection = false): void {
    const { strings } = this;
    const at = i * this.size;
    this.table.fill(0, at, at + C.SHORT_NAME_SIZE);
    if (name.length <= C.SHORT_NAME_SIZE) this.table.write(name, at, "latin1");
    else this.table.writeUInt32LE(isSection ? strings.addOnce(name) : strings.add(name), at + SYMBOL.NameOffset);
  }
}
