// What objects themselves say of their functions: the names, and the call counts that profile-guided builds record.
import { dataViewOf, readUint64 } from "../formats/bytes.js";
import * as Elf from "../formats/elf/constants.js";
import { openWithoutCrel } from "../formats/elf/crel.js";
import { ElfObject } from "../formats/elf/read.js";
import { N_SECT, N_STAB, N_TYPE } from "../formats/macho/constants.js";
import { MachOObject } from "../formats/macho/read.js";
import { fullName } from "../formats/macho/section.js";
import { malformed } from "../messages/errors.js";
import type { LoadedMember } from "../model/member.js";
import { isLinkable } from "../model/member-kind.js";
import type { Call } from "./call-clusters.js";

const WEIGHT_SIZE = 8;
/** An entry of the form that names its two functions by symbol index. */
const INDEXED_ENTRY = { caller: 0, callee: 4, weight: 8 } as const;
const INDEXED_ENTRY_SIZE = 16;

/** The names of all symbols that a member defines, the local ones included. */
export function definedSymbolNames({ summary, bytes, place, globals }: LoadedMember): string[] {
  if (!isLinkable(summary)) return globals.definedNames();
  const names: string[] = [];
  if (summary.format === "macho") {
    const { symbols } = new MachOObject(bytes, place);
    for (let i = 0; i < symbols.count; i++) {
      if ((symbols.type(i) & (N_STAB | N_TYPE)) === N_SECT) names.push(symbols.name(i));
    }
  } else {
    const { symbols } = new ElfObject(bytes, place);
    for (let i = 1; i < symbols.count; i++) if (symbols.section(i) !== Elf.SHN_UNDEF) names.push(symbols.name(i));
  }
  return names;
}

export function recordedCalls({ summary, bytes, place }: LoadedMember): Call[] {
  if (!isLinkable(summary)) return [];
  return summary.format === "macho"
    ? machOCalls(new MachOObject(bytes, place))
    : elfCalls(openWithoutCrel(bytes, place));
}

function machOCalls({ sections, symbols, place }: MachOObject): Call[] {
  const nameOf = (symbol: number): string => symbols.name(checkedSymbol(symbol, symbols.count, place));
  return sections
    .filter((section) => fullName(section) === "__LLVM,__cg_profile")
    .flatMap(({ contents }) => indexedCalls(contents, true, nameOf));
}

function elfCalls(object: ElfObject): Call[] {
  const nameOf = elfFunctionNames(object);
  const tables: Call[][] = [];
  for (let i = 1; i < object.sectionCount; i++) {
    const type = object.type(i);
    if (type === Elf.SHT_LLVM_CALL_GRAPH_PROFILE_V0) {
      tables.push(indexedCalls(object.contents(i), object.target.littleEndian, nameOf));
    } else if (type === Elf.SHT_REL || type === Elf.SHT_RELA) {
      if (object.type(object.relocatedSection(i)) === Elf.SHT_LLVM_CALL_GRAPH_PROFILE)
        tables.push(relocatedCalls(object, i, nameOf));
    }
  }
  return tables.flat().filter(({ caller, callee }) => caller !== "" && callee !== "");
}

/** A static function is recorded as its section, which names it only if it is the section's one function. */
function elfFunctionNames({ symbols, place }: ElfObject): (symbol: number) => string {
  let bySection: Map<number, string> | undefined;
  return (symbol) => {
    if (symbols.type(checkedSymbol(symbol, symbols.count, place)) !== Elf.STT_SECTION) return symbols.name(symbol);
    if (bySection === undefined) {
      bySection = new Map();
      for (let i = 1; i < symbols.count; i++) {
        if (symbols.type(i) !== Elf.STT_FUNC) continue;
        bySection.set(symbols.section(i), bySection.has(symbols.section(i)) ? "" : symbols.name(i));
      }
    }
    return bySection.get(symbols.section(symbol)) ?? "";
  };
}

function indexedCalls(table: Uint8Array, littleEndian: boolean, nameOf: (symbol: number) => string): Call[] {
  const view = dataViewOf(table);
  return Array.from({ length: Math.floor(table.length / INDEXED_ENTRY_SIZE) }, (_, i) => ({
    caller: nameOf(view.getUint32(i * INDEXED_ENTRY_SIZE + INDEXED_ENTRY.caller, littleEndian)),
    callee: nameOf(view.getUint32(i * INDEXED_ENTRY_SIZE + INDEXED_ENTRY.callee, littleEndian)),
    weight: readUint64(view, i * INDEXED_ENTRY_SIZE + INDEXED_ENTRY.weight, littleEndian),
  }));
}

/** Since LLVM 13 the section holds only weights, and two relocations for each name its functions. */
function relocatedCalls(object: ElfObject, relocations: number, nameOf: (symbol: number) => string): Call[] {
  const weights = dataViewOf(object.contents(object.relocatedSection(relocations)));
  const entries = dataViewOf(object.contents(relocations));
  const format = object.relocationFormat(relocations);
  const count = Math.floor(weights.byteLength / WEIGHT_SIZE);
  if (entries.byteLength !== 2 * count * format.entrySize) {
    throw malformed(object.place, "the call graph profile does not have two relocations for each weight");
  }
  return Array.from({ length: count }, (_, i) => ({
    caller: nameOf(format.symbol(entries, 2 * i * format.entrySize)),
    callee: nameOf(format.symbol(entries, (2 * i + 1) * format.entrySize)),
    weight: readUint64(weights, i * WEIGHT_SIZE, object.target.littleEndian),
  }));
}

function checkedSymbol(symbol: number, count: number, place: string): number {
  if (symbol < count) return symbol;
  throw malformed(place, `the call graph profile names symbol ${symbol}, which does not exist`);
}
