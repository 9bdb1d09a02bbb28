// What can be changed in a WebAssembly object, and how its sections, symbols and functions are numbered afterwards.
import { ExternalKind, SymbolKind, WasmFlag } from "./constants.js";
import type { Comdat, Segment } from "./linking.js";
import type { Export, WasmModule } from "./read.js";
import { holdsRelocations, RelocationCursor } from "./relocations.js";

/** All numbers are those of the old object. */
export interface ModuleChanges {
  /** Custom sections. Their relocations, their symbols and their places in COMDATs go with them. */
  readonly droppedSections: ReadonlySet<number>;
  /** By symbol. Defined functions and data may be given `Undefined`, and then refer to another object's. */
  readonly symbolFlags: Int32Array;
  /** By symbol and by import. Undefined where the name stays. */
  readonly symbolNames: readonly (Uint8Array | undefined)[];
  readonly importNames: readonly (Uint8Array | undefined)[];
  readonly exports: readonly Export[];
  readonly segments: readonly Segment[];
  readonly comdats: readonly Comdat[];
}

export const DROPPED = -1;

export class Numbering {
  /** By old number: the new one, or `DROPPED`. */
  readonly sections: number[];
  readonly symbols: Int32Array;
  readonly symbolCount: number;
  /**
   * The symbols of functions that are no longer defined here, each with its place among them. Each gets an import, and
   * imports are numbered before all definitions. Its body gets a local symbol at the table's end, so that debug info does
   * not describe the other object's.
   */
  readonly newImports = new Map<number, number>();
  private readonly importedFunctions: number;

  constructor(
    private readonly module: WasmModule,
    { droppedSections, symbolFlags }: ModuleChanges,
  ) {
    const { sections, symbols, imports } = module;
    for (let i = 0; i < symbols.count; i++) {
      const isBody = symbols.kind(i) === SymbolKind.Function && symbols.isDefined(i);
      if (isBody && symbolFlags[i] & WasmFlag.Undefined) this.newImports.set(i, this.newImports.size);
    }
    let count = 0;
    this.sections = sections.map((section, i) => {
      const patched = holdsRelocations(section) ? new RelocationCursor(module, section).target : i;
      // The `name` section counts functions in several ways, and a linker does as well with the symbols' names.
      const isOutdated = section.name === "name" && this.movesFunctions;
      return droppedSections.has(patched) || isOutdated ? DROPPED : count++;
    });
    count = 0;
    this.symbols = new Int32Array(symbols.count);
    for (let i = 0; i < symbols.count; i++) {
      const kind = symbols.kind(i);
      this.symbols[i] = kind === SymbolKind.Section && this.section(symbols.index(i)) === DROPPED ? DROPPED : count++;
    }
    this.symbolCount = count;
    this.importedFunctions = imports.byKind[ExternalKind.Function].length;
  }

  get movesFunctions(): boolean {
    return this.newImports.size > 0;
  }

  get movesSymbols(): boolean {
    return this.symbolCount < this.symbols.length || this.movesFunctions;
  }

  section(index: number): number {
    return this.sections.at(index) ?? DROPPED;
  }

  function(index: number): number {
    return index < this.importedFunctions ? index : index + this.newImports.size;
  }

  /** The function that a symbol stands for. */
  functionOf(symbol: number): number {
    const added = this.newImports.get(symbol);
    return added === undefined ? this.function(this.module.symbols.index(symbol)) : this.importedFunctions + added;
  }

  /** The symbol of the body that a function's symbol stood for. */
  bodyOf(symbol: number): number {
    const added = this.newImports.get(symbol);
    return added === undefined ? this.symbols[symbol] : this.symbolCount + added;
  }
}
