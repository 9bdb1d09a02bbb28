// WebAssembly object files, as the tool conventions' Linking.md describes them.
import { malformed } from "../../messages/errors.js";
import { bufferOf } from "../bytes.js";
import { Cursor } from "../cursor.js";

const HEADER_SIZE = 8;
const SectionId = { Custom: 0, Import: 2, Code: 10 } as const;
const ImportKind = { Function: 0, Table: 1, Memory: 2, Global: 3, Tag: 4 } as const;
const Limits = { HasMaximum: 1, Is64: 4, HasPageSize: 8 } as const;
const TYPES_WITH_HEAP_TYPE = [0x63, 0x64];
const LINKING_VERSION = 2;
const Subsection = { Initializers: 6, SymbolTable: 8 } as const;
const SymbolKind = { Data: 1, Section: 3 } as const;

/** By the kind of a symbol: the kind of import that it is numbered among. */
const IMPORT_KINDS = new Map<number, number>([
  [0, ImportKind.Function],
  [2, ImportKind.Global],
  [4, ImportKind.Tag],
  [5, ImportKind.Table],
]);

export const WasmFlag = { Weak: 1, Local: 2, Hidden: 4, Undefined: 0x10, ExplicitName: 0x40 } as const;

export interface WasmSymbol {
  readonly name: Uint8Array;
  readonly flags: number;
}

export class WasmModule {
  /** Undefined if it imports no memory. */
  architecture: "wasm32" | "wasm64" | undefined;
  /** Undefined without linking information of a version that we know. */
  symbols: WasmSymbol[] | undefined;
  isRelocatable = false;
  hasCode = false;
  hasInitializers = false;
  /** By `ImportKind`. */
  private readonly importNames: Uint8Array[][] = [[], [], [], [], []];

  constructor(
    private readonly bytes: Uint8Array,
    private readonly place: string,
  ) {
    const file = new Cursor(bytes, place, "the WebAssembly module");
    file.skip(HEADER_SIZE);
    while (!file.atEnd) {
      const id = file.byte();
      const section = this.sizedPart(file);
      if (id === SectionId.Import) this.readImports(section);
      else if (id === SectionId.Code) this.hasCode = true;
      else if (id === SectionId.Custom && bufferOf(this.name(section)).toString() === "linking")
        this.readLinking(section);
    }
  }

  private sizedPart(outer: Cursor): Cursor {
    const size = outer.uleb128();
    outer.skip(size);
    return new Cursor(this.bytes, this.place, "a WebAssembly section", outer.offset - size, outer.offset);
  }

  private name(cursor: Cursor): Uint8Array {
    const { offset, end } = this.sizedPart(cursor);
    return this.bytes.subarray(offset, end);
  }

  private readImports(section: Cursor): void {
    for (let count = section.uleb128(); count > 0; count--) {
      this.name(section);
      const name = this.name(section);
      const kind = section.byte();
      if (kind > ImportKind.Tag) throw malformed(this.place, `a WebAssembly import has the unknown kind ${kind}`);
      this.importNames[kind].push(name);
      if (kind === ImportKind.Table || kind === ImportKind.Global) skipValueType(section);
      if (kind === ImportKind.Global || kind === ImportKind.Tag) section.byte();
      if (kind === ImportKind.Function || kind === ImportKind.Tag) section.uleb128();
      if (kind === ImportKind.Table) readLimits(section);
      if (kind === ImportKind.Memory) this.architecture = readLimits(section) & Limits.Is64 ? "wasm64" : "wasm32";
    }
  }

  private readLinking(section: Cursor): void {
    this.isRelocatable = true;
    if (section.uleb128() !== LINKING_VERSION) return;
    this.symbols = [];
    while (!section.atEnd) {
      const type = section.byte();
      const subsection = this.sizedPart(section);
      if (type === Subsection.Initializers) this.hasInitializers = subsection.uleb128() > 0;
      if (type !== Subsection.SymbolTable) continue;
      for (let count = subsection.uleb128(); count > 0; count--) this.symbols.push(this.readSymbol(subsection));
    }
  }

  private readSymbol(table: Cursor): WasmSymbol {
    const kind = table.byte();
    const flags = table.uleb128();
    const defined = !(flags & WasmFlag.Undefined);
    if (kind === SymbolKind.Data) {
      const name = this.name(table);
      // Its segment, offset and size.
      if (defined) for (let i = 0; i < 3; i++) table.uleb128();
      return { name, flags };
    }
    const index = table.uleb128();
    if (kind === SymbolKind.Section) return { name: this.bytes.subarray(0, 0), flags: flags | WasmFlag.Local };
    const importKind = IMPORT_KINDS.get(kind);
    if (importKind === undefined) throw malformed(this.place, `a WebAssembly symbol has the unknown kind ${kind}`);
    const name = defined || flags & WasmFlag.ExplicitName ? this.name(table) : this.importNames[importKind].at(index);
    if (name === undefined) throw malformed(this.place, "a WebAssembly symbol names an import that does not exist");
    return { name, flags };
  }
}

function skipValueType(cursor: Cursor): void {
  if (TYPES_WITH_HEAP_TYPE.includes(cursor.byte())) cursor.uleb128();
}

/** Returns their flags. */
function readLimits(cursor: Cursor): number {
  const flags = cursor.uleb128();
  cursor.uleb128();
  if (flags & Limits.HasMaximum) cursor.uleb128();
  if (flags & Limits.HasPageSize) cursor.uleb128();
  return flags;
}
