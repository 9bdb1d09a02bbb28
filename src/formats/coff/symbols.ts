// The symbol table of a COFF object, read where it lies.
import { malformed } from "../../messages/errors.js";
import { dataViewOf, startsWith } from "../bytes.js";
import * as C from "./constants.js";
import { type CoffStrings, shortName } from "./string-table.js";

const { SYMBOL, SYMBOL_END, SECTION_AUX, WEAK_AUX } = C;

/** A symbol is known by its index. The auxiliary records that follow it take up indexes too, so walk with `next`. */
export class CoffSymbols {
  readonly table: Uint8Array;
  readonly count: number;
  private readonly view: DataView;
  private readonly recordSize: number;
  private readonly isBig: boolean;

  constructor(
    table: Uint8Array,
    layout: C.Layout,
    readonly strings: CoffStrings,
    private readonly place: string,
  ) {
    this.table = table;
    this.view = dataViewOf(table);
    this.recordSize = layout.symbolSize;
    this.isBig = layout === C.BIG;
    this.count = table.length / this.recordSize;
    let end = 0;
    while (end < this.count) end = this.next(end);
    if (end > this.count) throw malformed(place, "the symbol table ends in the middle of a symbol");
  }

  next(i: number): number {
    return i + 1 + this.auxiliaryCount(i);
  }

  auxiliaryCount(i: number): number {
    return this.table[(i + 1) * this.recordSize - SYMBOL_END.NumberOfAuxSymbols];
  }

  /** Where its name lies in the string table. Undefined for one that lies in the record. */
  nameOffset(i: number): number | undefined {
    const at = i * this.recordSize;
    const offset = this.view.getUint32(at + SYMBOL.NameOffset, true);
    return this.view.getUint32(at, true) === 0 && offset !== 0 ? offset : undefined;
  }

  name(i: number): string {
    const offset = this.nameOffset(i);
    return offset === undefined ? shortName(this.table, i * this.recordSize) : this.strings.textAt(offset);
  }

  nameBytes(i: number): Uint8Array {
    const offset = this.nameOffset(i);
    if (offset === undefined) return Buffer.from(this.name(i), "latin1");
    return this.strings.bytes.subarray(offset, offset + this.strings.lengthAt(offset));
  }

  nameStartsWith(i: number, prefix: string): boolean {
    const offset = this.nameOffset(i);
    if (offset !== undefined) return startsWith(this.strings.bytes, prefix, offset);
    return prefix.length <= C.SHORT_NAME_SIZE && startsWith(this.table, prefix, i * this.recordSize);
  }

  value(i: number): number {
    return this.view.getUint32(i * this.recordSize + SYMBOL.Value, true);
  }

  /** A section's number, which the caller must check, or `IMAGE_SYM_UNDEFINED` or a negative kind. */
  section(i: number): number {
    const at = i * this.recordSize + SYMBOL.SectionNumber;
    if (this.isBig) return this.view.getInt32(at, true);
    const number = this.view.getUint16(at, true);
    return number <= C.MAX_PLAIN_SECTIONS ? number : this.view.getInt16(at, true);
  }

  type(i: number): number {
    return this.view.getUint16((i + 1) * this.recordSize - SYMBOL_END.Type, true);
  }

  storageClass(i: number): number {
    return this.table[(i + 1) * this.recordSize - SYMBOL_END.StorageClass];
  }

  isExternal(i: number): boolean {
    return this.storageClass(i) === C.IMAGE_SYM_CLASS_EXTERNAL;
  }

  isWeakExternal(i: number): boolean {
    return this.storageClass(i) === C.IMAGE_SYM_CLASS_WEAK_EXTERNAL;
  }

  /** LLVM and GNU as make up such an external for a weak one's default. No other object refers to it. */
  isWeakDefault(i: number): boolean {
    return this.isExternal(i) && !this.isUndefined(i) && this.nameStartsWith(i, C.WEAK_DEFAULT);
  }

  /** `@feat.00` and its kin tell the linker about the object, even where an assembler has made them external. */
  describesObject(i: number): boolean {
    return this.section(i) === C.IMAGE_SYM_ABSOLUTE && this.nameStartsWith(i, "@");
  }

  /** An external that has no section but a value is a common, and the value is its size. */
  isUndefined(i: number): boolean {
    return this.section(i) === C.IMAGE_SYM_UNDEFINED && this.value(i) === 0;
  }

  /** Whether it stands for its section, and describes it in an auxiliary record. GNU as gives one to a function too. */
  definesSection(i: number): boolean {
    return this.storageClass(i) === C.IMAGE_SYM_CLASS_STATIC && this.auxiliaryCount(i) > 0 && this.type(i) === 0;
  }

  /** For a symbol that `definesSection`: what a linker does with two copies of that COMDAT. */
  selection(i: number): number {
    return this.table[(i + 1) * this.recordSize + SECTION_AUX.Selection];
  }

  /** For a symbol that `definesSection`: the section that an associative COMDAT stays or goes with. */
  associatedSection(i: number): number {
    const at = (i + 1) * this.recordSize;
    const high = this.isBig ? this.view.getUint16(at + SECTION_AUX.HighNumber, true) : 0;
    return high * 2 ** 16 + this.view.getUint16(at + SECTION_AUX.Number, true);
  }

  /** For a weak external: the symbol that stands in if nothing defines its name. */
  weakDefault(i: number): number {
    const tag = this.auxiliaryCount(i) > 0 ? this.auxiliaryWord(i, WEAK_AUX.TagIndex) : this.count;
    if (tag >= this.count) throw malformed(this.place, `weak external ${i} has no default`);
    return tag;
  }

  /** For a weak external: archivers list only this kind in their index. */
  isAlias(i: number): boolean {
    return (
      this.auxiliaryCount(i) > 0 && this.auxiliaryWord(i, WEAK_AUX.Characteristics) === C.IMAGE_WEAK_EXTERN_SEARCH_ALIAS
    );
  }

  private auxiliaryWord(i: number, offset: number): number {
    return this.view.getUint32((i + 1) * this.recordSize + offset, true);
  }
}
