// Writes the contents of a changed object's `linking` section.
import { malformed } from "../../messages/errors.js";
import { DROPPED, type ModuleChanges, type Numbering } from "./changes.js";
import { ComdatKind, LINKING_VERSION, Subsection, SymbolKind, WasmFlag } from "./constants.js";
import type { Comdat, ComdatMember, Segment } from "./linking.js";
import type { WasmModule } from "./read.js";
import { hasOwnName } from "./symbol-table.js";
import type { WasmWriter } from "./writer.js";

export function writeLinking(out: WasmWriter, module: WasmModule, changes: ModuleChanges, numbering: Numbering): void {
  out.uleb128(LINKING_VERSION);
  for (const { id, contents, end } of module.subsections ?? []) {
    out.part(id, (part) => {
      if (id === Subsection.Symbols) writeSymbols(part, module, changes, numbering);
      else if (id === Subsection.Segments) writeSegments(part, changes.segments);
      else if (id === Subsection.Initializers) writeInitializers(part, module, numbering);
      else if (id === Subsection.Comdats) writeComdats(part, changes.comdats, numbering);
      else part.copy(module.bytes, contents, end);
    });
  }
}

function writeSymbols(out: WasmWriter, module: WasmModule, changes: ModuleChanges, numbering: Numbering): void {
  const { symbols, bytes } = module;
  const nameOf = (i: number): Uint8Array => changes.symbolNames[i] ?? symbols.name(i);
  out.uleb128(numbering.symbolCount + numbering.newImports.size);
  for (let i = 0; i < symbols.count; i++) {
    if (numbering.symbols[i] === DROPPED) continue;
    const kind = symbols.kind(i);
    const flags = changes.symbolFlags[i];
    out.byte(kind);
    out.uleb128(flags >>> 0);
    if (kind === SymbolKind.Function) out.uleb128(numbering.functionOf(i));
    else if (kind === SymbolKind.Section) out.uleb128(numbering.section(symbols.index(i)));
    else if (kind !== SymbolKind.Data) out.uleb128(symbols.index(i));
    if (hasOwnName(kind, flags)) out.sized(nameOf(i));
    if (kind === SymbolKind.Data && !(flags & WasmFlag.Undefined)) out.copy(bytes, symbols.nameEnd(i), symbols.end(i));
  }
  for (const i of numbering.newImports.keys()) {
    out.byte(SymbolKind.Function);
    out.uleb128(WasmFlag.Local);
    out.uleb128(numbering.function(symbols.index(i)));
    out.sized(nameOf(i));
  }
}

function writeSegments(out: WasmWriter, segments: readonly Segment[]): void {
  out.vector(segments, ({ name, alignment, flags }) => {
    out.sized(name);
    out.uleb128(alignment);
    out.uleb128(flags);
  });
}

function writeInitializers(out: WasmWriter, module: WasmModule, numbering: Numbering): void {
  out.vector(module.readInitializers(), ({ priority, symbol }) => {
    if (module.symbols.kind(symbol) !== SymbolKind.Function) {
      throw malformed(module.place, "a WebAssembly initializer is no function");
    }
    out.uleb128(priority);
    out.uleb128(numbering.symbols[symbol]);
  });
}

/** One that held only dropped sections, such as a type's debug info, is left out. */
function writeComdats(out: WasmWriter, comdats: readonly Comdat[], numbering: Numbering): void {
  const indexOf = ({ kind, index }: ComdatMember): number =>
    kind === ComdatKind.Function
      ? numbering.function(index)
      : kind === ComdatKind.Section
        ? numbering.section(index)
        : index;
  const stays = (member: ComdatMember): boolean => indexOf(member) !== DROPPED;
  const left = comdats.filter(({ members }) => members.length === 0 || members.some(stays));
  out.vector(left, ({ name, flags, members }) => {
    out.sized(name);
    out.uleb128(flags);
    out.vector(members.filter(stays), (member) => {
      out.uleb128(member.kind);
      out.uleb128(indexOf(member));
    });
  });
}
