// Edits symbols before and after Apple's `ld -r`, so that it comes to the same result as the built-in link.
import { requireMachOObject } from "../../extract/summarize-macho.js";
import * as C from "../../formats/macho/constants.js";
import { MachOObject } from "../../formats/macho/read.js";
import { isPrivateExtern } from "../../link/macho/global-entries.js";
import { ArweldError } from "../../messages/errors.js";
import { Binding, NO_TABLE_INDEX, SymbolFlag } from "../../model/global-symbols.js";
import { type NameColumns, staysGlobal } from "../../model/resolution.js";
import type { MemberEdit } from "./input-files.js";

const WEAK_BITS = C.N_WEAK_DEF | C.N_WEAK_REF;

/**
 * ld64 refuses to export a private extern, and picks among weak definitions by rules of its own. So each name that
 * stays global loses `N_PEXT`, the definition that won becomes strong, and all its other definitions become weak.
 */
export function prepareDefinitions(columns: NameColumns): MemberEdit {
  return (bytes, { globals, place }, definitions) => {
    const { symbols } = new MachOObject(bytes, place);
    for (const { record, id, wins } of definitions) {
      const i = globals.tableIndex(record);
      if (i === NO_TABLE_INDEX) continue;
      const type = symbols.type(i);
      let desc = symbols.desc(i);
      if ((type & C.N_TYPE) === C.N_SECT) desc = wins ? desc & ~WEAK_BITS : desc | C.N_WEAK_DEF;
      symbols.setTypeAndDesc(i, staysGlobal(columns.scope[id]) ? type & ~C.N_PEXT : type, desc);
    }
  };
}

/** Gives the globals their weakness and visibility back. They must be exactly those in `globalNames`. */
export function restoreDefinitions(
  bytes: Uint8Array,
  place: string,
  globalNames: ReadonlyMap<string, number>,
  columns: NameColumns,
): string[] {
  const { symbols } = requireMachOObject(bytes, place);
  const defined = new Set<string>();
  for (let i = 0; i < symbols.count; i++) {
    const type = symbols.type(i);
    if (type & C.N_STAB || !(type & C.N_EXT) || ((type & C.N_TYPE) === C.N_UNDF && symbols.value(i) === 0)) continue;
    const id = globalNames.get(symbols.name(i));
    if (id === undefined) throw wrongSymbols(place, `"${symbols.name(i)}" is still global`);
    const flags = columns.flags[id];
    const isPrivate = isPrivateExtern(columns, id);
    const isWeak = columns.binding[id] === Binding.Weak && (type & C.N_TYPE) === C.N_SECT;
    const weakBits = flags & SymbolFlag.AutoHide && !isPrivate ? WEAK_BITS : C.N_WEAK_DEF;
    symbols.setTypeAndDesc(i, isPrivate ? type | C.N_PEXT : type, symbols.desc(i) | (isWeak ? weakBits : 0));
    defined.add(symbols.name(i));
  }
  const lost = [...globalNames.keys()].find((name) => !defined.has(name));
  if (lost !== undefined) throw wrongSymbols(place, `"${lost}" is no longer global`);
  return [...defined];
}

function wrongSymbols(place: string, reason: string): ArweldError {
  return new ArweldError("linker-failed", {
    place,
    reason,
    remedy: "Try another version of Xcode, or leave the slice out with --arch.",
  });
}
