// Reads from a module of LLVM bitcode what symbol resolution and the archive's index need.
import { nameListOf } from "../formats/ar/name-list.js";
import { readTriple } from "../formats/bitcode/module.js";
import { BitcodeFlag, type BitcodeSymbol, readBitcodeSymbols } from "../formats/bitcode/symbol-table.js";
import { targetOfTriple } from "../formats/bitcode/triple.js";
import { bufferOf, NO_BYTES, startsWith } from "../formats/bytes.js";
import { Binding, type GlobalSymbolsBuilder, NO_TABLE_INDEX, SymbolFlag } from "../model/global-symbols.js";
import { type MemberSummary, type Summarized, unreadSummary } from "../model/member.js";
import { MAX_NAME_EXPANSION, namesRunTogether } from "./name-expansion.js";

const INITIALIZER_LISTS = ["llvm.global_ctors", "llvm.global_dtors"];
const INITIALIZER_SECTION = /^\.(?:(?:pre)?init_array|fini_array|ctors|dtors)|,\s*__mod_(?:init|term)_func/;
const RUNTIME_SECTION = /__objc_(?:catlist|nlclslist|nlcatlist)|swift5_(?:proto\b|protocol_conformances|replace\b)/;

interface GlobalSymbol {
  readonly name: Uint8Array;
  readonly binding: Binding;
  readonly flags: number;
  readonly commonSize?: number;
}

interface BitcodeMember {
  readonly summary: MemberSummary;
  /** Undefined if only an archive's index can tell. */
  readonly symbols?: readonly GlobalSymbol[];
}

export function summarizeBitcode(bytes: Uint8Array, place: string, globals: GlobalSymbolsBuilder): Summarized {
  const { summary, symbols } = readBitcode(bytes, place);
  if (symbols === undefined) return { summary, strings: NO_BYTES };
  const namesSize = symbols.reduce((size, { name }) => size + name.length, 0);
  if (namesSize > MAX_NAME_EXPANSION * bytes.length || symbols.some(({ name }) => name.includes(0))) {
    throw namesRunTogether(place);
  }
  const strings = nameListOf(symbols.map(({ name }) => name)).bytes;
  let start = 0;
  for (const { name, binding, flags, commonSize } of symbols) {
    globals.add(strings, start, binding, flags, NO_TABLE_INDEX, commonSize);
    start += name.length + 1;
  }
  return { summary: { ...summary, symbolsUnread: false }, strings };
}

function reference(name: Uint8Array, weak: boolean): GlobalSymbol {
  return { name, binding: Binding.Undefined, flags: weak ? SymbolFlag.WeakReference : SymbolFlag.StrongReference };
}

function readBitcode(bytes: Uint8Array, place: string): BitcodeMember {
  const summary = unreadSummary("bitcode");
  const table = readBitcodeSymbols(bytes, place);
  if (table === undefined) {
    // The names of a module's globals are stored as plain bytes.
    const hasInitializers = INITIALIZER_LISTS.some((list) => bufferOf(bytes).includes(list));
    return { summary: { ...summary, ...targetOfTriple(readTriple(bytes, place) ?? ""), hasInitializers } };
  }
  const { symbols, triple } = table;
  const sections = symbols.flatMap(({ sectionName }) => (sectionName.length ? bufferOf(sectionName).toString() : []));
  // On Mach-O, LLVM's own lists get the leading underscore too.
  const isList = ({ name, flags }: BitcodeSymbol): boolean =>
    (flags & BitcodeFlag.FormatSpecific) !== 0 &&
    INITIALIZER_LISTS.some((list) => startsWith(name, list) || startsWith(name, `_${list}`));
  return {
    summary: {
      ...summary,
      ...targetOfTriple(triple),
      hasInitializers: symbols.some(isList) || sections.some((name) => INITIALIZER_SECTION.test(name)),
      registersWithRuntime: sections.some((name) => RUNTIME_SECTION.test(name)),
    },
    symbols: symbols
      .filter(({ flags }) => flags & BitcodeFlag.Global && !(flags & BitcodeFlag.FormatSpecific))
      .map(fromBitcode),
  };
}

function fromBitcode({ name, flags, inComdat, commonSize }: BitcodeSymbol): GlobalSymbol {
  const weak = (flags & BitcodeFlag.Weak) !== 0;
  if (flags & BitcodeFlag.Undefined) return reference(name, weak);
  return {
    name,
    // Copies of a COMDAT's symbols do not clash, whatever their linkage.
    binding: flags & BitcodeFlag.Common ? Binding.Common : weak || inComdat ? Binding.Weak : Binding.Strong,
    flags:
      (flags & BitcodeFlag.Hidden ? SymbolFlag.HiddenVisibility : 0) |
      (flags & BitcodeFlag.Protected ? SymbolFlag.ProtectedVisibility : 0) |
      (flags & BitcodeFlag.MayOmit ? SymbolFlag.AutoHide : 0) |
      (flags & BitcodeFlag.ThreadLocal ? SymbolFlag.ThreadLocal : 0) |
      (flags & BitcodeFlag.Executable ? SymbolFlag.Code : 0),
    commonSize,
  };
}
