// The symbol table of an object that is being edited. A symbol keeps its old index until the table is encoded, and the
// string table is made anew, so it holds only the names that are still in use.
import { alignUp } from "../align.js";
import { bytesOf, dataViewOf, writeWord } from "../bytes.js";
import { compareCStrings, copyCString, cStringLength } from "../c-strings.js";
import * as C from "./constants.js";
import { NLIST, nlistSize, type SymbolTable, SymbolWriter } from "./symbol-table.js";
import type { ObjectDescription } from "./write-commands.js";

/** The new index of a symbol, or the new number of a section, that is left out. */
export const DROPPED = -1;

export interface EncodedSymbols {
  readonly records: Uint8Array;
  readonly strings: Uint8Array;
  readonly counts: ObjectDescription["symbolCounts"];
  /** By old index. */
  readonly newIndexes: Int32Array;
}

export interface NewSymbol {
  readonly nameOffset: number;
  readonly type: number;
  readonly sectionNumber: number;
  readonly desc: number;
  readonly value: number;
}

export class DraftSymbols {
  count: number;
  private readonly stride: number;
  private records: DataView;
  private strings: DataView;
  /** Offset 0 is the empty name. */
  private stringsSize = 1;
  private readonly dropped = new Set<number>();

  /** The old symbols start with offsets into the old string table, so each that stays must be given a name. */
  constructor(
    old: SymbolTable,
    private readonly pointerSize: number,
  ) {
    this.count = old.count;
    this.stride = nlistSize(pointerSize);
    this.records = withRoom(dataViewOf(old.records()), old.count * this.stride);
    this.strings = new DataView(new ArrayBuffer(old.strings.length + old.count * pointerSize + pointerSize));
  }

  type(i: number): number {
    return this.records.getUint8(i * this.stride + NLIST.n_type);
  }

  isDropped(i: number): boolean {
    return this.dropped.size > 0 && this.dropped.has(i);
  }

  /** Adds the string that starts at `start` and ends at a NUL to the string table, and returns its offset. */
  copyName(source: DataView, start: number): number {
    const offset = this.stringsSize;
    this.reserveStrings(cStringLength(source, start) + 1);
    this.stringsSize = copyCString(source, start, this.strings, offset);
    return offset;
  }

  addName(name: string): number {
    return this.copyName(dataViewOf(bytesOf(`${name}\0`)), 0);
  }

  setNameOffset(i: number, offset: number): void {
    this.records.setUint32(i * this.stride + NLIST.n_strx, offset, true);
  }

  setTypeAndDesc(i: number, type: number, desc: number): void {
    this.records.setUint8(i * this.stride + NLIST.n_type, type);
    this.records.setUint16(i * this.stride + NLIST.n_desc, desc, true);
  }

  setValue(i: number, value: number): void {
    writeWord(this.records, i * this.stride + NLIST.n_value, this.pointerSize, value, true);
  }

  set(i: number, { nameOffset, type, sectionNumber, desc, value }: NewSymbol): void {
    new SymbolWriter(new Uint8Array(this.records.buffer), this.pointerSize).set(
      i,
      nameOffset,
      type,
      sectionNumber,
      desc,
      value,
    );
  }

  /** Returns the symbol's index. */
  add(symbol: NewSymbol): number {
    const end = (this.count + 1) * this.stride;
    if (end > this.records.byteLength) this.records = withRoom(this.records, 2 * end);
    this.set(this.count, symbol);
    return this.count++;
  }

  drop(i: number): void {
    this.dropped.add(i);
  }

  /** `sectionNumbers` has the new number of each section, by its old one. */
  encode(sectionNumbers: Int32Array): EncodedSymbols {
    const { records: old, stride } = this;
    const { order, counts } = this.arrange();
    const records = new Uint8Array(order.length * stride);
    const view = dataViewOf(records);
    const newIndexes = new Int32Array(this.count).fill(DROPPED);
    for (let index = 0; index < order.length; index++) {
      const [from, to] = [order[index] * stride, index * stride];
      newIndexes[order[index]] = index;
      for (let at = 0; at < stride; at += 4) view.setInt32(to + at, old.getInt32(from + at, true), true);
      // A stab may use the field for something else than a section.
      const number = records[to + NLIST.n_sect];
      if (number < sectionNumbers.length) records[to + NLIST.n_sect] = Math.max(sectionNumbers[number], C.NO_SECT);
    }
    this.reserveStrings(this.pointerSize);
    const strings = new Uint8Array(this.strings.buffer, 0, alignUp(this.stringsSize, this.pointerSize));
    return { records, strings, counts, newIndexes };
  }

  /** The order that `LC_DYSYMTAB` describes: locals as they come, then definitions by name, then imports by name. */
  private arrange(): { order: number[]; counts: EncodedSymbols["counts"] } {
    const [locals, definitions, imports]: number[][] = [[], [], []];
    for (let i = 0; i < this.count; i++) {
      if (this.isDropped(i)) continue;
      const type = this.type(i);
      if (type & C.N_STAB || !(type & C.N_EXT)) locals.push(i);
      else ((type & C.N_TYPE) === C.N_UNDF ? imports : definitions).push(i);
    }
    const nameOf = (i: number): number => this.records.getUint32(i * this.stride + NLIST.n_strx, true);
    const byName = (a: number, b: number): number => compareCStrings(this.strings, nameOf(a), nameOf(b));
    return {
      order: locals.concat(definitions.sort(byName), imports.sort(byName)),
      counts: { local: locals.length, external: definitions.length, undefined: imports.length },
    };
  }

  private reserveStrings(size: number): void {
    const end = this.stringsSize + size;
    if (end > this.strings.byteLength) this.strings = withRoom(this.strings, 2 * end);
  }
}

/** A copy in a buffer of its own. */
function withRoom(view: DataView, size: number): DataView {
  const bytes = new Uint8Array(size);
  bytes.set(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
  return new DataView(bytes.buffer);
}
