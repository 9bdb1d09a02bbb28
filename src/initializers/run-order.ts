// Lists a slice's initializers in the order in which they would run: by priority, and then by their objects' positions.
import type { Resolution } from "../model/resolution.js";
import { DEFAULT_RANK, NO_GROUP_SYMBOL } from "./object-image.js";
import type { Program } from "./program.js";
import type { TracedInitializer } from "./trace-object.js";

export interface Initializer extends TracedInitializer {
  /** The position of its object. */
  readonly position: number;
}

/** The initializers of the merged object, in the order in which they run. */
export async function readInitializers(program: Program, readCode: boolean): Promise<Initializer[]> {
  const { resolution } = program;
  const positions = resolution.objects.flatMap(({ member }, position) =>
    member.summary.hasInitializers ? position : [],
  );
  const traces = await program.read(positions, readCode);
  return traces
    .flatMap(({ initializers }, i) => {
      const lost = lostGroups(resolution, positions[i], initializers);
      return initializers.flatMap((entry) => (lost.has(entry.groupSymbol) ? [] : { ...entry, position: positions[i] }));
    })
    .sort((a, b) => a.rank - b.rank);
}

/** ELF's explicit priority, if it has one. */
export function priorityOf({ rank }: Initializer): number | undefined {
  return rank >= 0 && rank < DEFAULT_RANK ? rank : undefined;
}

/** The signatures of the object's groups that give way to another object's. */
function lostGroups(
  { objects, columns }: Resolution,
  position: number,
  entries: readonly TracedInitializer[],
): Set<number> {
  const lost = new Set<number>();
  const signatures = new Set(entries.map(({ groupSymbol }) => groupSymbol));
  signatures.delete(NO_GROUP_SYMBOL);
  const { member, nameIds } = objects[position];
  for (let i = 0; signatures.size > 0 && i < member.globals.count; i++) {
    const symbol = member.globals.tableIndex(i);
    if (signatures.has(symbol) && columns.groupOwner[nameIds[i]] !== position) lost.add(symbol);
  }
  return lost;
}
