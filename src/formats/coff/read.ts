// The external symbols of what a Windows library holds, by Microsoft's PE format specification.
import { malformed } from "../../messages/errors.js";
import { bufferOf, checkedView, dataViewOf, startsWith } from "../bytes.js";
import { isDefinition, LTO_SYMBOLS_SECTION, readLtoSymbols, SLIM_MARKER } from "../elf/gcc-lto.js";
import { IMPORT_SECTIONS, type ImportPart, importPartOf } from "./import-part.js";
import { COFF_MACHINES, EXTENDED_MAGIC } from "./machine.js";
import { CoffSections } from "./sections.js";
import type { CoffSymbol } from "./symbol.js";

const EXTENDED = { version: 4, machine: 6, classId: 12 } as const;
const SMALLEST_HEADER_SIZE = 20;
const BIG_OBJECT_CLASS_ID = "\xc7\xa1\xba\xd1\xee\xba\xa9\x4b\xaf\x20\xfa\xf6\x6a\xa4\xdc\xb8";

/** A big object widens a symbol's section number to 32 bits, which moves the fields after it. */
const PLAIN = { headerSize: 20, sectionCount: 2, symbolTable: 8, symbolCount: 12, symbolSize: 18 } as const;
const BIG = { headerSize: 56, sectionCount: 44, symbolTable: 48, symbolCount: 52, symbolSize: 20 } as const;
const SYMBOL = { shortNameSize: 8, value: 8, sectionNumber: 12 } as const;
const StorageClass = { External: 2, Static: 3, WeakExternal: 105 } as const;
const WEAK_EXTERN_SEARCH_ALIAS = 3;
/** In the auxiliary record of a section's symbol: what a linker does with two copies of a COMDAT. */
const COMDAT_SELECTION_FIELD = 14;
const COMDAT_SELECT_NODUPLICATES = 1;

const IMPORT = { dataSize: 12, type: 18, headerSize: 20 } as const;
const IMPORT_TYPE_BITS = 3;
const IMPORT_DATA = 1;
const IMPORT_PREFIX = Buffer.from("__imp_");

export interface CoffMember {
  readonly architecture?: string;
  /** Undefined for an object in a compiler's own form. */
  readonly symbols?: readonly CoffSymbol[];
  /** It holds GCC's LTO bytecode and no machine code. */
  readonly isSlimLto?: boolean;
  readonly importPart?: ImportPart;
}

export function readCoffMember(bytes: Uint8Array, place: string): CoffMember {
  const header = dataViewOf(checkedView(bytes, 0, SMALLEST_HEADER_SIZE, place, "the COFF header"));
  const extended = startsWith(bytes, EXTENDED_MAGIC);
  const architecture = COFF_MACHINES.get(header.getUint16(extended ? EXTENDED.machine : 0, true));
  if (!extended) return { architecture, ...readObject(bytes, PLAIN, place) };
  if (header.getUint16(EXTENDED.version, true) === 0) {
    return { architecture, symbols: importSymbols(bytes, place), importPart: { role: "other" } };
  }
  const big = startsWith(bytes, BIG_OBJECT_CLASS_ID, EXTENDED.classId);
  return big ? { architecture, ...readObject(bytes, BIG, place) } : { architecture };
}

/** An import member stands for a pointer to the import and, unless that is data, for the name itself. */
function importSymbols(bytes: Uint8Array, place: string): CoffSymbol[] {
  const header = dataViewOf(bytes);
  const data = checkedView(bytes, IMPORT.headerSize, header.getUint32(IMPORT.dataSize, true), place, "the import");
  const name = nameAt(data, 0, place);
  const pointer = Buffer.concat([IMPORT_PREFIX, name]);
  const isData = (header.getUint16(IMPORT.type, true) & IMPORT_TYPE_BITS) === IMPORT_DATA;
  return (isData ? [pointer] : [pointer, name]).map((defined) => ({ name: defined, kind: "defined" }));
}

type Layout = typeof PLAIN | typeof BIG;

function readObject(bytes: Uint8Array, layout: Layout, place: string): CoffMember {
  const { symbolSize } = layout;
  const header = dataViewOf(checkedView(bytes, 0, layout.headerSize, place, "the COFF header"));
  const start = header.getUint32(layout.symbolTable, true);
  if (start === 0) return { symbols: [] };
  const tableSize = symbolSize * header.getUint32(layout.symbolCount, true);
  const table = checkedView(bytes, start, tableSize, place, "the symbol table");
  const sizeField = dataViewOf(checkedView(bytes, start + tableSize, 4, place, "the string table"));
  const strings = checkedView(bytes, start + tableSize, sizeField.getUint32(0, true), place, "the string table");
  const count = layout === BIG ? header.getUint32(BIG.sectionCount, true) : header.getUint16(PLAIN.sectionCount, true);
  const sections = new CoffSections(bytes, layout.headerSize, count, strings, place);
  const symbols = externalSymbols(table, strings, sections, layout, place);
  if (IMPORT_SECTIONS.some((name) => sections.named(name).length > 0))
    return { symbols, importPart: importPartOf(symbols) };
  const ltoTables = sections.named(LTO_SYMBOLS_SECTION);
  if (ltoTables.length === 0) return { symbols };
  return withBytecode(
    symbols,
    ltoTables.flatMap((i) => readLtoSymbols(sections.contents(i), place)),
  );
}

/** A fat object's machine code has most of the bytecode's symbols, but a weak definition is only a reference there. */
function withBytecode(native: readonly CoffSymbol[], bytecode: readonly CoffSymbol[]): CoffMember {
  const textOf = ({ name }: CoffSymbol): string => bufferOf(name).toString("latin1");
  // On i386 the marker may have one more underscore.
  if (native.some((symbol) => textOf(symbol).endsWith(SLIM_MARKER))) return { symbols: bytecode, isSlimLto: true };
  const defined = new Set(native.filter(isDefinition).map(textOf));
  const added = new Map(
    bytecode
      .filter((symbol) => isDefinition(symbol) && !defined.has(textOf(symbol)))
      .map((symbol) => [textOf(symbol), symbol]),
  );
  return { symbols: [...native.filter((symbol) => !added.has(textOf(symbol))), ...added.values()] };
}

function externalSymbols(
  table: Uint8Array,
  strings: Uint8Array,
  sections: CoffSections,
  layout: Layout,
  place: string,
): CoffSymbol[] {
  const { symbolSize } = layout;
  const tableSize = table.length;
  const view = dataViewOf(table);
  /** The COMDAT sections of which a linker keeps one copy. A section's own symbol comes before those in it. */
  const folded = new Set<number>();
  const symbols: CoffSymbol[] = [];
  for (let at = 0, next; at < tableSize; at = next) {
    const storageClass = table[at + symbolSize - 2];
    const auxiliaryCount = table[at + symbolSize - 1];
    next = at + symbolSize * (1 + auxiliaryCount);
    if (next > tableSize) throw malformed(place, "the symbol table ends in the middle of a symbol");
    const sectionAt = at + SYMBOL.sectionNumber;
    const section = layout === BIG ? view.getUint32(sectionAt, true) : view.getUint16(sectionAt, true);
    if (storageClass === StorageClass.Static && auxiliaryCount > 0 && sections.isComdat(section - 1)) {
      if (table[at + symbolSize + COMDAT_SELECTION_FIELD] > COMDAT_SELECT_NODUPLICATES) folded.add(section);
    }
    if (storageClass !== StorageClass.External && storageClass !== StorageClass.WeakExternal) continue;
    const name =
      view.getUint32(at, true) === 0 ? nameAt(strings, view.getUint32(at + 4, true), place) : shortName(table, at);
    if (storageClass === StorageClass.WeakExternal) {
      const isAlias = auxiliaryCount > 0 && view.getUint32(at + symbolSize + 4, true) === WEAK_EXTERN_SEARCH_ALIAS;
      symbols.push({ name, kind: isAlias ? "weak" : "weak-undefined" });
      continue;
    }
    const hasValue = view.getUint32(at + SYMBOL.value, true) !== 0;
    if (section === 0) symbols.push({ name, kind: hasValue ? "common" : "undefined" });
    else symbols.push({ name, kind: folded.has(section) ? "weak" : "defined" });
  }
  return symbols;
}

function shortName(table: Uint8Array, at: number): Uint8Array {
  const field = table.subarray(at, at + SYMBOL.shortNameSize);
  return field.includes(0) ? field.subarray(0, field.indexOf(0)) : field;
}

function nameAt(strings: Uint8Array, offset: number, place: string): Uint8Array {
  const end = offset < strings.length ? bufferOf(strings).indexOf(0, offset) : -1;
  if (end < 0) throw malformed(place, "a symbol's name runs past the end of its table");
  return strings.subarray(offset, end);
}
