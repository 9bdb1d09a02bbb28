// Reads from a WebAssembly object what symbol resolution and the archive's index need. Its records are its global symbols,
// in the table's order, and then one for each COMDAT, in theirs.
import { bufferOf, copyBytes, NO_BYTES, startsWith } from "../formats/bytes.js";
import { ComdatKind, SectionId, SymbolKind, WasmFlag } from "../formats/wasm/constants.js";
import { type Comdat, isThreadLocal, type Segment } from "../formats/wasm/linking.js";
import { WasmModule } from "../formats/wasm/read.js";
import type { SymbolTable } from "../formats/wasm/symbol-table.js";
import { ArweldError, malformed } from "../messages/errors.js";
import { Binding, type GlobalSymbolsBuilder, NO_TABLE_INDEX, SymbolFlag } from "../model/global-symbols.js";
import { isMadeByWasmLinker } from "../model/linker-made-names.js";
import { type SetSection, wasmSetSection } from "../model/linker-sets.js";
import { type Summarized, unreadSummary } from "../model/member.js";
import { MAX_NAME_EXPANSION, namesRunTogether } from "./name-expansion.js";

export function summarizeWasm(bytes: Uint8Array, place: string, globals: GlobalSymbolsBuilder): Summarized {
  const module = new WasmModule(bytes, place);
  const isRelocatable = module.linking !== undefined;
  if (!isRelocatable && module.section(SectionId.Code) !== undefined) {
    throw new ArweldError("not-a-library", {
      place,
      reason: "this is a linked WebAssembly module, not an object",
      remedy: "Only static libraries and objects can be merged: pass the library's static build.",
    });
  }
  const { architecture } = module.imports;
  const unread = { ...unreadSummary(isRelocatable ? "object" : "data"), format: "wasm", architecture } as const;
  if (module.subsections === undefined) return { summary: unread, strings: NO_BYTES };

  const segments = module.readSegments();
  const initializers = module.readInitializers().map(({ symbol }) => symbol);
  if (initializers.some((symbol) => symbol >= module.symbols.count)) {
    throw malformed(place, "a WebAssembly initializer names a symbol that does not exist");
  }
  return {
    summary: {
      ...unread,
      symbolsUnread: false,
      hasInitializers: initializers.length > 0,
      setSections: setsIn(segments),
    },
    strings: addRecords(module, segments, initializers, globals),
  };
}

function setsIn(segments: readonly Segment[]): SetSection[] {
  return segments.flatMap((segment) => {
    // Nearly all are the compiler's own, and are passed over without making a string.
    if (startsWith(segment.name, ".") || isThreadLocal(segment)) return [];
    return wasmSetSection(bufferOf(segment.name).toString()) ?? [];
  });
}

/** Returns the strings that the records' names lie in. They are a copy, since no NUL ends a name in the object. */
function addRecords(
  module: WasmModule,
  segments: readonly Segment[],
  initializers: readonly number[],
  globals: GlobalSymbolsBuilder,
): Uint8Array {
  const { bytes, place, symbols } = module;
  const comdats = module.readComdats();
  const comdatOf = comdatFinder(symbols, comdats);
  let size = comdats.reduce((sum, { name }) => sum + name.length + 1, 0);
  let firstKey = 0;
  for (let i = 0; i < symbols.count; i++) {
    if (symbols.isLocal(i)) continue;
    size += symbols.nameEnd(i) - symbols.nameStart(i) + 1;
    firstKey++;
  }
  if (size > MAX_NAME_EXPANSION * bytes.length) throw namesRunTogether(place);

  const strings = new Uint8Array(size);
  const firstRecord = globals.count;
  let at = 0;
  const add = (from: Uint8Array, start: number, end: number, binding: Binding, flags: number, index: number): void => {
    copyBytes(from, start, end - start, strings, at);
    globals.add(strings, at, binding, flags, index);
    if (strings.indexOf(0, at) < at + end - start) throw namesRunTogether(place);
    at += end - start + 1;
  };
  for (let i = 0; i < symbols.count; i++) {
    if (symbols.isLocal(i)) continue;
    const flags = symbols.isDefined(i) ? definitionFlags(symbols, i, segments) : referenceFlags(symbols, i);
    add(bytes, symbols.nameStart(i), symbols.nameEnd(i), bindingOf(symbols, i), flags, i);
    const comdat = comdatOf(i);
    if (comdat !== undefined) globals.setGroup(globals.count - 1, firstKey + comdat);
  }
  for (const { name } of comdats) add(name, 0, name.length, Binding.Undefined, SymbolFlag.GroupKey, NO_TABLE_INDEX);
  for (const comdat of initializers.map(comdatOf)) {
    if (comdat !== undefined) globals.addFlags(firstRecord + firstKey + comdat, SymbolFlag.GroupInitializes);
  }
  return strings;
}

/** Makes a function that gives the number of the COMDAT that holds a symbol's definition. */
function comdatFinder(symbols: SymbolTable, comdats: readonly Comdat[]): (symbol: number) => number | undefined {
  const byFunction = new Map<number, number>();
  const bySegment = new Map<number, number>();
  comdats.forEach(({ members }, comdat) => {
    for (const { kind, index } of members) {
      if (kind === ComdatKind.Function) byFunction.set(index, comdat);
      if (kind === ComdatKind.Data) bySegment.set(index, comdat);
    }
  });
  return (symbol) => {
    if (symbols.liesInSegment(symbol)) return bySegment.get(symbols.index(symbol));
    const isCode = symbols.kind(symbol) === SymbolKind.Function && symbols.isDefined(symbol);
    return isCode ? byFunction.get(symbols.index(symbol)) : undefined;
  };
}

function bindingOf(symbols: SymbolTable, i: number): Binding {
  if (!symbols.isDefined(i)) return Binding.Undefined;
  return symbols.flags(i) & WasmFlag.Weak ? Binding.Weak : Binding.Strong;
}

function definitionFlags(symbols: SymbolTable, i: number, segments: readonly Segment[]): number {
  const flags = symbols.flags(i);
  const segment = symbols.liesInSegment(i) ? segments.at(symbols.index(i)) : undefined;
  return (
    // The mark that asks for an export wins over the visibility, which is hidden unless a build says otherwise.
    (flags & WasmFlag.Exported
      ? SymbolFlag.MarkedForExport
      : flags & WasmFlag.Hidden
        ? SymbolFlag.HiddenVisibility
        : 0) |
    (flags & WasmFlag.NoStrip ? SymbolFlag.NoDeadStrip : 0) |
    (flags & WasmFlag.Absolute ? SymbolFlag.Absolute : 0) |
    (flags & WasmFlag.ThreadLocal || (segment !== undefined && isThreadLocal(segment)) ? SymbolFlag.ThreadLocal : 0) |
    (symbols.kind(i) === SymbolKind.Function ? SymbolFlag.Code : 0)
  );
}

/** wasm-ld takes visibility from the definition alone. It leaves a function that names its own import to the host. */
function referenceFlags(symbols: SymbolTable, i: number): number {
  const flags = symbols.flags(i);
  const isSupplied =
    (flags & WasmFlag.ExplicitName) !== 0 || (startsWith(symbols.name(i), "__") && isMadeByWasmLinker(symbols.text(i)));
  return (
    (flags & WasmFlag.Weak ? SymbolFlag.WeakReference : SymbolFlag.StrongReference) |
    (isSupplied ? SymbolFlag.Supplied : 0)
  );
}
