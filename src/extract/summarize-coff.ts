// Reads from a member of a Windows library what symbol resolution and the archive's index need.
import type { NameListBuilder } from "../formats/ar/name-list.js";
import { bufferOf, NO_BYTES } from "../formats/bytes.js";
import { readDirectives } from "../formats/coff/directives.js";
import { importPartOf, isImportAlias } from "../formats/coff/import-part.js";
import { CoffObject, readCoffHeader } from "../formats/coff/read.js";
import type { CoffSections } from "../formats/coff/sections.js";
import { shortImportNames } from "../formats/coff/short-import.js";
import { holdsInitializers } from "../formats/coff/special-sections.js";
import { toolchainOf } from "../formats/coff/toolchain.js";
import {
  isDefinition,
  LTO_SYMBOLS_SECTION,
  type LtoSymbol,
  readLtoSymbols,
  SLIM_MARKER,
} from "../formats/elf/gcc-lto.js";
import { Binding, type GlobalSymbolsBuilder, NO_TABLE_INDEX, SymbolFlag } from "../model/global-symbols.js";
import { type MemberSummary, type Summarized, unreadSummary } from "../model/member.js";
import type { MemberKind } from "../model/member-kind.js";
import { addCoffGlobals } from "./coff-globals.js";
import { findCoffSets } from "./set-sections.js";

const LTO_RECORDS = {
  defined: [Binding.Strong, 0],
  weak: [Binding.Weak, 0],
  common: [Binding.Common, 0],
  undefined: [Binding.Undefined, SymbolFlag.StrongReference],
  "weak-undefined": [Binding.Undefined, SymbolFlag.WeakReference],
} as const;

/** A member that is no ordinary object has just a list of names. */
type Opened =
  | { readonly summary: MemberSummary; readonly object: CoffObject }
  | { readonly summary: MemberSummary; readonly object?: undefined; readonly listed: readonly LtoSymbol[] };

export function summarizeCoff(bytes: Uint8Array, place: string, globals: GlobalSymbolsBuilder): Summarized {
  const opened = open(bytes, place);
  if (opened.object === undefined) return { summary: opened.summary, strings: addListed(opened.listed, globals) };
  const { object } = opened;
  const directives = readDirectives(object);
  const initializers = initializerSections(object.sections);
  return {
    summary: {
      ...opened.summary,
      ...(isImportAlias(object) && { importPart: { role: "other" } }),
      hasInitializers: initializers.length > 0,
      setSections: findCoffSets(object.sections),
      toolchain: toolchainOf(object, directives),
    },
    strings: addCoffGlobals(object, directives, initializers, globals),
  };
}

/** All that a repack needs. It lists what llvm-ar and gcc-ar would, which for a weak external goes by its kind alone. */
export function indexCoff(bytes: Uint8Array, place: string, names: NameListBuilder): MemberSummary {
  const opened = open(bytes, place);
  if (opened.object === undefined) {
    for (const symbol of opened.listed) if (isDefinition(symbol)) names.addBytes(symbol.name);
    return opened.summary;
  }
  const { symbols } = opened.object;
  // A fat object's machine code has most of the bytecode's symbols, but a weak definition is only a reference there.
  const bytecode = (ltoSymbols(opened.object) ?? []).filter(isDefinition);
  const onlyInBytecode = new Set(bytecode.map(({ name }) => bufferOf(name).toString("latin1")));
  for (let i = 0; i < symbols.count; i = symbols.next(i)) {
    if (symbols.isWeakExternal(i) ? !symbols.isAlias(i) : !symbols.isExternal(i) || symbols.isUndefined(i)) continue;
    names.addBytes(symbols.nameBytes(i));
    if (onlyInBytecode.size > 0) onlyInBytecode.delete(symbols.name(i));
  }
  for (const name of onlyInBytecode) names.addBytes(Buffer.from(name, "latin1"));
  return opened.summary;
}

function open(bytes: Uint8Array, place: string): Opened {
  const { form, architecture } = readCoffHeader(bytes, place);
  const summaryOf = (kind: MemberKind): MemberSummary => ({
    ...unreadSummary(kind),
    format: "coff",
    architecture,
    symbolsUnread: kind === "msvc-ltcg",
  });
  if (form === "anonymous") return { summary: summaryOf("msvc-ltcg"), listed: [] };
  if (form === "short-import") {
    const listed = shortImportNames(bytes, place).map((name) => ({ name, kind: "defined" }) as const);
    return { summary: { ...summaryOf("object"), importPart: { role: "other" } }, listed };
  }
  const object = new CoffObject(bytes, place);
  const importPart = importPartOf(object);
  if (importPart !== undefined) return { summary: { ...summaryOf("object"), importPart }, object };
  const listed = isSlimLto(object) ? ltoSymbols(object) : undefined;
  return listed === undefined ? { summary: summaryOf("object"), object } : { summary: summaryOf("gcc-lto"), listed };
}

/** Such an object holds GCC's bytecode and no machine code. On x86 the marker may have one more underscore. */
function isSlimLto({ symbols }: CoffObject): boolean {
  for (let i = 0; i < symbols.count; i = symbols.next(i)) {
    if (symbols.nameStartsWith(i, `${SLIM_MARKER}\0`) || symbols.nameStartsWith(i, `_${SLIM_MARKER}\0`)) return true;
  }
  return false;
}

function ltoSymbols({ sections, place }: CoffObject): LtoSymbol[] | undefined {
  const tables = sections.named(LTO_SYMBOLS_SECTION);
  return tables.length === 0 ? undefined : tables.flatMap((table) => readLtoSymbols(sections.contents(table), place));
}

function addListed(listed: readonly LtoSymbol[], globals: GlobalSymbolsBuilder): Uint8Array {
  if (listed.length === 0) return NO_BYTES;
  const strings = new Uint8Array(listed.reduce((size, { name }) => size + name.length + 1, 0));
  let at = 0;
  for (const { name, kind } of listed) {
    const [binding, flags] = LTO_RECORDS[kind];
    strings.set(name, at);
    globals.add(strings, at, binding, flags, NO_TABLE_INDEX);
    at += name.length + 1;
  }
  return strings;
}

function initializerSections(sections: CoffSections): number[] {
  return sections.where((section) => holdsInitializers(sections, section) && sections.size(section) > 0);
}
