// Reads a relocatable ELF object where it lies. A section is an index, and each field of its header is read on demand.
import { ArweldError, malformed } from "../../messages/errors.js";
import { checkedView, dataViewOf, NO_BYTES, readWord, startsWith } from "../bytes.js";
import * as C from "./constants.js";
import { EI, type Layouts, layoutsFor } from "./layouts.js";
import type { ElfTarget } from "./machine.js";
import { RelocationFormat } from "./relocations.js";
import { StringTable } from "./string-table.js";
import { SymbolTable } from "./symbol-table.js";

/** An `ET_REL` file of either class and byte order. Every section's contents are known to lie inside it. */
export class ElfObject {
  /** The whole file. */
  readonly view: DataView;
  readonly target: ElfTarget;
  readonly flags: number;
  readonly sectionCount: number;
  readonly sectionNames: StringTable;
  readonly symbols: SymbolTable;
  readonly headersStart: number;
  /** The sections that hold those tables. Each is 0 if there is none. */
  readonly sectionNamesSection: number;
  readonly symbolTableSection: number;
  readonly extendedIndexSection: number;
  /** If so, its relocations can be read only after `openWithoutCrel`. */
  readonly hasCrel: boolean;
  private readonly fields: Layouts["shdr"];
  /** Where the lower half of `sh_flags` lies in a header. */
  private readonly flagsField: number;
  private readonly littleEndian: boolean;
  private readonly rel: RelocationFormat;
  private readonly rela: RelocationFormat;

  constructor(
    readonly bytes: Uint8Array,
    readonly place: string,
  ) {
    this.view = dataViewOf(bytes);
    this.target = readTarget(bytes, place);
    const { view, target } = this;
    const { wordSize, littleEndian } = target;
    const { ehdr, shdr } = layoutsFor(wordSize);
    this.littleEndian = littleEndian;
    this.fields = shdr;
    this.flagsField = shdr.sh_flags + (littleEndian ? 0 : wordSize - 4);
    this.flags = view.getUint32(ehdr.e_flags, littleEndian);
    this.rel = new RelocationFormat(target, false);
    this.rela = new RelocationFormat(target, true);

    this.headersStart = readWord(view, ehdr.e_shoff, wordSize, littleEndian);
    if (this.headersStart === 0 || view.getUint16(ehdr.e_shentsize, littleEndian) !== shdr.size) {
      throw malformed(place, "the section headers are missing or have the wrong size");
    }
    // What does not fit in the file header's 16-bit fields is kept in the first section header.
    checkedView(bytes, this.headersStart, shdr.size, place, "the section header table");
    this.sectionCount = view.getUint16(ehdr.e_shnum, littleEndian) || this.size(0);
    checkedView(bytes, this.headersStart, this.sectionCount * shdr.size, place, "the section header table");
    const namesIndex = view.getUint16(ehdr.e_shstrndx, littleEndian);
    const { symbols, extendedIndexes, hasCrel } = this.checkSections();
    this.hasCrel = hasCrel;
    this.symbolTableSection = symbols;
    this.extendedIndexSection = extendedIndexes;
    this.sectionNamesSection = namesIndex === C.SHN_XINDEX ? this.link(0) : namesIndex;
    this.sectionNames = this.stringTable(this.sectionNamesSection);
    const names = this.stringTable(symbols === 0 ? 0 : this.link(symbols));
    this.symbols = new SymbolTable(
      this.contents(symbols),
      this.contents(extendedIndexes),
      names,
      this.sectionCount,
      target,
      place,
    );
  }

  nameOffset(i: number): number {
    return this.sectionNames.checked(this.uint32(i, this.fields.sh_name));
  }

  name(i: number): string {
    return this.sectionNames.text(this.nameOffset(i));
  }

  /** End `ascii` with "\0" to ask for the whole name. */
  nameStartsWith(i: number, ascii: string): boolean {
    return startsWith(this.sectionNames.bytes, ascii, this.nameOffset(i));
  }

  type(i: number): number {
    return this.uint32(i, this.fields.sh_type);
  }

  /** The lower 32 bits, which hold every flag that has a meaning so far. */
  sectionFlags(i: number): number {
    return this.uint32(i, this.flagsField);
  }

  /** The upper half of an ELF64 section's flags. */
  highFlags(i: number): number {
    return this.target.wordSize === 4 ? 0 : this.uint32(i, this.fields.sh_flags + (this.littleEndian ? 4 : 0));
  }

  offset(i: number): number {
    return this.word(i, this.fields.sh_offset);
  }

  size(i: number): number {
    return this.word(i, this.fields.sh_size);
  }

  /** How many bytes of the file it takes. */
  fileSize(i: number): number {
    return hasContents(this.type(i)) ? this.size(i) : 0;
  }

  link(i: number): number {
    return this.checkedSection(this.uint32(i, this.fields.sh_link), i);
  }

  info(i: number): number {
    return this.uint32(i, this.fields.sh_info);
  }

  alignment(i: number): number {
    return this.word(i, this.fields.sh_addralign) || 1;
  }

  entrySize(i: number): number {
    return this.word(i, this.fields.sh_entsize);
  }

  contents(i: number): Uint8Array {
    if (i === 0 || !hasContents(this.type(i))) return NO_BYTES;
    const offset = this.offset(i);
    return this.bytes.subarray(offset, offset + this.size(i));
  }

  holdsRelocations(i: number): boolean {
    const type = this.type(i);
    return type === C.SHT_RELA || type === C.SHT_REL || type === C.SHT_CREL;
  }

  /** Whether its `sh_info` is the number of a section, which `relocatedSection` returns. */
  appliesToSection(i: number): boolean {
    return this.holdsRelocations(i) || (this.sectionFlags(i) & C.SHF_INFO_LINK) !== 0;
  }

  /** For a relocation section: the section that it patches, and the form of its entries. */
  relocatedSection(i: number): number {
    return this.checkedSection(this.info(i), i);
  }

  relocationFormat(i: number): RelocationFormat {
    return this.type(i) === C.SHT_RELA ? this.rela : this.rel;
  }

  /** For an `SHT_GROUP` section. */
  isComdat(group: number): boolean {
    return this.size(group) >= C.GROUP_WORD_SIZE && (this.groupWord(group, 0) & C.GRP_COMDAT) !== 0;
  }

  groupSize(group: number): number {
    return Math.max(0, Math.floor(this.size(group) / C.GROUP_WORD_SIZE) - 1);
  }

  groupMember(group: number, i: number): number {
    return this.checkedSection(this.groupWord(group, i + 1), group);
  }

  groupSignature(group: number): number {
    const symbol = this.info(group);
    if (symbol === 0 || symbol >= this.symbols.count)
      throw malformed(this.place, `section group ${group} has no signature`);
    return symbol;
  }

  private groupWord(group: number, i: number): number {
    return this.view.getUint32(this.offset(group) + i * C.GROUP_WORD_SIZE, this.littleEndian);
  }

  private checkSections(): { symbols: number; extendedIndexes: number; hasCrel: boolean } {
    const tables = { symbols: 0, extendedIndexes: 0, hasCrel: false };
    for (let i = 1; i < this.sectionCount; i++) {
      const type = this.type(i);
      if (hasContents(type) && this.offset(i) + this.size(i) > this.bytes.length) {
        throw malformed(this.place, `section ${i} runs past the end of the file`);
      }
      if (type === C.SHT_SYMTAB && tables.symbols !== 0) throw malformed(this.place, "it has two symbol tables");
      if (type === C.SHT_SYMTAB) tables.symbols = i;
      if (type === C.SHT_SYMTAB_SHNDX) tables.extendedIndexes = i;
      if (type === C.SHT_CREL) tables.hasCrel = true;
    }
    return tables;
  }

  private stringTable(i: number): StringTable {
    return new StringTable(this.contents(this.checkedSection(i, 0)), this.place);
  }

  private checkedSection(index: number, referrer: number): number {
    if (index < this.sectionCount) return index;
    throw malformed(
      this.place,
      `${referrer === 0 ? "the header" : `section ${referrer}`} names section ${index}, which does not exist`,
    );
  }

  private uint32(i: number, field: number): number {
    return this.view.getUint32(this.headersStart + i * this.fields.size + field, this.littleEndian);
  }

  private word(i: number, field: number): number {
    return readWord(
      this.view,
      this.headersStart + i * this.fields.size + field,
      this.target.wordSize,
      this.littleEndian,
    );
  }
}

function hasContents(type: number): boolean {
  return type !== C.SHT_NOBITS && type !== C.SHT_NULL;
}

export function readTarget(bytes: Uint8Array, place: string): ElfTarget {
  const wordSize = bytes[EI.CLASS] === C.ELFCLASS64 ? 8 : 4;
  const littleEndian = bytes[EI.DATA] === C.ELFDATA2LSB;
  const { ehdr } = layoutsFor(wordSize);
  const header = dataViewOf(checkedView(bytes, 0, ehdr.size, place, "the ELF header"));
  if (
    ![C.ELFCLASS32, C.ELFCLASS64].includes(bytes[EI.CLASS]) ||
    ![C.ELFDATA2LSB, C.ELFDATA2MSB].includes(bytes[EI.DATA])
  ) {
    throw malformed(place, "the ELF header names no known class and byte order");
  }
  if (header.getUint16(ehdr.e_type, littleEndian) !== C.ET_REL) {
    throw new ArweldError("not-a-library", {
      place,
      reason: "this is a shared library or an executable, not an object",
      remedy: "Only static libraries and objects can be merged: pass the library's static build.",
    });
  }
  return { wordSize, littleEndian, machine: header.getUint16(ehdr.e_machine, littleEndian) };
}
