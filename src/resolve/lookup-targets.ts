// Members that a running program finds without a symbol: by walking a linker set, or by asking for a class by name.
// Which of them are roots depends on what is merged, and each new root brings readers and literals of its own, so
// selection asks again until nothing is added. Nothing is read unless such a member is still left out.
import { append } from "../collections/lists-by-key.js";
import { type Diagnostic, listing, note } from "../messages/diagnostics.js";
import { Evidence, type SetSection } from "../model/linker-sets.js";
import type { LoadedMember } from "../model/member.js";
import type { Catalog } from "./catalog.js";
import { mayDefineTypes, typesDefinedBy, typesSpelledBy } from "./named-types.js";
import { findSetReaders, setSectionsOf } from "./set-readers.js";
import { hasWayIn, servesOnlySets } from "./ways-in.js";

/** `by` is the merged member that reads the set or spells the name. A set without one is the app's to read. */
export interface LookupCause {
  readonly reason: "linker-set" | "named-type";
  readonly name: string;
  readonly by: LoadedMember | undefined;
}

interface Contributor {
  readonly rank: number;
  readonly sections: readonly SetSection[];
  readonly servesOnlySets: boolean;
}

const SHOWN_PER_MEMBER = 3;

export class LookupTargets {
  private readonly contributors: Contributor[] = [];
  private readonly readers: ReadonlyMap<string, readonly number[]>;
  /** By name: the ranks of the members that define the type and were left out at first. */
  private readonly definers = new Map<string, number[]>();
  /** Of those names, the ones that a merged member defines, and the ones that a merged member spells. */
  private readonly present = new Set<string>();
  private readonly spelled = new Map<string, LoadedMember>();
  private readonly scanned = new Set<number>();

  /** `isLoaded` follows the selection as it grows. */
  constructor(
    private readonly catalog: Catalog,
    private readonly isLoaded: (rank: number) => boolean,
  ) {
    catalog.candidates.forEach(({ member }, rank) => {
      if (isLoaded(rank)) return;
      if (mayDefineTypes(member)) for (const name of typesDefinedBy(member)) append(this.definers, name, rank);
      const sections = setSectionsOf(member);
      if (sections.length === 0) return;
      const sets = new Set(sections.map(({ name }) => name));
      this.contributors.push({ rank, sections, servesOnlySets: servesOnlySets(catalog, rank, sets) });
    });
    const sets = this.contributors.flatMap(({ sections }) => sections.map(({ name }) => name));
    this.readers = findSetReaders(catalog, sets);
  }

  /** Offers each member that has become a root to `load`, which may refuse. Returns whether it took any. */
  offerRoots(load: (rank: number, cause: LookupCause) => boolean): boolean {
    let grown = false;
    for (const contributor of this.contributors) {
      const cause = this.isLoaded(contributor.rank) ? undefined : this.setCause(contributor);
      if (cause !== undefined && load(contributor.rank, cause)) grown = true;
    }
    this.scanMerged();
    for (const [name, by] of this.spelled) {
      const ranks = this.definers.get(name) ?? [];
      if (this.present.has(name) || ranks.some(this.isLoaded)) continue;
      if (load(ranks[0], { reason: "named-type", name, by })) grown = true;
    }
    return grown;
  }

  /** Names the members that stay out, though a program might have looked for what they hold. */
  describeRest(): Diagnostic[] {
    const missed = new Map<number, string[]>();
    for (const contributor of this.contributors.filter(({ rank }) => !this.isLoaded(rank))) {
      const sections = contributor.sections.filter((section) => this.mayBeMissed(contributor, section));
      for (const name of new Set(sections.map((section) => section.name)))
        append(missed, contributor.rank, `section ${name}`);
    }
    for (const [name, ranks] of this.definers) if (!this.present.has(name)) append(missed, ranks[0], name);
    if (missed.size === 0) return [];
    const entries = [...missed]
      .sort(([a], [b]) => a - b)
      .map(([rank, names]) => `${this.memberAt(rank).place} (${abridged(names)})`);
    const opening =
      "nothing needs these members, so they are left out with the classes, types or linker-set entries that a program could look up in them";
    const remedy = `To keep one, name it with --force-load${this.definers.size > 0 ? "; -ObjC keeps every class" : ""}. --exclude silences this note.`;
    return [note("lookup-targets-left-out", { ...listing(opening, entries), remedy })];
  }

  private setCause({ rank, sections, servesOnlySets }: Contributor): LookupCause | undefined {
    if (!servesOnlySets) return undefined;
    for (const { name, evidence } of sections) {
      const readers = this.readers.get(name);
      const reader = readers?.find(this.isLoaded);
      if (reader !== undefined) return { reason: "linker-set", name, by: this.memberAt(reader) };
      // A set that no input reads is there for the app or a runtime. A global in a doubtful one may just be placed there.
      const isSet = evidence === Evidence.Strong || (evidence === Evidence.Some && !hasWayIn(this.catalog, rank));
      if (readers === undefined && isSet) return { reason: "linker-set", name, by: undefined };
    }
    return undefined;
  }

  private mayBeMissed({ servesOnlySets }: Contributor, { name, evidence }: SetSection): boolean {
    const readers = this.readers.get(name);
    if (readers !== undefined) return servesOnlySets || readers.some(this.isLoaded);
    return evidence === Evidence.Strong || (evidence === Evidence.Some && servesOnlySets);
  }

  private scanMerged(): void {
    if (this.definers.size === 0) return;
    this.catalog.candidates.forEach(({ member }, rank) => {
      if (!this.isLoaded(rank) || this.scanned.has(rank)) return;
      this.scanned.add(rank);
      if (mayDefineTypes(member)) for (const name of typesDefinedBy(member)) this.present.add(name);
      for (const name of typesSpelledBy(member)) {
        if (this.definers.has(name) && !this.spelled.has(name)) this.spelled.set(name, member);
      }
    });
  }

  private memberAt(rank: number): LoadedMember {
    return this.catalog.candidates[rank].member;
  }
}

function abridged(names: readonly string[]): string {
  const rest = names.length - SHOWN_PER_MEMBER;
  return names.slice(0, SHOWN_PER_MEMBER).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}
