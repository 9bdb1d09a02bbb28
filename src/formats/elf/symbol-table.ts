// Reads and writes ELF symbol tables, with the extended section indexes that large objects need.
import { malformed } from "../../messages/errors.js";
import { addToWord, dataViewOf, NO_BYTES, readWord, writeWord } from "../bytes.js";
import * as C from "./constants.js";
import { type Layouts, layoutsFor } from "./layouts.js";
import type { ElfTarget } from "./machine.js";
import type { StringTable } from "./string-table.js";

export const EXTENDED_INDEX_SIZE = 4;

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

  /** An edited copy of this table. */
  withRecords(records = NO_BYTES, extendedIndexes = NO_BYTES): SymbolTable {
    return new SymbolTable(records, extendedIndexes, this.strings, this.sectionCount, this.target, this.place);
  }

  nameOffset(i: number): number {
    return this.strings.checked(this.view.getUint32(i * this.fields.size + this.fields.st_name, this.littleEndian));
  }

  /** This decodes a string, so it is for messages and rare cases only. */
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
    return this.other(i) & C.VISIBILITY_BITS;
  }

  /** The section that defines a symbol, or `SHN_UNDEF` if it is in none: it is undefined, absolute or common. */
  section(i: number): number {
    let index = this.shndx(i);
    if (index >= C.SHN_LORESERVE) {
      if (index !== C.SHN_XINDEX) return C.SHN_UNDEF;
      const present = (i + 1) * EXTENDED_INDEX_SIZE <= this.extendedIndexes.byteLength;
      index = present ? this.extendedIndexes.getUint32(i * EXTENDED_INDEX_SIZE, this.littleEndian) : Infinity;
    }
    if (index >= this.sectionCount) throw malformed(this.place, `symbol ${i} lies in a section that does not exist`);
    return index;
  }

  /**
   * The value, such as `SHN_ABS`, that a symbol has in place of a section, or else `SHN_UNDEF`. It is kept apart from
   * `section` because with extended indexes 0xfff1 is also the number of an ordinary section.
   */
  reservedIndex(i: number): number {
    if (this.section(i) !== C.SHN_UNDEF) return C.SHN_UNDEF;
    const index = this.shndx(i);
    return index === C.SHN_XINDEX ? C.SHN_UNDEF : index;
  }

  isUndefined(i: number): boolean {
    return this.section(i) === C.SHN_UNDEF && this.reservedIndex(i) === C.SHN_UNDEF;
  }

  isCommon(i: number): boolean {
    const index = this.reservedIndex(i);
    return index === C.SHN_COMMON || (index === C.SHN_X86_64_LCOMMON && this.target.machine === C.EM_X86_64);
  }

  isAbsolute(i: number): boolean {
    return this.reservedIndex(i) === C.SHN_ABS;
  }

  value(i: number): number {
    return readWord(this.view, i * this.fields.size + this.fields.st_value, this.target.wordSize, this.littleEndian);
  }

  size(i: number): number {
    return readWord(this.view, i * this.fields.size + this.fields.st_size, this.target.wordSize, this.littleEndian);
  }

  private shndx(i: number): number {
    return this.view.getUint16(i * this.fields.size + this.fields.st_shndx, this.littleEndian);
  }
}

/** The type that a reference to a symbol of this type has. */
export function referenceType(type: number): number {
  if (type === C.STT_GNU_IFUNC) return C.STT_FUNC;
  if (type === C.STT_COMMON) return C.STT_OBJECT;
  return type === C.STT_OBJECT || type === C.STT_FUNC || type === C.STT_TLS ? type : C.STT_NOTYPE;
}

/** Fills in a zeroed or copied part of a symbol table and, if the object needs one, of its `SHT_SYMTAB_SHNDX`. */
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

  set(i: number, name: number, binding: number, type: number, other: number, section: number = C.SHN_UNDEF): void {
    this.setName(i, name);
    this.setKind(i, binding, type, other);
    this.setSection(i, section);
  }

  setName(i: number, name: number): void {
    this.view.setUint32(i * this.fields.size + this.fields.st_name, name, this.target.littleEndian);
  }

  setKind(i: number, binding: number, type: number, other: number): void {
    const { view, fields } = this;
    view.setUint8(i * fields.size + fields.st_info, (binding << 4) | type);
    view.setUint8(i * fields.size + fields.st_other, other);
  }

  setSection(i: number, section: number): void {
    // st_shndx has 16 bits, and values from SHN_LORESERVE up mean something other than a section.
    const isExtended = section >= C.SHN_LORESERVE;
    this.setReservedIndex(i, isExtended ? C.SHN_XINDEX : section);
    if (isExtended || (i + 1) * EXTENDED_INDEX_SIZE <= this.extendedIndexes.byteLength) {
      this.extendedIndexes.setUint32(i * EXTENDED_INDEX_SIZE, isExtended ? section : 0, this.target.littleEndian);
    }
  }

  /** For a symbol that is in no section: `SHN_ABS`, `SHN_COMMON` or `SHN_UNDEF`. */
  setReservedIndex(i: number, index: number): void {
    this.view.setUint16(i * this.fields.size + this.fields.st_shndx, index, this.target.littleEndian);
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
