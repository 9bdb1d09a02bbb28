import { SHT } from "./read/constants.js";
import type { Field, Layout } from "./read/layout.js";
import { ElfObject, type Section } from "./read/object.js";
import { relocationSections } from "./read/relocations.js";
import { readSymbols } from "./read/symbols.js";

type Changes<Kind extends Exclude<keyof Layout, "word">> = Partial<
  Record<Exclude<keyof Layout[Kind], "bytes">, number>
>;

/** Overwrites fields in a copy of an object, to make bad input. Look-ups describe the object as it first was. */
export class ObjectEditor extends ElfObject {
  private readonly symbolNames = readSymbols(this).map(({ name }) => name);

  constructor(original: Buffer) {
    super(Buffer.from(original));
  }

  section(name: string): Section {
    return found(
      this.sections.find((section) => section.name === name),
      name,
    );
  }

  relocationsOf(name: string): Section {
    const { index } = this.section(name);
    return found(
      relocationSections(this).find(({ info }) => info === index),
      `relocations for ${name}`,
    );
  }

  symbolIndex(name: string): number {
    return found(this.symbolNames.includes(name) ? this.symbolNames.indexOf(name) : undefined, name);
  }

  put(at: number, width: number, value: number): void {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64LE(BigInt(value));
    this.bytes.set(this.littleEndian ? bytes.subarray(0, width) : bytes.subarray(0, width).reverse(), at);
  }

  setHeader(changes: Changes<"header">): void {
    this.setFields(0, this.layout.header, changes);
  }

  setSection(section: Section | string, changes: Changes<"section">): void {
    const { index } = typeof section === "string" ? this.section(section) : section;
    this.setFields(this.sectionHeaderAt(index), this.layout.section, changes);
  }

  setSymbol(symbol: number | string, changes: Changes<"symbol">): void {
    this.setFields(this.symbolAt(symbol), this.layout.symbol, changes);
  }

  symbolAt(symbol: number | string): number {
    const index = typeof symbol === "string" ? this.symbolIndex(symbol) : symbol;
    return this.ofType(SHT.SYMTAB)[0].offset + index * this.layout.symbol.bytes;
  }

  private setFields(record: number, fields: Record<string, Field | number>, changes: Record<string, number>): void {
    for (const [name, value] of Object.entries(changes)) {
      const [offset, width] = fields[name] as Field;
      this.put(record + offset, width, value);
    }
  }
}

function found<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`The object has no ${what}.`);
  return value;
}
