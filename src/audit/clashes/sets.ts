// Finds the linker sets in which one vendor's code would come upon another's entries.
import { append } from "../../collections/lists-by-key.js";
import { findSetReaders, setSectionsOf } from "../../resolve/set-readers.js";
import { type Conflict, holdersOf } from "./conflict.js";
import { type Lineup, onePerVendor } from "./lineup.js";

export function findSharedSets({ identity, catalog, vendorOf }: Lineup): Conflict[] {
  const fillers = new Map<string, number[]>();
  catalog.candidates.forEach(({ member }, rank) => {
    for (const { name } of setSectionsOf(member)) append(fillers, name, rank);
  });
  const partiesOf = (ranks: readonly number[]) =>
    onePerVendor(ranks.map((rank) => ({ vendor: vendorOf[rank], member: catalog.candidates[rank].member })));

  return [...findSetReaders(catalog, fillers.keys())].flatMap(([set, readers]) => {
    const filling = fillers.get(set) ?? [];
    const [readingParties, parties] = [partiesOf(readers), partiesOf([...readers, ...filling])];
    // A set that a library reads and adds nothing to is for others to fill, such as its plug-ins.
    const owners = partiesOf(filling).filter(({ vendor }) => readingParties.some((each) => each.vendor === vendor));
    if (owners.length === 0 || parties.length < 2) return [];
    return {
      kind: "linker-set",
      // With one reader, the others may be adding to its set on purpose.
      confidence: readingParties.length > 1 ? "high" : "medium",
      slice: identity,
      symbol: set,
      subject: set,
      holders: holdersOf(parties),
      ties: [""],
    };
  });
}
