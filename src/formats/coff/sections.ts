// The section table of a COFF object, read where it lies.
import { checkedView, dataViewOf, NO_BYTES, startsWith } from "../bytes.js";
import * as C from "./constants.js";
import { type CoffStrings, shortName } from "./string-table.js";

const { SECTION, SECTION_HEADER_SIZE } = C;
const MAX_RELOCATION_COUNT = 0xffff;
const SLASH = "/".charCodeAt(0);

/** A section is known by its number, which counts from 1, as in symbols. */
export class CoffSections {
  readonly table: Uint8Array;
  private readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    start: number,
    readonly count: number,
    private readonly strings: CoffStrings,
    private readonly place: string,
  ) {
    this.table = checkedView(bytes, start, count * SECTION_HEADER_SIZE, place, "the section table");
    this.view = dataViewOf(this.table);
  }

  /** Whether a number that comes from the file is a section's. */
  has(section: number): boolean {
    return section >= 1 && section <= this.count;
  }

  name(section: number): string {
    const offset = this.nameOffset(section);
    return offset === undefined ? shortName(this.table, headerOf(section)) : this.strings.textAt(offset);
  }

  nameStartsWith(section: number, prefix: string): boolean {
    const offset = this.nameOffset(section);
    if (offset !== undefined) return startsWith(this.strings.bytes, prefix, offset);
    return prefix.length <= C.SHORT_NAME_SIZE && startsWith(this.table, prefix, headerOf(section));
  }

  /** The sections whose names begin so. */
  named(prefix: string): number[] {
    return this.where((section) => this.nameStartsWith(section, prefix));
  }

  where(test: (section: number) => boolean): number[] {
    const found: number[] = [];
    for (let section = 1; section <= this.count; section++) if (test(section)) found.push(section);
    return found;
  }

  flags(section: number): number {
    return this.field(section, SECTION.Characteristics);
  }

  isComdat(section: number): boolean {
    return (this.flags(section) & C.IMAGE_SCN_LNK_COMDAT) !== 0;
  }

  holdsCode(section: number): boolean {
    return (this.flags(section) & (C.IMAGE_SCN_CNT_CODE | C.IMAGE_SCN_MEM_EXECUTE)) !== 0;
  }

  /** Whether it is meant for the linker or a debugger, and not for the running program. */
  isMetadata(section: number): boolean {
    return (this.flags(section) & (C.IMAGE_SCN_LNK_INFO | C.IMAGE_SCN_LNK_REMOVE | C.IMAGE_SCN_MEM_DISCARDABLE)) !== 0;
  }

  size(section: number): number {
    return this.field(section, SECTION.SizeOfRawData);
  }

  /** Empty for uninitialized data. */
  contents(section: number): Uint8Array {
    return this.part(section, SECTION.PointerToRawData, this.size(section));
  }

  /** Where there are too many for the header to count, the first record is no relocation but holds their number. */
  relocations(section: number): Uint8Array {
    let count = this.view.getUint16(headerOf(section) + SECTION.NumberOfRelocations, true);
    if (count === MAX_RELOCATION_COUNT && this.flags(section) & C.IMAGE_SCN_LNK_NRELOC_OVFL) {
      const first = this.part(section, SECTION.PointerToRelocations, C.RELOCATION_SIZE);
      count = first.length === 0 ? 0 : dataViewOf(first).getUint32(0, true);
    }
    return this.part(section, SECTION.PointerToRelocations, count * C.RELOCATION_SIZE);
  }

  /** Only compilers that are older than CodeView's own line tables write these. */
  lineNumbers(section: number): Uint8Array {
    const count = this.view.getUint16(headerOf(section) + SECTION.NumberOfLinenumbers, true);
    return this.part(section, SECTION.PointerToLinenumbers, count * C.LINE_NUMBER_SIZE);
  }

  private part(section: number, pointer: number, size: number): Uint8Array {
    const offset = this.field(section, pointer);
    if (offset === 0 || size === 0) return NO_BYTES;
    return checkedView(this.bytes, offset, size, this.place, `section ${section}`);
  }

  /** Undefined for a name that lies in the header. */
  private nameOffset(section: number): number | undefined {
    if (this.table[headerOf(section)] !== SLASH) return undefined;
    const digits = shortName(this.table, headerOf(section)).slice(1);
    if (!digits.startsWith("/")) return parseInt(digits, 10);
    return Array.from(digits.slice(1)).reduce((value, digit) => 64 * value + C.BASE64_DIGITS.indexOf(digit), 0);
  }

  private field(section: number, offset: number): number {
    return this.view.getUint32(headerOf(section) + offset, true);
  }
}

/** Where a section's header lies in the table. */
export function headerOf(section: number): number {
  return (section - 1) * SECTION_HEADER_SIZE;
}

/** Calls `visit` with the symbol that each of a section's relocations names, and where in `records` that index lies. */
export function forEachTarget(records: Uint8Array, visit: (symbol: number, at: number) => void): void {
  const view = dataViewOf(records);
  for (let at = C.RELOCATION.SymbolTableIndex; at < records.length; at += C.RELOCATION_SIZE) {
    visit(view.getUint32(at, true), at);
  }
}
