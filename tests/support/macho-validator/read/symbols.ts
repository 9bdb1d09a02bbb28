import { N, N_DESC } from "./constants.js";
import { Cursor, stringAt } from "./cursor.js";
import type { LoadCommand, MachOHeader } from "./object.js";
import type { Section } from "./sections.js";

export type SymbolKind = "section" | "absolute" | "alias" | "common" | "undefined" | "stab" | "unknown";

export interface MachOSymbol {
  /** Empty if the string index is out of range. */
  name: string;
  nameInRange: boolean;
  entryOffset: number;
  kind: SymbolKind;
  external: boolean;
  sectionNumber: number;
  /** Set for a section symbol whose section exists. */
  section: Section | undefined;
  desc: number;
  value: number;
}

export function readSymtab(header: MachOHeader, { bytes }: LoadCommand) {
  const entrySize = 8 + header.pointerSize;
  return {
    entrySize,
    entries: { name: "the symbol table", start: bytes.readUInt32LE(8), size: bytes.readUInt32LE(12) * entrySize },
    strings: { name: "the string table", start: bytes.readUInt32LE(16), size: bytes.readUInt32LE(20) },
  };
}

export function readStrings(header: MachOHeader, symtab: LoadCommand): Buffer {
  const { start, size } = readSymtab(header, symtab).strings;
  return header.bytes.subarray(start, start + size);
}

export function readSymbols(header: MachOHeader, symtab: LoadCommand, sections: Section[]): MachOSymbol[] {
  const { entrySize, entries } = readSymtab(header, symtab);
  const strings = readStrings(header, symtab);
  const end = Math.min(entries.start + entries.size, header.bytes.length);
  const symbols: MachOSymbol[] = [];
  for (const cursor = new Cursor(header.bytes, entries.start); cursor.offset + entrySize <= end;) {
    const entryOffset = cursor.offset;
    const name = stringAt(strings, cursor.unsigned(4));
    const type = cursor.unsigned(1);
    const sectionNumber = cursor.unsigned(1);
    const desc = cursor.unsigned(2);
    const value = cursor.unsigned(header.pointerSize);
    const kind = kindOf(type, value);
    symbols.push({
      name: name ?? "",
      nameInRange: name !== undefined,
      entryOffset,
      kind,
      external: kind !== "stab" && (type & N.EXT) !== 0,
      sectionNumber,
      section: kind === "section" ? sections[sectionNumber - 1] : undefined,
      desc,
      value,
    });
  }
  return symbols;
}

function kindOf(type: number, value: number): SymbolKind {
  if (type & N.STAB) return "stab";
  switch (type & N.TYPE) {
    case N.SECT:
      return "section";
    case N.ABS:
      return "absolute";
    case N.INDR:
      return "alias";
    case N.UNDF:
      return value === 0 ? "undefined" : "common";
    default:
      return "unknown";
  }
}

/** What an archive index lists: defined externals and commons. */
export function isExportedDefinition(symbol: MachOSymbol): boolean {
  return symbol.external && symbol.kind !== "undefined";
}

export function isWeakExternal(symbol: MachOSymbol): boolean {
  return symbol.external && symbol.kind === "section" && (symbol.desc & N_DESC.WEAK_DEF) !== 0;
}

export function isAltEntry(symbol: MachOSymbol): boolean {
  return symbol.kind === "section" && (symbol.desc & N_DESC.ALT_ENTRY) !== 0;
}

/** ld64 starts no atom at a label that begins with `L`. */
export function startsAtom(symbol: MachOSymbol): boolean {
  return !symbol.name.startsWith("L");
}
