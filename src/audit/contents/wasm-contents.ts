// Shows a WebAssembly object as `ObjectContents`. Each function's body counts as a section, then each data segment, and
// then each of the module's other sections.
import { firstWhere } from "../../collections/binary-search.js";
import { append } from "../../collections/lists-by-key.js";
import { bufferOf } from "../../formats/bytes.js";
import { ExternalKind, SectionId, SymbolKind, WasmFlag } from "../../formats/wasm/constants.js";
import { type Piece, readDataExtent, readFunctionBodies, readSegmentContents } from "../../formats/wasm/pieces.js";
import { WasmModule } from "../../formats/wasm/read.js";
import { holdsRelocations, RelocationCursor } from "../../formats/wasm/relocations.js";
import { Content, NO_SECTION, ReferenceForm, type ReferenceSink } from "../../initializers/object-image.js";
import type { ObjectContents } from "./object-contents.js";

interface NamedPiece extends Piece {
  readonly name: string;
  readonly content: Content;
}

export class WasmContents implements ObjectContents {
  readonly architecture: string;
  readonly sectionCount: number;
  readonly symbolCount: number;
  private readonly module: WasmModule;
  private readonly pieces: readonly NamedPiece[];
  private readonly functionCount: number;
  private readonly segmentCount: number;
  /** By piece. */
  private references: Map<number, Parameters<ReferenceSink>[]> | undefined;

  constructor(bytes: Uint8Array, place: string) {
    const module = (this.module = new WasmModule(bytes, place));
    const names = module.readSegments().map(({ name }) => bufferOf(name).toString());
    const functions = readFunctionBodies(module).map((body) => ({ ...body, name: "code", content: Content.Code }));
    const segments = readSegmentContents(module).map((piece, i) => {
      const name = names.at(i) ?? "data";
      return { ...piece, name, content: name.startsWith(".rodata") ? Content.Other : Content.Data };
    });
    const others = module.sections
      .filter(({ id }) => id !== SectionId.Code && id !== SectionId.Data)
      .map(({ id, name = `section ${id}`, contents, end }) => ({ start: contents, end, name, content: Content.Other }));
    this.pieces = [...functions, ...segments, ...others];
    this.functionCount = functions.length;
    this.segmentCount = segments.length;
    this.architecture = module.imports.architecture ?? "wasm32";
    this.sectionCount = this.pieces.length;
    this.symbolCount = module.symbols.count;
  }

  content(section: number): Content {
    return this.pieces[section].content;
  }

  sectionName(section: number): string {
    return this.pieces[section].name;
  }

  sectionSize(section: number): number {
    return this.pieces[section].end - this.pieces[section].start;
  }

  /** Nothing is padded. */
  sectionAlignment(): number {
    return 1;
  }

  bytes(section: number): Uint8Array {
    return this.module.bytes.subarray(this.pieces[section].start, this.pieces[section].end);
  }

  readReferences(section: number, sink: ReferenceSink): void {
    for (const reference of (this.references ??= this.sortReferences()).get(section) ?? []) sink(...reference);
  }

  sectionOf(symbol: number): number {
    const { symbols, imports } = this.module;
    if (symbols.flags(symbol) & (WasmFlag.Undefined | WasmFlag.Absolute)) return NO_SECTION;
    const [kind, index] = [symbols.kind(symbol), symbols.index(symbol)];
    if (kind === SymbolKind.Data) return index < this.segmentCount ? this.functionCount + index : NO_SECTION;
    const body = index - imports.byKind[ExternalKind.Function].length;
    return kind === SymbolKind.Function && body >= 0 && body < this.functionCount ? body : NO_SECTION;
  }

  offsetOf(symbol: number): number {
    return this.isData(symbol) ? readDataExtent(this.module, symbol).offset : 0;
  }

  sizeOf(symbol: number): number {
    return this.isData(symbol) ? readDataExtent(this.module, symbol).size : this.sectionSize(this.sectionOf(symbol));
  }

  isGlobal(symbol: number): boolean {
    return !this.module.symbols.isLocal(symbol);
  }

  startsAtom(): boolean {
    return true;
  }

  name(symbol: number): string {
    return this.module.symbols.text(symbol);
  }

  private isData(symbol: number): boolean {
    return this.module.symbols.kind(symbol) === SymbolKind.Data;
  }

  /** A relocation counts from the start of the whole code section or data section. */
  private sortReferences(): Map<number, Parameters<ReferenceSink>[]> {
    const { module, pieces, functionCount, segmentCount } = this;
    const byPiece = new Map<number, Parameters<ReferenceSink>[]>();
    for (const table of module.sections.filter(holdsRelocations)) {
      const cursor = new RelocationCursor(module, table);
      const { id, contents } = module.sections[cursor.target];
      if (id !== SectionId.Code && id !== SectionId.Data) continue;
      const [first, count] = id === SectionId.Code ? [0, functionCount] : [functionCount, segmentCount];
      while (cursor.next()) {
        const at = contents + cursor.offset;
        const piece = first + firstWhere(count, (i) => pieces[first + i].end > at);
        if (piece === first + count || at < pieces[piece].start) continue;
        const field = module.open({ id, start: 0, contents: cursor.addendStart, end: cursor.addendEnd });
        const addend = field.atEnd ? 0 : field.uleb128();
        const form = cursor.namesSymbol ? ReferenceForm.Absolute : ReferenceForm.Ignored;
        append(byPiece, piece, [at - pieces[piece].start, form, cursor.namesSymbol ? cursor.index : 0, addend]);
      }
    }
    return byPiece;
  }
}
