// The table that LLVM appends to bitcode so that linkers need not parse the module (llvm/Object/IRSymtab.h).
import { malformed } from "../../messages/errors.js";
import { bufferOf, checkedView, dataViewOf, NO_BYTES } from "../bytes.js";
import { BlockId, readBlob, readBlocks } from "./bitstream.js";

const HEADER = { version: 0, modules: 12, symbols: 28, uncommons: 36, triple: 44, size: 52 } as const;
const SYMBOL = { name: 0, comdat: 16, flags: 20, size: 24 } as const;
const NARROW_UNCOMMON = { commonSize: 0, sectionName: 16, size: 24 };
/** By each version that we can read. Version 4 widens the size of a common symbol to 64 bits, and moves nothing else. */
const UNCOMMON_LAYOUTS = new Map([
  [1, NARROW_UNCOMMON],
  [2, NARROW_UNCOMMON],
  [3, NARROW_UNCOMMON],
  [4, { commonSize: 0, sectionName: 20, size: 28 }],
]);
const NO_COMDAT = 0xffffffff;

export const BitcodeFlag = {
  Hidden: 1 << 0,
  Protected: 1 << 1,
  HasUncommon: 1 << 2,
  Undefined: 1 << 3,
  Weak: 1 << 4,
  Common: 1 << 5,
  ThreadLocal: 1 << 8,
  MayOmit: 1 << 9,
  Global: 1 << 10,
  /** An intrinsic, a private symbol or one of LLVM's own lists: no object would list it. */
  FormatSpecific: 1 << 11,
  Executable: 1 << 13,
} as const;

export interface BitcodeSymbol {
  readonly name: Uint8Array;
  readonly flags: number;
  readonly inComdat: boolean;
  readonly commonSize: number;
  /** Empty unless the source names a section. */
  readonly sectionName: Uint8Array;
}

export interface BitcodeSymbolTable {
  readonly triple: string;
  readonly symbols: readonly BitcodeSymbol[];
}

/** Undefined if the bitcode has no table, one of an unknown version, or one that covers only some of its modules. */
export function readBitcodeSymbols(file: Uint8Array, place: string): BitcodeSymbolTable | undefined {
  const blocks = readBlocks(file, place);
  const moduleCount = blocks.filter(({ id }) => id === BlockId.Module).length;
  if (moduleCount === 0) throw malformed(place, "the bitcode holds no module");
  const at = blocks.findIndex(({ id }) => id === BlockId.SymbolTable);
  if (at < 0) return undefined;
  const stringBlock = blocks.slice(at).find(({ id }) => id === BlockId.StringTable);
  if (stringBlock === undefined) throw malformed(place, "the bitcode ends before its string table");
  const [table, strings] = [blocks[at], stringBlock].map((block) => readBlob(block, place));
  if (table === undefined || strings === undefined || table.length < HEADER.size) return undefined;

  const header = dataViewOf(table);
  const uncommonLayout = UNCOMMON_LAYOUTS.get(word(header, HEADER.version));
  if (uncommonLayout === undefined || word(header, HEADER.modules + 4) !== moduleCount) return undefined;
  return readTable(table, strings, uncommonLayout, place);
}

function readTable(
  table: Uint8Array,
  strings: Uint8Array,
  layout: typeof NARROW_UNCOMMON,
  place: string,
): BitcodeSymbolTable {
  const header = dataViewOf(table);
  const text = (view: DataView, at: number): Uint8Array =>
    checkedView(strings, word(view, at), word(view, at + 4), place, "a name in the bitcode's symbol table");
  const records = (at: number, size: number): DataView =>
    dataViewOf(checkedView(table, word(header, at), size * word(header, at + 4), place, "the bitcode's symbol table"));
  const entries = records(HEADER.symbols, SYMBOL.size);
  const uncommons = records(HEADER.uncommons, layout.size);

  const symbols: BitcodeSymbol[] = [];
  for (let at = 0, uncommon = 0; at < entries.byteLength; at += SYMBOL.size) {
    const flags = word(entries, at + SYMBOL.flags);
    let commonSize = 0;
    let sectionName = NO_BYTES;
    if (flags & BitcodeFlag.HasUncommon) {
      if (uncommon >= uncommons.byteLength) throw malformed(place, "the bitcode's symbol table is cut short");
      commonSize = word(uncommons, uncommon + layout.commonSize);
      sectionName = text(uncommons, uncommon + layout.sectionName);
      uncommon += layout.size;
    }
    const inComdat = word(entries, at + SYMBOL.comdat) !== NO_COMDAT;
    symbols.push({ name: text(entries, at + SYMBOL.name), flags, inComdat, commonSize, sectionName });
  }
  return { triple: bufferOf(text(header, HEADER.triple)).toString("latin1"), symbols };
}

function word(view: DataView, offset: number): number {
  return view.getUint32(offset, true);
}
