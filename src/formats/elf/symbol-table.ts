import { malformed } from "../../errors.js";
import { dataViewOf, readWord } from "../bytes.js";
import type { ElfTarget } from "./machine.js";

const ELF32_SYM = { st_name: 0, st_value: 4, st_size: 8, st_info: 12, st_other: 13, st_shndx: 14, size: 16 };
const ELF64_SYM = { st_name: 0, st_value: 8, st_size: 16, st_info: 4, st_other: 5, st_shndx: 6, size: 24 };

/** `Elf32_Sym` or `Elf64_Sym` records, read where they lie. */
export class SymbolTable {
  readonly count: number;
  private readonly view: DataView;
  private readonly fields: typeof ELF64_SYM;
  /** Names start below this offset, so a NUL follows each of them. */
  private readonly stringsEnd: number;

  constructor(
    records: Uint8Array,
    readonly strings: Uint8Array,
    private readonly target: ElfTarget,
    private readonly place: string,
  ) {
    this.view = dataViewOf(records);
    this.fields = target.wordSize === 8 ? ELF64_SYM : ELF32_SYM;
    this.count = Math.floor(records.length / this.fields.size);
    this.stringsEnd = strings.lastIndexOf(0) + 1;
  }

  nameOffset(i: number): number {
    const offset = this.view.getUint32(i * this.fields.size + this.fields.st_name, this.target.littleEndian);
    if (offset >= this.stringsEnd) throw malformed(this.place, `the name of symbol ${i} lies outside the string table`);
    return offset;
  }

  binding(i: number): number {
    return this.view.getUint8(i * this.fields.size + this.fields.st_info) >> 4;
  }

  type(i: number): number {
    return this.view.getUint8(i * this.fields.size + this.fields.st_info) & 0xf;
  }

  visibility(i: number): number {
    return this.view.getUint8(i * this.fields.size + this.fields.st_other) & 3;
  }

  shndx(i: number): number {
    return this.view.getUint16(i * this.fields.size + this.fields.st_shndx, this.target.littleEndian);
  }

  size(i: number): number {
    const { wordSize, littleEndian } = this.target;
    return readWord(this.view, i * this.fields.size + this.fields.st_size, wordSize, littleEndian);
  }
}
