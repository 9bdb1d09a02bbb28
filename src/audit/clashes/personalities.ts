// Counts the personality routines of Mach-O code. An image's compact unwind table has two bits for the routine, so it
// can name three, and C++, Objective-C and Rust need one each. Apple's ld64 gives a place even to the routine of a
// function that is unwound by DWARF, and ld64.lld does not.
import { append } from "../../collections/lists-by-key.js";
import { findCompactPersonalities } from "../../formats/macho/compact-personalities.js";
import { N_EXT } from "../../formats/macho/constants.js";
import { findPersonalities } from "../../formats/macho/personalities.js";
import { MachOObject } from "../../formats/macho/read.js";
import { NO_TABLE_INDEX, SymbolFlag } from "../../model/global-symbols.js";
import type { ResolvedObject } from "../../model/resolution.js";
import { cName } from "../../patterns/c-prefix.js";
import type { Conflict, Holder } from "./conflict.js";
import { type Lineup, onePerVendor } from "./lineup.js";

export const MOST_PERSONALITIES = 3;

interface Use extends Holder {
  readonly symbol: string;
  readonly isCompact: boolean;
}

/** One conflict for each routine, if there are too many. */
export function findTooManyPersonalities({ identity, namePrefix, catalog, vendorOf }: Lineup): Conflict[] {
  if (identity.format !== "macho") return [];
  const keys = catalog.candidates.map(routineKeys);
  if (new Set(keys.flat()).size <= MOST_PERSONALITIES) return [];

  const routines = new Map<string, Use[]>();
  catalog.candidates.forEach(({ member: { bytes, place } }, rank) => {
    if (keys[rank].length === 0) return;
    const object = new MachOObject(bytes, place);
    const compact = findCompactPersonalities(object);
    for (const index of findPersonalities(object)) {
      if (index < 0 || index >= object.symbols.count) continue;
      const symbol = object.symbols.name(index);
      const key = object.symbols.type(index) & N_EXT ? symbol : `${symbol} ${rank}`;
      append(routines, key, { vendor: vendorOf[rank], place, symbol, isCompact: compact.has(index) });
    }
  });
  const compactCount = [...routines.values()].filter((uses) => uses.some(({ isCompact }) => isCompact)).length;
  return [...routines.values()].map((uses) => ({
    kind: "personalities",
    confidence: compactCount > MOST_PERSONALITIES ? "high" : "medium",
    slice: identity,
    symbol: uses[0].symbol,
    subject: cName(uses[0].symbol, namePrefix),
    holders: onePerVendor(uses),
    ties: [""],
  }));
}

/** A key for each routine that a member's summary names. Each object's local routine is one more, whatever its name. */
function routineKeys({ member: { globals }, nameIds }: ResolvedObject, rank: number): string[] {
  const keys: string[] = [];
  for (let i = 0; i < globals.count; i++) {
    if (!(globals.flags(i) & SymbolFlag.Personality)) continue;
    keys.push(globals.tableIndex(i) === NO_TABLE_INDEX ? `${nameIds[i]} ${rank}` : `${nameIds[i]}`);
  }
  return keys;
}
