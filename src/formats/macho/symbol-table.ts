// Reads and writes the `nlist` records of a Mach-O symbol table.
import { malformed } from "../../messages/errors.js";
import { bufferOf, dataViewOf, NO_BYTES, readWord, writeWord } from "../bytes.js";
import { cStringLength } from "../c-strings.js";

export const NLIST = { n_strx: 0, n_type: 4, n_sect: 5, n_desc: 6, n_value: 8 } as const;

export function nlistSize(pointerSize: number): number {
  return NLIST.n_value + pointerSize;
}

/** `nlist` or `nlist_64` records, read where they lie. */
export class SymbolTable {
  private readonly stride: number;
  private readonly stringsView: DataView;
  /** Names start below this offset, so a NUL follows each of them. */
  private readonly stringsEnd: number;

  /** The records must lie inside `view`. */
  constructor(
    private readonly view: DataView,
    private readonly start: number,
    readonly count: number,
    readonly strings: Uint8Array,
    private readonly pointerSize: number,
    private readonly place: string,
  ) {
    this.stride = nlistSize(pointerSize);
    this.stringsView = dataViewOf(strings);
    this.stringsEnd = strings.lastIndexOf(0) + 1;
  }

  /** The bytes of all records. */
  records(): Uint8Array {
    const { view, start, count, stride } = this;
    return count === 0 ? NO_BYTES : new Uint8Array(view.buffer, view.byteOffset + start, count * stride);
  }

  type(i: number): number {
    return this.view.getUint8(this.start + i * this.stride + NLIST.n_type);
  }

  /** Counts from 1. */
  sectionNumber(i: number): number {
    return this.view.getUint8(this.start + i * this.stride + NLIST.n_sect);
  }

  desc(i: number): number {
    return this.view.getUint16(this.start + i * this.stride + NLIST.n_desc, true);
  }

  value(i: number): number {
    return readWord(this.view, this.start + i * this.stride + NLIST.n_value, this.pointerSize, true);
  }

  /** An absolute symbol may use all 64 bits. */
  exactValue(i: number): bigint {
    const at = this.start + i * this.stride + NLIST.n_value;
    return this.pointerSize === 8 ? this.view.getBigUint64(at, true) : BigInt(this.view.getUint32(at, true));
  }

  nameOffset(i: number): number {
    return this.checkedString(this.view.getUint32(this.start + i * this.stride + NLIST.n_strx, true), i);
  }

  /** Where the name that an `N_INDR` symbol stands for starts. */
  aliasedNameOffset(i: number): number {
    return this.checkedString(this.value(i), i);
  }

  nameLength(i: number): number {
    return cStringLength(this.stringsView, this.nameOffset(i));
  }

  /** For messages. */
  name(i: number): string {
    const start = this.nameOffset(i);
    return bufferOf(this.strings).toString("utf8", start, start + this.nameLength(i));
  }

  /** Changes a symbol's `n_type` and `n_desc` in the bytes that the table was read from. */
  setTypeAndDesc(i: number, type: number, desc: number): void {
    this.view.setUint8(this.start + i * this.stride + NLIST.n_type, type);
    this.view.setUint16(this.start + i * this.stride + NLIST.n_desc, desc, true);
  }

  private checkedString(offset: number, i: number): number {
    if (offset >= this.stringsEnd) throw malformed(this.place, `the name of symbol ${i} lies outside the string table`);
    return offset;
  }
}

/** The log2 of a common symbol's alignment lives in `n_desc`; 0 leaves it to the linker. */
export function commonAlignmentLog2(desc: number): number {
  return (desc >> 8) & 0xf;
}

export function commonDesc(alignmentLog2: number): number {
  return alignmentLog2 << 8;
}

/** Fills in a symbol table whose size is planned. */
export class SymbolWriter {
  private readonly view: DataView;

  constructor(
    records: Uint8Array,
    private readonly pointerSize: number,
  ) {
    this.view = dataViewOf(records);
  }

  set(i: number, nameOffset: number, type: number, section: number, desc: number, value: number | bigint): void {
    const at = i * nlistSize(this.pointerSize);
    this.view.setUint32(at + NLIST.n_strx, nameOffset, true);
    this.view.setUint8(at + NLIST.n_type, type);
    this.view.setUint8(at + NLIST.n_sect, section);
    this.view.setUint16(at + NLIST.n_desc, desc, true);
    if (typeof value === "bigint" && this.pointerSize === 8) this.view.setBigUint64(at + NLIST.n_value, value, true);
    else writeWord(this.view, at + NLIST.n_value, this.pointerSize, Number(value), true);
  }
}
