import { ArweldError, malformed } from "../../errors.js";
import { checkedView, dataViewOf, NO_BYTES, readWord } from "../bytes.js";
import { ET_REL, SHT_NOBITS, SHT_SYMTAB } from "./constants.js";
import type { ElfTarget } from "./machine.js";
import { SymbolTable } from "./symbol-table.js";

const ELF32_EHDR = { e_type: 16, e_machine: 18, e_shoff: 32, e_shentsize: 46, e_shnum: 48, size: 52 };
const ELF64_EHDR = { e_type: 16, e_machine: 18, e_shoff: 40, e_shentsize: 58, e_shnum: 60, size: 64 };
const ELF32_SHDR = { sh_type: 4, sh_offset: 16, sh_size: 20, sh_link: 24, size: 40 };
const ELF64_SHDR = { sh_type: 4, sh_offset: 24, sh_size: 32, sh_link: 40, size: 64 };

/** An `ET_REL` file of either class and byte order. */
export class ElfObject {
  readonly target: ElfTarget;
  readonly sectionCount: number;
  readonly symbols: SymbolTable;
  private readonly fields: typeof ELF64_SHDR;
  private readonly headers: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    readonly place: string,
  ) {
    const [elfClass, byteOrder] = bytes.subarray(4, 6);
    const wordSize = elfClass === 2 ? 8 : 4;
    const littleEndian = byteOrder === 1;
    const ehdr = wordSize === 8 ? ELF64_EHDR : ELF32_EHDR;
    const header = dataViewOf(checkedView(bytes, 0, ehdr.size, place, "the ELF header"));
    if (![1, 2].includes(elfClass) || ![1, 2].includes(byteOrder)) {
      throw malformed(place, "the ELF header names no known class and byte order");
    }
    if (header.getUint16(ehdr.e_type, littleEndian) !== ET_REL) {
      throw new ArweldError("not-a-library", {
        place,
        reason: "this is a shared library or an executable, not an object",
        remedy: "Only static libraries and objects can be merged: pass the library's static build.",
      });
    }
    this.target = { wordSize, littleEndian, machine: header.getUint16(ehdr.e_machine, littleEndian) };
    this.fields = wordSize === 8 ? ELF64_SHDR : ELF32_SHDR;

    const start = readWord(header, ehdr.e_shoff, wordSize, littleEndian);
    const headersOf = (count: number): DataView =>
      dataViewOf(checkedView(bytes, start, count * this.fields.size, place, "the section header table"));
    if (start !== 0 && header.getUint16(ehdr.e_shentsize, littleEndian) !== this.fields.size) {
      throw malformed(place, "the section headers have the wrong size");
    }
    // A count that does not fit e_shnum is kept in the first header's sh_size.
    const shortCount = header.getUint16(ehdr.e_shnum, littleEndian);
    this.sectionCount =
      start === 0 ? 0 : shortCount || readWord(headersOf(1), this.fields.sh_size, wordSize, littleEndian);
    this.headers = headersOf(this.sectionCount);
    this.symbols = this.openSymbols();
  }

  sectionType(i: number): number {
    return this.headers.getUint32(i * this.fields.size + this.fields.sh_type, this.target.littleEndian);
  }

  sectionLink(i: number): number {
    const link = this.headers.getUint32(i * this.fields.size + this.fields.sh_link, this.target.littleEndian);
    if (link >= this.sectionCount) throw malformed(this.place, `section ${i} is linked to one that does not exist`);
    return link;
  }

  contents(i: number): Uint8Array {
    if (this.sectionType(i) === SHT_NOBITS) return NO_BYTES;
    const [offset, size] = [this.word(i, this.fields.sh_offset), this.word(i, this.fields.sh_size)];
    return checkedView(this.bytes, offset, size, this.place, `section ${i}`);
  }

  private word(i: number, field: number): number {
    return readWord(this.headers, i * this.fields.size + field, this.target.wordSize, this.target.littleEndian);
  }

  private openSymbols(): SymbolTable {
    for (let i = 0; i < this.sectionCount; i++) {
      if (this.sectionType(i) !== SHT_SYMTAB) continue;
      return new SymbolTable(this.contents(i), this.contents(this.sectionLink(i)), this.target, this.place);
    }
    return new SymbolTable(NO_BYTES, NO_BYTES, this.target, this.place);
  }
}
