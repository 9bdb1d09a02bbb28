// The new names and flags of a WebAssembly object's symbols.
import { bytesOf } from "../../formats/bytes.js";
import type { ModuleChanges } from "../../formats/wasm/changes.js";
import { SectionId, SymbolKind, WasmFlag } from "../../formats/wasm/constants.js";
import type { WasmModule } from "../../formats/wasm/read.js";
import { NO_TABLE_INDEX } from "../../model/global-symbols.js";
import { scratchInt32s } from "../../workers/scratch-memory.js";
import { Change, type ObjectEdits } from "../renamer.js";

export type SymbolChanges = Pick<ModuleChanges, "symbolFlags" | "symbolNames">;

export function changeSymbols(module: WasmModule, edits: ObjectEdits): SymbolChanges {
  const { symbols } = module;
  const { globals } = edits;
  const symbolFlags = scratchInt32s(symbols.count);
  const symbolNames = new Array<Uint8Array | undefined>(symbols.count);
  for (let i = 0; i < symbols.count; i++) {
    symbolFlags[i] = symbols.flags(i);
    if (edits.stripsNames && symbols.isLocal(i) && symbols.isDefined(i) && symbols.kind(i) !== SymbolKind.Section) {
      symbolNames[i] = bytesOf(edits.anonymize(() => symbols.text(i)));
    }
  }
  for (let record = 0; record < globals.count; record++) {
    const i = globals.tableIndex(record);
    if (i === NO_TABLE_INDEX) continue;
    if (edits.isRenamed(record)) symbolNames[i] = edits.newName(record);
    symbolFlags[i] = changeFlags(module, i, edits.changes(record));
  }
  return { symbolFlags, symbolNames };
}

function changeFlags(module: WasmModule, symbol: number, changes: number): number {
  let flags = module.symbols.flags(symbol);
  if (changes & Change.Conceal) flags = (flags | WasmFlag.Hidden) & ~WasmFlag.Exported;
  if (!module.symbols.isDefined(symbol)) return flags;
  if (changes & Change.Lose && canBecomeReference(module, symbol)) {
    return (flags & (WasmFlag.Hidden | WasmFlag.ThreadLocal)) | WasmFlag.Undefined;
  }
  return changes & (Change.Yield | Change.Lose) ? flags | WasmFlag.Weak : flags;
}

/**
 * A weak loser would serve in an app that loads no other part of the winner's member, whereas a reference loads it.
 * Only assembly defines a global, a table or a tag strongly, and those do become weak.
 */
function canBecomeReference(module: WasmModule, symbol: number): boolean {
  const kind = module.symbols.kind(symbol);
  return kind === SymbolKind.Data || (kind === SymbolKind.Function && module.section(SectionId.Import) !== undefined);
}
