// Counts the personality routines of Mach-O code. An image's compact unwind table has two bits for the routine, so it
// can name three, and C++, Objective-C and Rust need one each.
import { findCompactPersonalities } from "../../formats/macho/compact-personalities.js";
import { N_EXT } from "../../formats/macho/constants.js";
import { MachOObject } from "../../formats/macho/read.js";
import { SymbolFlag } from "../../model/global-symbols.js";
import type { LoadedMember } from "../../model/member.js";
import { append } from "../../collections/lists-by-key.js";
import { cName } from "../../patterns/c-prefix.js";
import { type Conflict, type Holder } from "./conflict.js";
import { type Lineup, onePerVendor } from "./lineup.js";

export const MOST_PERSONALITIES = 3;

/** One conflict for each routine, if there are too many. */
export function findTooManyPersonalities({ identity, namePrefix, catalog, vendorOf }: Lineup): Conflict[] {
  if (identity.format !== "macho") return [];
  const routines = new Map<string, (Holder & { symbol: string })[]>();
  const counted = new Set<string>();
  catalog.candidates.forEach(({ member, nameIds }, rank) => {
    const vendor = vendorOf[rank];
    const keys = importedPersonalities(member, nameIds)?.map((id) => `${vendor} ${id}`);
    if (keys?.every((key) => counted.has(key))) return;
    const object = new MachOObject(member.bytes, member.place);
    const found = findCompactPersonalities(object);
    if (keys?.length === found.size) for (const key of keys) counted.add(key);
    for (const index of found) {
      const symbol = object.symbols.name(index);
      // Each object's local routine is one more, whatever its name.
      const key = object.symbols.type(index) & N_EXT ? symbol : `${symbol} ${rank}`;
      append(routines, key, { vendor, place: member.place, symbol });
    }
  });
  if (routines.size <= MOST_PERSONALITIES) return [];
  return [...routines.values()].map((users) => ({
    kind: "personalities",
    confidence: "high",
    slice: identity,
    symbol: users[0].symbol,
    subject: cName(users[0].symbol, namePrefix),
    holders: onePerVendor(users),
    ties: [""],
  }));
}

/**
 * The routines that a member's summary names, which spares reading the thousands of members that only repeat C++'s.
 * Undefined if it has a local one, which no name stands for.
 */
function importedPersonalities({ globals }: LoadedMember, nameIds: Int32Array): number[] | undefined {
  const ids: number[] = [];
  for (let i = 0; i < globals.count; i++) {
    if (!(globals.flags(i) & SymbolFlag.Personality)) continue;
    if (globals.tableIndex(i) < 0) return undefined;
    ids.push(nameIds[i]);
  }
  return ids;
}
