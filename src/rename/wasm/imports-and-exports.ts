// Makes a WebAssembly object's imports and exports follow its symbols.
import { append } from "../../collections/lists-by-key.js";
import { bufferOf } from "../../formats/bytes.js";
import { EXTERNAL_KIND_OF, ExternalKind, WasmFlag } from "../../formats/wasm/constants.js";
import type { Export, WasmModule } from "../../formats/wasm/read.js";
import { NO_IMPORT } from "../../formats/wasm/symbol-table.js";
import type { SymbolChanges } from "./symbols.js";

const keyOf = (name: Uint8Array): string => bufferOf(name).toString("latin1");

/** An import that `import_name` spells otherwise than its symbol names something of the host's, and stays. */
export function renameImports(module: WasmModule, { symbolNames }: SymbolChanges): (Uint8Array | undefined)[] {
  const { symbols, imports } = module;
  const importNames = new Array<Uint8Array | undefined>(imports.count);
  const gotEntries = imports.byKind[ExternalKind.Global].filter((entry) => imports.isGotEntry(entry));
  const gotEntryByName = new Map(gotEntries.map((entry) => [keyOf(imports.name(entry)), entry]));
  for (let i = 0; i < symbols.count; i++) {
    if (symbolNames[i] === undefined) continue;
    const entry = symbols.importOf(i);
    if (entry !== NO_IMPORT && Buffer.compare(imports.name(entry), symbols.name(i)) === 0)
      importNames[entry] = symbolNames[i];
    const gotEntry = gotEntries.length > 0 ? gotEntryByName.get(keyOf(symbols.name(i))) : undefined;
    if (gotEntry !== undefined) importNames[gotEntry] = symbolNames[i];
  }
  return importNames;
}

/**
 * An entry exports nothing by itself. It gives the name under which a linker exports its function, for whatever reason.
 * So that of a renamed function must go, or `--export-all` would bring the old name back.
 */
export function remainingExports(module: WasmModule, { symbolNames }: SymbolChanges): Export[] {
  const { symbols } = module;
  const exports = module.readExports();
  if (exports.length === 0) return exports;
  const aliases = new Map<string, number[]>();
  for (let i = 0; i < symbols.count; i++) {
    if (symbols.isDefined(i)) append(aliases, `${EXTERNAL_KIND_OF[symbols.kind(i)]} ${symbols.index(i)}`, i);
  }
  return exports.filter(({ kind, index }) => {
    const all = aliases.get(`${kind} ${index}`) ?? [];
    const marked = all.filter((i) => symbols.flags(i) & WasmFlag.Exported);
    const owners = marked.length > 0 ? marked : all;
    return owners.length === 0 || owners.some((i) => symbolNames[i] === undefined);
  });
}
