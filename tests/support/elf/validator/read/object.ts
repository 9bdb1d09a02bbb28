import { stringAt } from "../../../macho-validator/read/cursor.js";
import { SHF, SHN, SHT } from "./constants.js";
import { layoutFor, type Field, type Layout } from "./layout.js";

export type Section = Record<Exclude<keyof Layout["section"], "name" | "bytes">, number> & {
  index: number;
  name: string;
};

export function isElf(bytes: Buffer): boolean {
  return bytes.toString("latin1", 0, 4) === "\x7fELF";
}

/** The header and section table of either class and byte order. What cannot be followed throws a RangeError. */
export class ElfObject {
  readonly layout: Layout;
  readonly littleEndian: boolean;
  readonly machine: number;
  readonly sections: Section[];

  constructor(readonly bytes: Buffer) {
    if (!isElf(bytes)) throw new RangeError("it is not ELF");
    this.layout = layoutFor(bytes[4] === 2 ? 8 : 4);
    this.littleEndian = bytes[5] === 1;
    this.machine = this.header("machine");

    const first = this.readSection(0);
    const count = this.header("shnum") || first.size;
    if (this.sectionHeaderAt(count) > bytes.length) throw new RangeError(`${count} section headers pass the end`);
    this.sections = Array.from({ length: count }, (_, index) => this.readSection(index));

    const names = this.header("shstrndx") === SHN.XINDEX ? first.link : this.header("shstrndx");
    const strings = this.strings(names);
    for (const section of this.sections) {
      section.name = strings(this.field(this.sectionHeaderAt(section.index), this.layout.section.name));
    }
  }

  unsigned(at: number, width: number): number {
    if (width < 8) return this.littleEndian ? this.bytes.readUIntLE(at, width) : this.bytes.readUIntBE(at, width);
    const [low, high] = this.littleEndian ? [at, at + 4] : [at + 4, at];
    return this.unsigned(low, 4) + this.unsigned(high, 4) * 2 ** 32;
  }

  signed(at: number, width: 4 | 8): number {
    if (width === 4) return this.unsigned(at, 4) | 0;
    return Number(this.littleEndian ? this.bytes.readBigInt64LE(at) : this.bytes.readBigInt64BE(at));
  }

  field(record: number, [offset, width]: Field): number {
    return this.unsigned(record + offset, width);
  }

  header(name: Exclude<keyof Layout["header"], "bytes">): number {
    return this.field(0, this.layout.header[name]);
  }

  sectionHeaderAt(index: number): number {
    return this.header("shoff") + index * this.layout.section.bytes;
  }

  contents({ offset, size }: Section): Buffer {
    return this.bytes.subarray(offset, offset + size);
  }

  /** The size that symbols and relocations see: `ch_size`, for a compressed section. */
  fullSize({ flags, offset, size }: Section): number {
    return flags & SHF.COMPRESSED ? this.unsigned(offset + this.layout.word, this.layout.word) : size;
  }

  ofType(...types: number[]): Section[] {
    return this.sections.filter(({ type }) => types.includes(type));
  }

  /** Looks names up in a string table. */
  strings(index: number): (offset: number) => string {
    if (this.sections[index]?.type !== SHT.STRTAB) throw new RangeError(`section ${index} is not a string table`);
    const table = this.contents(this.sections[index]);
    return (offset) => {
      const text = stringAt(table, offset);
      if (text === undefined) throw new RangeError(`section ${index} has no string at ${offset}`);
      return text;
    };
  }

  private readSection(index: number): Section {
    const at = this.sectionHeaderAt(index);
    const { type, flags, addr, offset, size, link, info, addralign, entsize } = this.layout.section;
    return {
      index,
      name: "",
      type: this.field(at, type),
      // No flag is defined above bit 31.
      flags: this.unsigned(at + flags[0] + (this.littleEndian ? 0 : flags[1] - 4), 4),
      addr: this.field(at, addr),
      offset: this.field(at, offset),
      size: this.field(at, size),
      link: this.field(at, link),
      info: this.field(at, info),
      addralign: this.field(at, addralign),
      entsize: this.field(at, entsize),
    };
  }
}

export function describeSection({ index, name }: Section): string {
  return `section ${index} (${name})`;
}
