// A symbol order or a section order, and how its entries are matched against what the members hold.
import { append } from "../collections/lists-by-key.js";
import { type Diagnostic, listing, warning } from "../messages/diagnostics.js";
import { C_PREFIXES, respelled } from "../patterns/c-prefix.js";
import { FragmentFilter } from "../patterns/fragment-filter.js";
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
  readonly inMember?: MemberTest;
  readonly forArchitecture?: (architecture: string) => boolean;
}

/** Which members an entry is for. */
export interface MemberTest {
  readonly test: (member: MemberEntry) => boolean;
  /** Pieces of text that `LIB(OBJ)` holds for each of them. */
  readonly fragments: readonly string[];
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
  /** Set for a second spelling, which counts only if the first matches nothing: the prefix of the formats that it is for. */
  readonly namePrefix?: string;
}

/** The rules for one name or wildcard. Thousands may differ only in their member, as with a static function's name. */
interface RuleGroup {
  readonly matcher: NameMatcher;
  readonly rules: Rule[];
  byMember?: FragmentFilter<Rule>;
}

/** A link collects the symbols or sections that this `mentions`, and lays them out as `arrange` returns them. */
export class Ordering {
  /** Rules are filed by their literal text, so that a name meets only those that could match it. */
  private readonly byName = new Map<string, RuleGroup>();
  private readonly wildcards: FragmentFilter<RuleGroup>;
  /** By text: the entries that have it. Only the first has rules, since a repeat can place nothing. */
  private readonly byText = new Map<string, number[]>();

  constructor(
    readonly path: string,
    private readonly entries: readonly LayoutEntry[],
  ) {
    const byWildcard = new Map<string | NameMatcher, RuleGroup>();
    const file = (matcher: NameMatcher, rule: Rule): void => {
      if (matcher.test === undefined) addRule(this.byName, matcher.prefix.normalize("NFC"), matcher, rule);
      else addRule(byWildcard, matcher.wildcard ?? matcher, matcher, rule);
    };
    entries.forEach(({ text, names, respellable }, entry) => {
      const isRepeat = this.byText.has(text);
      append(this.byText, text, entry);
      if (isRepeat) return;
      for (const matcher of names) file(matcher, { entry });
      for (const namePrefix of respellable ? C_PREFIXES : []) {
        const name = respelled(names[0].prefix, namePrefix);
        if (name !== undefined) file({ prefix: name }, { entry, namePrefix });
      }
    });
    this.wildcards = new FragmentFilter([...byWildcard.values()], ({ matcher }) => matcher.fragments ?? []);
  }

  get entryCount(): number {
    return this.entries.length;
  }

  mentions(name: string): boolean {
    return this.groupsFor(name).length > 0;
  }

  entriesFor(name: string): LayoutEntry[] {
    return this.groupsFor(name)
      .flatMap(({ rules }) => rules)
      .flatMap(({ entry }) => this.byText.get(this.entries[entry].text) ?? [])
      .map((entry) => this.entries[entry]);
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

  /** Each entry that applies to the target, with what it matches. A repeated entry gets only the first of that. */
  match<T extends Movable>(candidates: readonly T[], target: Target): Map<LayoutEntry, T[]> {
    const { architecture = "" } = target;
    const { namePrefix } = rulesFor(target);
    const exact = new Map<number, T[]>();
    const inexact = new Map<number, T[]>();
    for (const candidate of candidates) {
      for (const rule of this.rulesFor(candidate)) {
        if (this.entries[rule.entry].inMember?.test(candidate.member) === false) continue;
        if (rule.namePrefix === undefined) append(exact, rule.entry, candidate);
        else if (rule.namePrefix === namePrefix) append(inexact, rule.entry, candidate);
      }
    }
    const all = this.entries.map((entry, i): [LayoutEntry, T[]] => {
      const first = this.byText.get(entry.text)?.[0] ?? i;
      const matches = exact.get(first) ?? inexact.get(first) ?? [];
      return [entry, first === i ? matches : matches.slice(0, 1)];
    });
    return new Map(all.filter(([entry]) => entry.forArchitecture?.(architecture) !== false));
  }

  private groupsFor(name: string): RuleGroup[] {
    const groups = this.wildcards
      .candidates(name)
      .filter(({ matcher }) => name.startsWith(matcher.prefix) && matcher.test?.(name));
    const named = this.byName.get(name.normalize("NFC"));
    if (named !== undefined) groups.push(named);
    return groups;
  }

  /** The rules for its name, less most of those that are for other members. */
  private rulesFor({ name, member }: Movable): Rule[] {
    return this.groupsFor(name).flatMap((group) => {
      if (group.rules.length === 1) return group.rules;
      group.byMember ??= new FragmentFilter(group.rules, ({ entry }) => this.entries[entry].inMember?.fragments ?? []);
      return group.byMember.candidates(`${member.library}(${member.name})`);
    });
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

function addRule<Key>(groups: Map<Key, RuleGroup>, key: Key, matcher: NameMatcher, rule: Rule): void {
  const group = groups.get(key);
  if (group === undefined) groups.set(key, { matcher, rules: [rule] });
  else group.rules.push(rule);
}

/** Where both are given, the listed symbols come first. */
export interface LayoutOrder {
  readonly symbols?: Ordering;
  readonly sections?: Ordering;
}
