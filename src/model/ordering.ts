// A symbol order or a section order, and how its entries are matched against what the members hold.
import { append } from "../collections/lists-by-key.js";
import { type Diagnostic, listing, warning } from "../messages/diagnostics.js";
import { C_PREFIXES, respelled } from "../patterns/c-prefix.js";
import type { NameMatcher } from "../patterns/name-matchers.js";
import type { MemberEntry, Target } from "./member.js";
import { rulesFor } from "./object-formats.js";

/** A line of a symbol or section order file. */
export interface LayoutEntry {
  readonly text: string;
  /** `file:line` */
  readonly place: string;
  readonly names: readonly NameMatcher[];
  /** It is one symbol, which may have been written for a format with another prefix before C names. */
  readonly respellable?: boolean;
  readonly inMember?: (member: MemberEntry) => boolean;
  readonly forArchitecture?: (architecture: string) => boolean;
}

/** A symbol or section of a merged member. */
export interface Movable {
  /** As its object spells it. */
  readonly name: string;
  readonly member: MemberEntry;
  /** Why it must stay where it is, as a clause about all of its kind: "their section holds other functions too". */
  readonly obstacle?: string;
}

interface Rule {
  readonly entry: number;
  readonly test?: NameMatcher["test"];
  /** Set for a second spelling, which counts only if the first matches nothing: the prefix of the formats that it is for. */
  readonly namePrefix?: string;
}

/** A link collects the symbols or sections that this `mentions`, and lays them out as `arrange` returns them. */
export class Ordering {
  /** Rules are filed by their literal text, so that a name meets only those that could match it. */
  private readonly byName = new Map<string, Rule[]>();
  private readonly byPrefix = new Map<string, Rule[]>();
  private readonly prefixLengths = new Set<number>();

  constructor(
    readonly path: string,
    private readonly entries: readonly LayoutEntry[],
  ) {
    entries.forEach(({ names, respellable }, entry) => {
      for (const { prefix, test } of names) {
        append(test ? this.byPrefix : this.byName, prefix.normalize("NFC"), { entry, test });
        if (test) this.prefixLengths.add(prefix.length);
      }
      for (const namePrefix of respellable ? C_PREFIXES : []) {
        const name = respelled(names[0].prefix, namePrefix);
        if (name !== undefined) append(this.byName, name.normalize("NFC"), { entry, namePrefix });
      }
    });
  }

  mentions(name: string): boolean {
    return this.rulesFor(name).length > 0;
  }

  entriesFor(name: string): LayoutEntry[] {
    return this.rulesFor(name).map(({ entry }) => this.entries[entry]);
  }

  /** Those that can move, by their first matching entry and then as given. Diagnostics name the rest. */
  arrange<T extends Movable>(candidates: readonly T[], target: Target): { moved: T[]; diagnostics: Diagnostic[] } {
    const placed = new Set<T>();
    const missing: string[] = [];
    const blocked = new Map<string, string[]>();
    for (const [entry, matches] of this.match(candidates, target)) {
      if (matches.length === 0) missing.push(`${entry.text} (${entry.place})`);
      for (const match of matches) {
        if (match.obstacle !== undefined && !placed.has(match))
          append(blocked, match.obstacle, `${match.name} (${match.member.place})`);
        placed.add(match);
      }
    }
    const moved = [...placed].filter(({ obstacle }) => obstacle === undefined);
    return { moved, diagnostics: this.describe(missing, blocked) };
  }

  /** Each entry that applies to the target, with what it matches. */
  match<T extends Movable>(candidates: readonly T[], target: Target): Map<LayoutEntry, T[]> {
    const { architecture = "" } = target;
    const { namePrefix } = rulesFor(target);
    const exact = new Map<number, T[]>();
    const inexact = new Map<number, T[]>();
    for (const candidate of candidates) {
      for (const rule of this.rulesFor(candidate.name)) {
        if (this.entries[rule.entry].inMember?.(candidate.member) === false) continue;
        if (rule.namePrefix === undefined) append(exact, rule.entry, candidate);
        else if (rule.namePrefix === namePrefix) append(inexact, rule.entry, candidate);
      }
    }
    const all = this.entries.map((entry, i): [LayoutEntry, T[]] => [entry, exact.get(i) ?? inexact.get(i) ?? []]);
    return new Map(all.filter(([entry]) => entry.forArchitecture?.(architecture) !== false));
  }

  private rulesFor(name: string): readonly Rule[] {
    const rules = [...(this.byName.get(name.normalize("NFC")) ?? [])];
    for (const length of this.prefixLengths) {
      if (length > name.length) continue;
      for (const rule of this.byPrefix.get(name.slice(0, length)) ?? []) if (rule.test?.(name)) rules.push(rule);
    }
    return rules;
  }

  private describe(missing: readonly string[], blocked: ReadonlyMap<string, readonly string[]>): Diagnostic[] {
    const diagnostics = [...blocked].map(([obstacle, names]) =>
      warning("not-moved", {
        place: this.path,
        ...listing(`these stay where they are, since ${obstacle}`, names),
        remedy: "Build them so that each can move alone, or take them off the list.",
      }),
    );
    if (missing.length === 0) return diagnostics;
    const unmatched = warning("unmatched-layout-entry", {
      place: this.path,
      ...listing("these entries match nothing in the merged members", missing),
      remedy: "Correct or remove them. A function that was inlined everywhere has no symbol.",
    });
    return [unmatched, ...diagnostics];
  }
}

/** Where both are given, the listed symbols come first. */
export interface LayoutOrder {
  readonly symbols?: Ordering;
  readonly sections?: Ordering;
}
