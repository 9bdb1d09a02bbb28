// The `name` section, which names functions and the like for debuggers. Compilers leave it to the linker, but `wasm-ld -r`
// writes one, and a later link prefers its names to the symbols'.
import type { ModuleChanges } from "./changes.js";
import { SymbolKind } from "./constants.js";
import { readParts, type Section, type WasmModule } from "./read.js";
import type { WasmWriter } from "./writer.js";

/** By the id of a subsection: the kind of symbol that counts as its entries do. */
const SYMBOL_KINDS = new Map<number, number>([
  [1, SymbolKind.Function],
  [5, SymbolKind.Table],
  [7, SymbolKind.Global],
  [11, SymbolKind.Tag],
]);
const DATA_SEGMENTS = 9;

/** Undefined leaves the entry out. */
type Follow = (index: number, name: Uint8Array) => Uint8Array | undefined;

export function writeNames(out: WasmWriter, module: WasmModule, section: Section, changes: ModuleChanges): void {
  for (const subsection of readParts(module.open(section))) {
    const follow = followerOf(subsection.id, module, changes);
    out.part(subsection.id, (part) => {
      if (follow === undefined) return part.copy(module.bytes, subsection.contents, subsection.end);
      const old = module.open(subsection);
      const entries = old.vector(() => ({ index: old.index(), name: old.name() }));
      const left = entries.flatMap(({ index, name }) => {
        const newName = follow(index, name);
        return newName === undefined ? [] : { index, newName };
      });
      part.vector(left, ({ index, newName }) => {
        part.uleb128(index);
        part.sized(newName);
      });
    });
  }
}

/** An entry that is not spelled like its renamed symbol is the demangled name. Without it, a linker demangles the new one. */
function followerOf(id: number, { symbols }: WasmModule, changes: ModuleChanges): Follow | undefined {
  if (id === DATA_SEGMENTS) return (index, name) => changes.segments.at(index)?.name ?? name;
  const kind = SYMBOL_KINDS.get(id);
  if (kind === undefined) return undefined;
  const renamed = new Map<number, number>();
  for (let i = symbols.count - 1; i >= 0; i--) {
    if (symbols.kind(i) === kind && changes.symbolNames[i] !== undefined) renamed.set(symbols.index(i), i);
  }
  return (index, name) => {
    const symbol = renamed.get(index);
    if (symbol === undefined) return name;
    return Buffer.compare(name, symbols.name(symbol)) === 0 ? changes.symbolNames[symbol] : undefined;
  };
}
