// The entries of `SHT_REL` and `SHT_RELA` sections, in either class and byte order.
import { addToWord, dataViewOf, readWord, writeWord } from "../bytes.js";
import type { ElfTarget } from "./machine.js";

/** An `Elf32_Rel` has 24 bits for the symbol. */
export const MAX_ELF32_SYMBOLS = 2 ** 24;
/** The offset of the second half of `r_info` in the 64-bit form. */
const INFO_SECOND_HALF = 12;

/**
 * Reads and patches `Rel` or `Rela` entries, each given by its offset in a view. There are hundreds of thousands of
 * small relocation tables in a large job, so no object is made for each.
 */
export class RelocationFormat {
  readonly entrySize: number;
  private readonly wordSize: number;
  private readonly littleEndian: boolean;
  /** In the 64-bit form, `r_info` is two 32-bit halves. */
  private readonly symbolField: number;
  private readonly typeField: number;

  constructor(
    { wordSize, littleEndian }: ElfTarget,
    readonly hasAddend: boolean,
  ) {
    this.wordSize = wordSize;
    this.littleEndian = littleEndian;
    this.entrySize = (hasAddend ? 3 : 2) * wordSize;
    this.symbolField = wordSize === 8 && littleEndian ? INFO_SECOND_HALF : wordSize;
    this.typeField = wordSize === 8 && !littleEndian ? INFO_SECOND_HALF : wordSize;
  }

  offset(view: DataView, at: number): number {
    return readWord(view, at, this.wordSize, this.littleEndian);
  }

  symbol(view: DataView, at: number): number {
    const word = view.getUint32(at + this.symbolField, this.littleEndian);
    return this.wordSize === 8 ? word : word >>> 8;
  }

  type(view: DataView, at: number): number {
    const word = view.getUint32(at + this.typeField, this.littleEndian);
    return this.wordSize === 8 ? word : word & 0xff;
  }

  setOffset(view: DataView, at: number, offset: number): void {
    writeWord(view, at, this.wordSize, offset, this.littleEndian);
  }

  setSymbol(view: DataView, at: number, symbol: number): void {
    const word = this.wordSize === 8 ? symbol : (symbol << 8) | this.type(view, at);
    view.setUint32(at + this.symbolField, word, this.littleEndian);
  }

  setType(view: DataView, at: number, type: number): void {
    const word = this.wordSize === 8 ? type : (this.symbol(view, at) << 8) | type;
    view.setUint32(at + this.typeField, word, this.littleEndian);
  }

  setAddend(view: DataView, at: number, addend: number): void {
    writeWord(view, at + 2 * this.wordSize, this.wordSize, addend, this.littleEndian);
  }

  /** Takes the halves apart, since a double cannot hold all 64 bits. The 32-bit form has only the lower. */
  setAddendHalves(view: DataView, at: number, low: number, high: number): void {
    const { wordSize, littleEndian } = this;
    this.setAddend(view, at, low);
    if (wordSize === 8) view.setInt32(at + 2 * wordSize + (littleEndian ? 4 : 0), high, littleEndian);
  }

  /** Entries for one place keep their order, since they are applied one after another. */
  sortByOffset(entries: Uint8Array): void {
    const { entrySize } = this;
    const view = dataViewOf(entries);
    let at = entrySize;
    while (at < entries.length && this.offset(view, at - entrySize) <= this.offset(view, at)) at += entrySize;
    if (at >= entries.length) return;
    const starts = Array.from({ length: entries.length / entrySize }, (_, i) => i * entrySize);
    starts.sort((a, b) => this.offset(view, a) - this.offset(view, b));
    entries.set(Buffer.concat(starts.map((start) => entries.subarray(start, start + entrySize))));
  }

  addToAddend(view: DataView, at: number, delta: number): void {
    addToWord(view, at + 2 * this.wordSize, this.wordSize, delta, this.littleEndian);
  }
}
