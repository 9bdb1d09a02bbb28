import { Binding, NO_GROUP, REFERENCE_FLAGS, SymbolFlag } from "../extract/global-symbols.js";
import { type Catalog, Seen } from "./catalog.js";
import type { NameVerdicts } from "./hiding.js";
import { MinHeap } from "./min-heap.js";
import { type LinkerRules, NO_DEFINER, type ResolvedObject } from "./resolution.js";

/** How much of a definition a name has, or asks for. */
const Level = { None: 0, Any: 1, Strong: 2 } as const;

/** By rank: 1 for the members that a linker would load, starting from `forced` and the other roots. */
export function selectMembers(
  catalog: Catalog,
  verdicts: NameVerdicts,
  forced: (rank: number) => boolean,
  rules: LinkerRules,
): Uint8Array {
  const search = new Search(catalog, rules);
  catalog.candidates.forEach((candidate, rank) => {
    if (forced(rank) || registersItself(candidate, rank, catalog)) search.load(rank);
  });
  for (let id = 0; id < catalog.names.count; id++) {
    if (!verdicts.kept[id]) continue;
    // A weak default must not stand in for the API's real definition.
    const strong = catalog.firstStrongDefiner[id] !== NO_DEFINER && !verdicts.runtimeShared[id];
    search.request(id, strong ? Level.Strong : Level.Any);
  }
  search.finish();
  return search.loaded;
}

/** Such a member does its work without being referred to, so no reference will ever bring it in. */
function registersItself({ member, nameIds }: ResolvedObject, rank: number, { seen, firstDefiner }: Catalog): boolean {
  const { summary, globals } = member;
  if (summary.registersWithRuntime) return true;
  if (!summary.hasInitializers) return false;
  for (let i = 0; i < globals.count; i++) {
    const binding = globals.binding(i);
    if (binding === Binding.Undefined) continue;
    if (binding !== Binding.Weak && globals.group(i) === NO_GROUP) return false;
    // Whoever uses an inline function or a template has a copy, so such a definition pulls only if someone lacks one.
    if (seen[nameIds[i]] & Seen.Referenced && firstDefiner[nameIds[i]] === rank) return false;
  }
  return true;
}

class Search {
  readonly loaded: Uint8Array;
  /** By name: the best definition among the loaded members, and the best that has been asked for. */
  private readonly supplied: Uint8Array;
  private readonly requested: Uint8Array;
  /** By rank: the names that the member has been asked for, each followed by its level. */
  private readonly requests = new Map<number, number[]>();
  private readonly waiting = new MinHeap();

  constructor(
    private readonly catalog: Catalog,
    private readonly rules: LinkerRules,
  ) {
    this.loaded = new Uint8Array(catalog.candidates.length);
    this.supplied = new Uint8Array(catalog.names.count);
    this.requested = new Uint8Array(catalog.names.count);
  }

  load(rank: number): void {
    const { member, nameIds } = this.catalog.candidates[rank];
    const { globals } = member;
    const pulling = this.rules.weakReferencesPull ? REFERENCE_FLAGS : SymbolFlag.StrongReference;
    this.loaded[rank] = 1;
    for (let i = 0; i < globals.count; i++) {
      const id = nameIds[i];
      const binding = globals.binding(i);
      if (binding === Binding.Undefined) {
        if (globals.flags(i) & pulling) this.request(id, Level.Any);
        continue;
      }
      this.supplied[id] = Math.max(this.supplied[id], binding === Binding.Strong ? Level.Strong : Level.Any);
      // Apple's and GNU's linkers both look for a variable's real definition before they settle for a common.
      if (binding === Binding.Common && !(this.catalog.seen[id] & Seen.StrongCode)) this.request(id, Level.Strong);
    }
  }

  request(id: number, level: number): void {
    if (this.supplied[id] >= level || this.requested[id] >= level) return;
    this.requested[id] = level;
    const rank = (level === Level.Strong ? this.catalog.firstStrongDefiner : this.catalog.firstDefiner)[id];
    if (rank === NO_DEFINER) return;
    const pending = this.requests.get(rank);
    if (pending !== undefined) {
      pending.push(id, level);
    } else {
      this.requests.set(rank, [id, level]);
      this.waiting.push(rank);
    }
  }

  /** Earlier members go first, and a member stays out if others have met its requests by the time its turn comes. */
  finish(): void {
    for (let rank = this.waiting.pop(); rank !== undefined; rank = this.waiting.pop()) {
      const pending = this.requests.get(rank) ?? [];
      this.requests.delete(rank);
      for (let i = 0; i < pending.length && !this.loaded[rank]; i += 2) {
        if (this.supplied[pending[i]] < pending[i + 1]) this.load(rank);
      }
    }
  }
}
