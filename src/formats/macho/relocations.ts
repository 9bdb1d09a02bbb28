// Reads and writes `relocation_info` records. An entry is two words: the offset of the field to patch, and a word of
// bit fields, called `info` throughout, which is passed around as a number and taken apart by the functions here.

export const RELOCATION_SIZE = 8;
/** `r_symbolnum` has 24 bits. */
export const MAX_RELOCATION_SYMBOLS = 2 ** 24;
const SYMBOLNUM_MASK = MAX_RELOCATION_SYMBOLS - 1;
const PCREL = 1 << 24;
const LENGTH_SHIFT = 25;
const EXTERN = 1 << 27;
const TYPE_SHIFT = 28;

/** A plain pointer; type 0 on every architecture. */
export const RELOC_UNSIGNED = 0;

/** On i386 and 32-bit ARM: the entry holds more of the one before it. */
export const RELOC_PAIR = 1;

const R_SCATTERED = 0x80000000;

/** Whether an entry's first word is that of a `scattered_relocation_info`, whose second word is an address. */
export function isScattered(firstWord: number): boolean {
  return firstWord >= R_SCATTERED;
}

/** `relocation_info` records, read where they lie. */
export class RelocationTable {
  /** The records must lie inside `view`. */
  constructor(
    private readonly view: DataView,
    private readonly start: number,
    readonly count: number,
  ) {}

  /** The offset in its section of the field to patch. A scattered entry reads as 2^31 or more. */
  address(i: number): number {
    return this.view.getUint32(this.start + i * RELOCATION_SIZE, true);
  }

  /** The entry's second word; the functions below take it apart. */
  info(i: number): number {
    return this.view.getInt32(this.start + i * RELOCATION_SIZE + 4, true);
  }

  /** These two write to the bytes that the table was read from. */
  setAddress(i: number, address: number): void {
    this.view.setUint32(this.start + i * RELOCATION_SIZE, address, true);
  }

  setInfo(i: number, info: number): void {
    this.view.setInt32(this.start + i * RELOCATION_SIZE + 4, info, true);
  }

  /** The same entries in memory of their own. The table must not be empty. */
  copy(): RelocationTable {
    const { view, start, count } = this;
    const bytes = new Uint8Array(view.buffer, view.byteOffset + start, count * RELOCATION_SIZE).slice();
    return new RelocationTable(new DataView(bytes.buffer), 0, count);
  }

  isDescending(): boolean {
    const { view, start, count } = this;
    for (let at = start + (count - 1) * RELOCATION_SIZE; at > start; at -= RELOCATION_SIZE) {
      if (view.getUint32(at, true) > view.getUint32(at - RELOCATION_SIZE, true)) return false;
    }
    return true;
  }
}

/** A symbol index if the entry is extern, else a section number. */
export function symbolnumOf(info: number): number {
  return info & SYMBOLNUM_MASK;
}

/** An `ARM64_RELOC_ADDEND` entry holds a signed 24-bit addend in place of a symbol. */
export function addendOf(info: number): number {
  return (info << 8) >> 8;
}

export function isPcrel(info: number): boolean {
  return (info & PCREL) !== 0;
}

/** The field's size in bytes. */
export function widthOf(info: number): number {
  return 1 << ((info >> LENGTH_SHIFT) & 3);
}

export function isExtern(info: number): boolean {
  return (info & EXTERN) !== 0;
}

export function typeOf(info: number): number {
  return info >>> TYPE_SHIFT;
}

/** An entry that is not pc-relative and names nothing yet. */
export function relocationInfo(type: number, width: number): number {
  return (type << TYPE_SHIFT) | ((31 - Math.clz32(width)) << LENGTH_SHIFT);
}

export function asPcrel(info: number): number {
  return info | PCREL;
}

export function againstSymbol(info: number, symbol: number): number {
  return (info & ~SYMBOLNUM_MASK) | EXTERN | symbol;
}

export function againstSection(info: number, sectionNumber: number): number {
  return (info & ~(SYMBOLNUM_MASK | EXTERN)) | sectionNumber;
}

/** Appends entries to a relocation table whose size is planned. */
export class RelocationWriter {
  private at: number;

  /** `first` is the index in `view` of the first entry to write. */
  constructor(
    private readonly view: DataView,
    first: number,
  ) {
    this.at = first * RELOCATION_SIZE;
  }

  add(address: number, info: number): void {
    this.view.setUint32(this.at, address, true);
    this.view.setInt32(this.at + 4, info, true);
    this.at += RELOCATION_SIZE;
  }
}
