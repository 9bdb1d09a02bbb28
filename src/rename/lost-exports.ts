// A renamed symbol is never exported, even if its source asks for that. No reference shows whether the host calls it.
import { type Diagnostic, listing, note } from "../messages/diagnostics.js";
import { SymbolFlag } from "../model/global-symbols.js";
import type { Resolution } from "../model/resolution.js";
import type { RenamedNames } from "./renamed-names.js";

/** Emscripten marks all data that is `used`, such as the entries of a linker set, so only functions count. */
const EXPORTED_FUNCTION = SymbolFlag.MarkedForExport | SymbolFlag.Code;

export function describeLostExports({ names, columns }: Resolution, { isRenamed }: RenamedNames): Diagnostic[] {
  const lost: string[] = [];
  for (let id = 0; id < names.count; id++) {
    if (isRenamed[id] && (columns.flags[id] & EXPORTED_FUNCTION) === EXPORTED_FUNCTION) lost.push(names.text(id));
  }
  if (lost.length === 0) return [];
  const opening =
    "the app will not export these functions, although their source marks them for it, since they were renamed";
  const remedy = "If JavaScript or another host calls one, keep it with -k.";
  return [note("export-dropped", { ...listing(opening, lost.sort()), remedy })];
}
