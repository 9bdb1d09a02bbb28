import { malformed } from "../../messages/errors.js";
import { addToWord, dataViewOf, readWord, writeWord } from "../bytes.js";
import { SHN_LORESERVE, SHN_UNDEF, SHN_XINDEX, VISIBILITY_BITS } from "./constants.js";
import { type Layouts, layoutsFor } from "./layouts.js";
import type { ElfTarget } from "./machine.js";
import type { StringTable } from "./string-table.js";

export const EXTENDED_INDEX_SIZE = 4;

/**
 * Where a symbol is: a section's index or, if negative, minus a reserved `SHN_*` value. With extended indexes
 * 0xfff1 is an ordinary section, so the two kinds must not share a range.
 */
export type SymbolHome = number;

/** `Elf32_Sym` or `Elf64_Sym` records, read where they lie. */
export class SymbolTable {
  readonly count: number;
  readonly view: DataView;
  private readonly extendedIndexes: DataView;
  private readonly fields: Layouts["sym"];
  private readonly littleEndian: boolean;

  constructor(
    records: Uint8Array,
    extendedIndexes: Uint8Array,
    readonly strings: StringTable,
    private readonly sectionCount: number,
    private readonly target: ElfTarget,
    private readonly place: string,
  ) {
    this.view = dataViewOf(records);
    this.extendedIndexes = dataViewOf(extendedIndexes);
    this.fields = layoutsFor(target.wordSize).sym;
    this.littleEndian = target.littleEndian;
    this.count = Math.floor(records.length / this.fields.size);
  }

  nameOffset(i: number): number {
    return this.strings.checked(this.view.getUint32(i * this.fields.size + this.fields.st_name, this.littleEndian));
  }

  /** For messages. */
  name(i: number): string {
    return this.strings.text(this.nameOffset(i));
  }

  binding(i: number): number {
    return this.view.getUint8(i * this.fields.size + this.fields.st_info) >> 4;
  }

  type(i: number): number {
    return this.view.getUint8(i * this.fields.size + this.fields.st_info) & 0xf;
  }

  other(i: number): number {
    return this.view.getUint8(i * this.fields.size + this.fields.st_other);
  }

  visibility(i: number): number {
    return this.other(i) & VISIBILITY_BITS;
  }

  home(i: number): SymbolHome {
    let index = this.view.getUint16(i * this.fields.size + this.fields.st_shndx, this.littleEndian);
    if (index >= SHN_LORESERVE) {
      if (index !== SHN_XINDEX) return -index;
      const present = (i + 1) * EXTENDED_INDEX_SIZE <= this.extendedIndexes.byteLength;
      index = present ? this.extendedIndexes.getUint32(i * EXTENDED_INDEX_SIZE, this.littleEndian) : Infinity;
    }
    if (index >= this.sectionCount) throw malformed(this.place, `symbol ${i} lies in a section that does not exist`);
    return index;
  }

  value(i: number): number {
    return readWord(this.view, i * this.fields.size + this.fields.st_value, this.target.wordSize, this.littleEndian);
  }

  size(i: number): number {
    return readWord(this.view, i * this.fields.size + this.fields.st_size, this.target.wordSize, this.littleEndian);
  }
}

/** Fills in a zeroed part of a symbol table and, if the object needs one, of its `SHT_SYMTAB_SHNDX`. */
export class SymbolWriter {
  private readonly view: DataView;
  private readonly extendedIndexes: DataView;
  private readonly fields: Layouts["sym"];

  constructor(
    records: Uint8Array,
    extendedIndexes: Uint8Array,
    private readonly target: ElfTarget,
  ) {
    this.view = dataViewOf(records);
    this.extendedIndexes = dataViewOf(extendedIndexes);
    this.fields = layoutsFor(target.wordSize).sym;
  }

  set(i: number, name: number, binding: number, type: number, other: number, home: SymbolHome = SHN_UNDEF): void {
    const { view, fields } = this;
    const { littleEndian } = this.target;
    const at = i * fields.size;
    view.setUint32(at + fields.st_name, name, littleEndian);
    view.setUint8(at + fields.st_info, (binding << 4) | type);
    view.setUint8(at + fields.st_other, other);
    // st_shndx has 16 bits, and values from SHN_LORESERVE up mean something other than a section.
    view.setUint16(at + fields.st_shndx, home >= SHN_LORESERVE ? SHN_XINDEX : Math.abs(home), littleEndian);
    if (home >= SHN_LORESERVE) this.extendedIndexes.setUint32(i * EXTENDED_INDEX_SIZE, home, littleEndian);
  }

  setExtent(i: number, value: number, size: number): void {
    const { wordSize, littleEndian } = this.target;
    writeWord(this.view, i * this.fields.size + this.fields.st_value, wordSize, value, littleEndian);
    writeWord(this.view, i * this.fields.size + this.fields.st_size, wordSize, size, littleEndian);
  }

  /** Takes the value and size of another table's symbol, with all their bits, and moves the value by `shift`. */
  copyExtent(i: number, from: SymbolTable, symbol: number, shift: number): void {
    const { wordSize, littleEndian } = this.target;
    const to = i * this.fields.size + this.fields.st_value;
    const source = symbol * this.fields.size + this.fields.st_value;
    // st_size follows st_value in both classes.
    for (let at = 0; at < 2 * wordSize; at += 4)
      this.view.setInt32(to + at, from.view.getInt32(source + at, true), true);
    if (shift !== 0) addToWord(this.view, to, wordSize, shift, littleEndian);
  }
}
