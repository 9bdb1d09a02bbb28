// Lists the exports and imports of a static library that can differ between two releases: those that a member which
// differs mentions. The others, which are most, are never made into strings.
import { bufferOf } from "../../formats/bytes.js";
import { Binding, REFERENCE_FLAGS, SymbolFlag } from "../../model/global-symbols.js";
import type { LoadedMember } from "../../model/member.js";
import { importPartIn } from "../../model/member-kind.js";
import type { Export, Import, ReleaseSlice } from "./release.js";

/** The hashes of the names that these members mention. Another name that has one is listed too, which does no harm. */
export function namesIn(members: readonly LoadedMember[]): Set<number> {
  const hashes = new Set<number>();
  for (const { globals } of members) for (let i = 0; i < globals.count; i++) hashes.add(globals.hash(i));
  return hashes;
}

export function listArchiveSymbols(
  members: readonly LoadedMember[],
  wanted: ReadonlySet<number>,
): Pick<ReleaseSlice, "exports" | "imports" | "hasVisibleApi"> {
  const exports = new Map<string, Export>();
  const imports = new Map<string, Import>();
  let hasVisibleApi = false;
  for (const { globals, summary } of members) {
    const strings = bufferOf(globals.strings);
    for (let i = 0; i < globals.count; i++) {
      const binding = globals.binding(i);
      const flags = globals.flags(i);
      const hidden = (flags & SymbolFlag.HiddenVisibility) !== 0;
      hasVisibleApi ||= binding === Binding.Strong && !hidden;
      if (!wanted.has(globals.hash(i))) continue;
      const symbol = strings.toString("utf8", globals.nameStart(i), globals.nameStart(i) + globals.nameLength(i));
      if (binding === Binding.Undefined) {
        const weak = !(flags & SymbolFlag.StrongReference);
        const isBound = (flags & SymbolFlag.Supplied) !== 0;
        if (flags & REFERENCE_FLAGS && imports.get(symbol)?.weak !== false) imports.set(symbol, { weak, isBound });
        continue;
      }
      // An archive's index, which is all that is known of some members, does not tell weak from strong.
      const weak = binding === Binding.Weak && !summary.symbolsUnread;
      const known = exports.get(symbol);
      if (known !== undefined && (weak || !known.weak)) continue;
      const tellsNature = !summary.symbolsUnread && importPartIn(summary) === undefined;
      exports.set(symbol, { weak, hidden, nature: tellsNature ? natureOf(flags) : undefined });
    }
  }
  for (const symbol of imports.keys()) if (exports.has(symbol)) imports.delete(symbol);
  return { exports, imports, hasVisibleApi };
}

function natureOf(flags: number): Export["nature"] {
  if (flags & SymbolFlag.Alias) return undefined;
  if (flags & SymbolFlag.ThreadLocal) return "thread-local";
  return flags & SymbolFlag.Code ? "function" : "variable";
}
