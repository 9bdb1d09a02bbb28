// Finds the linker sets in which one vendor's code would come upon another's entries.
import { append } from "../../collections/lists-by-key.js";
import { Binding } from "../../model/global-symbols.js";
import { sectionBoundsOf } from "../../model/linker-sets.js";
import { findCoffSetEnds } from "../../resolve/coff-sets.js";
import { findSetReaders, findSetsReadUnseen, setSectionsOf } from "../../resolve/set-readers.js";
import { type Conflict, holdersOf, type SetOwner } from "./conflict.js";
import { type Definition, type Lineup, onePerVendor, SEVERAL } from "./lineup.js";

export function findSharedSets(lineup: Lineup): Conflict[] {
  const { identity, catalog, vendorOf } = lineup;
  const partiesOf = (ranks: readonly number[]): Omit<Definition, "record">[] =>
    onePerVendor(ranks.map((rank) => ({ vendor: vendorOf[rank], member: catalog.candidates[rank].member })));
  const fillers = new Map<string, number[]>();
  catalog.candidates.forEach(({ member }, rank) => {
    for (const { name } of setSectionsOf(member)) append(fillers, name, rank);
  });

  return [...findSetReaders(catalog, fillers.keys())].flatMap(([set, readers]) => {
    const filling = fillers.get(set) ?? [];
    const [reading, involved] = [partiesOf(readers), partiesOf([...readers, ...filling])];
    // A set that a library reads and adds nothing to is for others to fill, such as its plug-ins.
    const owners = reading.filter(({ vendor }) => filling.some((rank) => vendorOf[rank] === vendor));
    if (owners.length === 0 || involved.length < 2) return [];
    const ownersReaders = owners.map(({ vendor }) => readers.filter((rank) => vendorOf[rank] === vendor));
    return {
      kind: "linker-set",
      // With one reader, the others may be adding to its set on purpose.
      confidence: reading.length > 1 ? "high" : "medium",
      slice: identity,
      symbol: set,
      subject: set,
      holders: holdersOf(involved),
      owners: ownersReaders.map((ranks) => describeOwner(set, ranks, lineup)),
      ties: [""],
    };
  });
}

/** `readers` are the ranks of one vendor's members. */
function describeOwner(
  set: string,
  readers: readonly number[],
  { identity, catalog, vendorOf, definers }: Lineup,
): SetOwner {
  const vendor = vendorOf[readers[0]];
  const objects = readers.map((rank) => catalog.candidates[rank]);
  const own = { ...catalog, candidates: catalog.candidates.filter((_, rank) => vendorOf[rank] === vendor) };
  if (identity.format !== "coff") {
    const canBePrivate = findSetsReadUnseen(own, [set]).size === 0;
    return { vendor, canBePrivate, bound: sectionBoundsOf(set)[0] };
  }
  // Where the ends of a set are static, it is private only if the members that read it have no part in the API.
  const bound = findCoffSetEnds(own, new Set([set]))
    .get(set)
    ?.bounds.at(0);
  const areHidden = objects.every(({ member, nameIds }) =>
    nameIds.every((id, i) => member.globals.binding(i) !== Binding.Strong || definers[id] === SEVERAL),
  );
  return { vendor, canBePrivate: bound !== undefined || areHidden, bound };
}
