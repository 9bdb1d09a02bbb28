// The section table of a COFF object, read where it lies.
import { bufferOf, checkedView, dataViewOf, startsWith } from "../bytes.js";

const SECTION = { nameSize: 8, rawSize: 16, rawData: 20, characteristics: 36, size: 40 } as const;
const IMAGE_SCN_LNK_COMDAT = 0x1000;
const BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** Sections count from 0 here, though symbols number them from 1. */
export class CoffSections {
  private readonly table: Uint8Array;
  private readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    start: number,
    readonly count: number,
    private readonly strings: Uint8Array,
    private readonly place: string,
  ) {
    this.table = checkedView(bytes, start, count * SECTION.size, place, "the section table");
    this.view = dataViewOf(this.table);
  }

  /** The sections whose names begin so. */
  named(prefix: string): number[] {
    const found: number[] = [];
    for (let i = 0; i < this.count; i++) if (this.nameStartsWith(i, prefix)) found.push(i);
    return found;
  }

  contents(i: number): Uint8Array {
    const [offset, size] = [this.field(i, SECTION.rawData), this.field(i, SECTION.rawSize)];
    return checkedView(this.bytes, offset, size, this.place, `section ${i + 1}`);
  }

  isComdat(i: number): boolean {
    return i >= 0 && i < this.count && (this.field(i, SECTION.characteristics) & IMAGE_SCN_LNK_COMDAT) !== 0;
  }

  /** A long name lies in the string table, at an offset that follows "/" in decimal or "//" in base 64. */
  private nameStartsWith(i: number, prefix: string): boolean {
    const at = i * SECTION.size;
    if (!startsWith(this.table, "/", at))
      return prefix.length <= SECTION.nameSize && startsWith(this.table, prefix, at);
    const digits = bufferOf(this.table).toString("latin1", at + 1, at + SECTION.nameSize);
    const offset = digits.startsWith("/")
      ? Array.from(digits.slice(1)).reduce((value, digit) => 64 * value + BASE64_DIGITS.indexOf(digit), 0)
      : parseInt(digits, 10);
    return offset >= 0 && startsWith(this.strings, prefix, offset);
  }

  private field(i: number, offset: number): number {
    return this.view.getUint32(i * SECTION.size + offset, true);
  }
}
