// WebAssembly object files, as the tool conventions' Linking.md describes them: modules with a custom section named
// `linking`, which holds the symbols, and one named `reloc.…` for each section that has relocations.
import { HEADER_SIZE, LINKING_VERSION, SectionId, Subsection } from "./constants.js";
import { WasmCursor } from "./cursor.js";
import { ImportTable } from "./imports.js";
import { type Comdat, type Initializer, readComdats, readInitializers, readSegments, type Segment } from "./linking.js";
import { SymbolTable } from "./symbol-table.js";

/** A section or a subsection, by offsets in the file. */
export interface Part {
  readonly id: number;
  /** Where its id lies. */
  readonly start: number;
  /** Past its size and, in a custom section, its name. Relocations count from here. */
  readonly contents: number;
  readonly end: number;
}

export interface Section extends Part {
  /** Only a custom section has one. */
  readonly name: string | undefined;
}

export interface Export {
  readonly name: Uint8Array;
  readonly kind: number;
  readonly index: number;
}

export class WasmModule {
  readonly sections: Section[] = [];
  readonly imports: ImportTable;
  /** Undefined in a linked module. */
  readonly linking: Section | undefined;
  /** The parts of `linking`. Undefined without linking information of a version that we know. */
  readonly subsections: readonly Part[] | undefined;
  readonly symbols: SymbolTable;

  constructor(
    readonly bytes: Uint8Array,
    readonly place: string,
  ) {
    for (const part of readParts(new WasmCursor(bytes, place, HEADER_SIZE, bytes.length, "the WebAssembly module"))) {
      const cursor = this.open(part);
      const name = part.id === SectionId.Custom ? cursor.text() : undefined;
      this.sections.push({ ...part, contents: cursor.offset, name });
    }
    this.imports = new ImportTable(bytes, place, this.section(SectionId.Import));
    this.linking = this.sections.find(({ name }) => name === "linking");
    const linking = this.linking && this.open(this.linking);
    this.subsections = linking?.uleb128() === LINKING_VERSION ? readParts(linking) : undefined;
    this.symbols = new SymbolTable(bytes, place, this.imports, this.subsection(Subsection.Symbols));
  }

  open({ contents, end }: Part): WasmCursor {
    return new WasmCursor(this.bytes, this.place, contents, end);
  }

  /** The contents of the standard section with this id, if there is one. */
  section(id: number): WasmCursor | undefined {
    const section = this.sections.find((each) => each.id === id);
    return section && this.open(section);
  }

  readExports(): Export[] {
    const part = this.section(SectionId.Export);
    return part?.vector(() => ({ name: part.name(), kind: part.byte(), index: part.index() })) ?? [];
  }

  readSegments(): Segment[] {
    return this.readSubsection(Subsection.Segments, readSegments);
  }

  readInitializers(): Initializer[] {
    return this.readSubsection(Subsection.Initializers, readInitializers);
  }

  readComdats(): Comdat[] {
    return this.readSubsection(Subsection.Comdats, readComdats);
  }

  private readSubsection<T>(id: number, read: (part: WasmCursor) => T[]): T[] {
    const part = this.subsection(id);
    return part === undefined ? [] : read(part);
  }

  private subsection(id: number): WasmCursor | undefined {
    const part = this.subsections?.find((each) => each.id === id);
    return part && this.open(part);
  }
}

/** Reads the rest of a module, or of a section that is made of subsections. */
export function readParts(cursor: WasmCursor): Part[] {
  const parts: Part[] = [];
  while (!cursor.atEnd) {
    const start = cursor.offset;
    parts.push({ id: cursor.byte(), start, contents: cursor.skipSized(), end: cursor.offset });
  }
  return parts;
}
