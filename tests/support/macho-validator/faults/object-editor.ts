import { commandsOfType, readObject, type MachOObject } from "../read/object.js";
import { readRelocations, type Relocation } from "../read/relocations.js";
import { findSection, type Section } from "../read/sections.js";
import type { MachOSymbol } from "../read/symbols.js";

/** Where each field starts in the word after r_address, and its width in bits. */
const RELOCATION_BITS = { symbolnum: [0, 24], pcrel: [24, 1], length: [25, 2], extern: [27, 1], type: [28, 4] };

/** Overwrites fields of an object in place. Lookups always describe the object as it was at first. */
export class ObjectEditor {
  readonly bytes: Buffer;
  readonly original: MachOObject;

  constructor(sound: Buffer) {
    this.bytes = Buffer.from(sound);
    this.original = readObject(sound);
  }

  /** The bytes of a load command, to be written to. */
  command(...types: number[]): Buffer {
    const { offset, bytes } = found(commandsOfType(this.original, ...types)[0], `load command ${types}`);
    return this.bytes.subarray(offset, offset + bytes.length);
  }

  /** The table that a `linkedit_data_command` points at, to be written to. */
  table(type: number): Buffer {
    return this.bytes.subarray(this.command(type).readUInt32LE(8));
  }

  /** The bytes of a section, to be written to. */
  content(sectionName: string): Buffer {
    const { fileOffset, size } = this.section(sectionName);
    return this.bytes.subarray(fileOffset, fileOffset + size);
  }

  section(name: string): Section {
    return found(findSection(this.original, name), name);
  }

  sectionNumber(name: string): number {
    return this.original.sections.indexOf(this.section(name)) + 1;
  }

  symbol(name: string): MachOSymbol {
    return found(
      this.original.symbols.find((symbol) => symbol.name === name),
      name,
    );
  }

  symbolIndex(name: string): number {
    return this.original.symbols.indexOf(this.symbol(name));
  }

  /** A section's relocation at an offset, or its first of a kind such as "BRANCH26". */
  relocation(sectionName: string, offsetOrKind: number | string): Relocation {
    const relocations = readRelocations(this.original, this.section(sectionName));
    const match = relocations.find(({ offset, kind }) => offset === offsetOrKind || kind?.name === offsetOrKind);
    return found(match, `relocation ${offsetOrKind} in ${sectionName}`);
  }

  setSection(name: string, fields: Fields<"addr" | "size" | "offset" | "align" | "reloff" | "nreloc" | "flags">): void {
    const rest = 2 * this.original.pointerSize;
    const layout = {
      addr: 0,
      size: rest / 2,
      offset: rest,
      align: rest + 4,
      reloff: rest + 8,
      nreloc: rest + 12,
      flags: rest + 16,
    };
    for (const [field, value] of entries(fields)) {
      this.bytes.writeUInt32LE(value, this.section(name).headerOffset + 32 + layout[field]);
    }
  }

  setSymbol(name: string, fields: Fields<"strx" | "type" | "sect" | "desc" | "value">): void {
    const layout = { strx: [0, 4], type: [4, 1], sect: [5, 1], desc: [6, 2], value: [8, 4] };
    for (const [field, value] of entries(fields)) {
      const [offset, width] = layout[field];
      this.bytes.writeUIntLE(value, this.symbol(name).entryOffset + offset, width);
    }
  }

  /** Gives a symbol the name of another. */
  shareName(name: string, other: string): void {
    this.setSymbol(name, { strx: this.original.bytes.readUInt32LE(this.symbol(other).entryOffset) });
  }

  setRelocation({ entryOffset }: Relocation, changes: Fields<"address" | keyof typeof RELOCATION_BITS>): void {
    const { address, ...fields } = changes;
    if (address !== undefined) this.bytes.writeUInt32LE(address, entryOffset);
    for (const [field, value] of entries(fields)) {
      const [shift, width] = RELOCATION_BITS[field];
      const others = this.bytes.readUInt32LE(entryOffset + 4) & ~((2 ** width - 1) << shift);
      this.bytes.writeInt32LE(others | (value << shift), entryOffset + 4);
    }
  }
}

/** Adds to a 32-bit field. */
export function increase(bytes: Buffer, offset: number, amount: number): void {
  bytes.writeInt32LE((bytes.readInt32LE(offset) + amount) | 0, offset);
}

type Fields<Name extends string> = Partial<Record<Name, number>>;

function entries<Name extends string>(fields: Fields<Name>): [Name, number][] {
  return Object.entries(fields) as [Name, number][];
}

function found<T>(value: T | undefined, description: string): T {
  if (value === undefined) throw new Error(`The object has no ${description}`);
  return value;
}
