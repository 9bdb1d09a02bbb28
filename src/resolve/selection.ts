// Which members a prelink takes: the roots, and whatever a linker would load from the archives to satisfy them.
import { append } from "../collections/lists-by-key.js";
import { MinHeap } from "../collections/min-heap.js";
import { Binding, NO_GROUP, REFERENCE_FLAGS, SymbolFlag } from "../model/global-symbols.js";
import type { Member } from "../model/member.js";
import { importPartIn } from "../model/member-kind.js";
import type { LinkerRules } from "../model/object-formats.js";
import { NO_DEFINER } from "../model/resolution.js";
import { type Catalog, Seen } from "./catalog.js";
import type { NameVerdicts } from "./hiding.js";
import { type LookupCause, LookupTargets } from "./lookup-targets.js";
import { Sharing } from "./sharing.js";
import { hasWayIn } from "./ways-in.js";

/** How much of a definition a name has, or asks for. */
const Level = { None: 0, Any: 1, Strong: 2 } as const;

/** Why a member is loaded: as a root, or for a name that is kept or that the member `by` refers to. */
export type Cause =
  | { readonly reason: "named" }
  | { readonly reason: "runtime" | "initializers" | "import" }
  | { readonly reason: "replacement"; readonly id: number }
  | LookupCause
  | { readonly reason: "name"; readonly id: number; readonly by: Member | undefined };

interface Request {
  readonly id: number;
  readonly level: number;
  readonly by: Member | undefined;
}

/** By rank, a cause for each member that a linker would load, starting from `forced` and the other roots. */
export function selectMembers(
  catalog: Catalog,
  verdicts: NameVerdicts,
  forced: (rank: number) => boolean,
  rules: LinkerRules,
): { selected: (Cause | undefined)[]; targets: LookupTargets } {
  const search = new Search(catalog, rules);
  catalog.candidates.forEach(({ member: { summary } }, rank) => {
    if (forced(rank)) search.load(rank, { reason: "named" });
    else if (importPartIn(summary) !== undefined) search.load(rank, { reason: "import" });
    else if (summary.registersWithRuntime) search.load(rank, { reason: "runtime" });
    else if (summary.hasInitializers && !hasWayIn(catalog, rank)) search.load(rank, { reason: "initializers" });
  });
  for (let id = 0; id < catalog.names.count; id++) {
    if (verdicts.sharing[id] & Sharing.Root && !search.loaded[catalog.firstDefiner[id]]) {
      search.load(catalog.firstDefiner[id], { reason: "replacement", id });
    }
    if (!verdicts.kept[id]) continue;
    // A weak default must not stand in for the API's real definition.
    const strong = catalog.firstStrongDefiner[id] !== NO_DEFINER && !(verdicts.sharing[id] & Sharing.Interchangeable);
    search.request(id, strong ? Level.Strong : Level.Any);
  }
  search.finish();
  const targets = new LookupTargets(catalog, (rank) => search.loaded[rank] !== undefined);
  while (
    verdicts.replacements.some((ids) => search.completeReplacements(ids)) ||
    targets.offerRoots((rank, cause) => search.loadUnlessDuplicate(rank, cause))
  ) {
    search.finish();
  }
  return { selected: search.loaded, targets };
}

class Search {
  readonly loaded: (Cause | undefined)[];
  /** By name: the best definition among the loaded members, and the best that has been asked for. */
  private readonly supplied: Uint8Array;
  private readonly requested: Uint8Array;
  /** By rank: the names that the member has been asked for. */
  private readonly requests = new Map<number, Request[]>();
  private readonly waiting = new MinHeap<number>((a, b) => a < b);

  constructor(
    private readonly catalog: Catalog,
    private readonly rules: LinkerRules,
  ) {
    this.loaded = catalog.candidates.map(() => undefined);
    this.supplied = new Uint8Array(catalog.names.count);
    this.requested = new Uint8Array(catalog.names.count);
  }

  load(rank: number, cause: Cause): void {
    const { member, nameIds } = this.catalog.candidates[rank];
    const { globals } = member;
    const pulling = this.rules.weakReferencesPull ? REFERENCE_FLAGS : SymbolFlag.StrongReference;
    this.loaded[rank] = cause;
    for (let i = 0; i < globals.count; i++) {
      const id = nameIds[i];
      const binding = globals.binding(i);
      if (binding === Binding.Undefined) {
        if (globals.flags(i) & (pulling | SymbolFlag.Implied)) this.request(id, Level.Any, member);
        continue;
      }
      this.supplied[id] = Math.max(this.supplied[id], binding === Binding.Strong ? Level.Strong : Level.Any);
      // Apple's and GNU's linkers both look for a variable's real definition before they settle for a common.
      if (binding === Binding.Common && !(this.catalog.seen[id] & Seen.StrongCode))
        this.request(id, Level.Strong, member);
      if (globals.flags(i) & SymbolFlag.Fallback) this.request(id, Level.Strong, member);
    }
  }

  /** A second version of a merged member would only fail the job, where a linker would have passed over it. */
  loadUnlessDuplicate(rank: number, cause: Cause): boolean {
    const { member, nameIds } = this.catalog.candidates[rank];
    const { globals } = member;
    const isDuplicate = nameIds.some(
      (id, i) =>
        globals.binding(i) === Binding.Strong && globals.group(i) === NO_GROUP && this.supplied[id] === Level.Strong,
    );
    if (!isDuplicate) this.load(rank, cause);
    return !isDuplicate;
  }

  request(id: number, level: number, by?: Member): void {
    if (this.supplied[id] >= level || this.requested[id] >= level) return;
    this.requested[id] = level;
    const rank = (level === Level.Strong ? this.catalog.firstStrongDefiner : this.catalog.firstDefiner)[id];
    if (rank === NO_DEFINER) return;
    if (this.loaded[rank]) return;
    if (!this.requests.has(rank)) this.waiting.push(rank);
    append(this.requests, rank, { id, level, by });
  }

  /**
   * An app that calls `memalign` would load it from the library whose `free` it uses, though no merged member needs it.
   * Returns whether that loaded anything.
   */
  completeReplacements(ids: readonly number[]): boolean {
    const { candidates, firstDefiner } = this.catalog;
    const libraryOf = (id: number): string => candidates[firstDefiner[id]].member.libraryPath;
    const inUse = new Set(ids.filter((id) => this.loaded[firstDefiner[id]]).map(libraryOf));
    const id = ids.find((other) => this.supplied[other] === Level.None && inUse.has(libraryOf(other)));
    if (id !== undefined) this.load(firstDefiner[id], { reason: "replacement", id });
    return id !== undefined;
  }

  /** Earlier members go first, and a member stays out if others have met its requests by the time its turn comes. */
  finish(): void {
    for (let rank = this.waiting.pop(); rank !== undefined; rank = this.waiting.pop()) {
      const unmet = this.requests.get(rank)?.find(({ id, level }) => this.supplied[id] < level);
      this.requests.delete(rank);
      if (unmet !== undefined && !this.loaded[rank]) this.load(rank, { reason: "name", id: unmet.id, by: unmet.by });
    }
  }
}
