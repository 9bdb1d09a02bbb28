// Applies the hiding policy to the names of a slice.
import { type Diagnostic, warning } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import { Binding } from "../model/global-symbols.js";
import type { LoadedMember } from "../model/member.js";
import type { LinkerRules } from "../model/object-formats.js";
import { NO_DEFINER, type Resolution, Scope } from "../model/resolution.js";
import { type Catalog, Seen } from "./catalog.js";
import { DefinedNames } from "./defined-names.js";
import { LIST_REMEDY } from "./file-rules.js";
import type { HidingPolicy } from "./hiding-policy.js";
import { describeOwnCopies } from "./own-copies.js";
import { findSharedNames, type SharedNames, Sharing } from "./sharing.js";
import { hidesExplicitly, keeps, type Miss, Precedence, strongerOf, type SymbolRule } from "./symbol-rule.js";
import { SymbolSearch } from "./symbol-search.js";

export interface NameVerdicts extends SharedNames {
  /** By name: 1 or 0. */
  readonly kept: Uint8Array;
}

const HIDING_ONLY = /^(?:-r|--hide-library|--unexported-symbols-list|--localize-hidden)\b/;

interface Unmatched extends Miss {
  readonly place: string;
  readonly precedence: number;
}

/**
 * Decides what is kept before anything is selected, since the definers of kept names are the roots. `originals` gives,
 * for each member of the inputs, the one with the same bytes that stands for it in the catalog. A rule that
 * `matchesElsewhere` is no mistake, though it matches no definition.
 */
export function judgeNames(
  catalog: Catalog,
  policy: HidingPolicy,
  { namePrefix }: LinkerRules,
  originals: ReadonlyMap<LoadedMember, LoadedMember> = new Map(),
  matchesElsewhere: (rule: SymbolRule) => boolean = () => false,
): NameVerdicts & { diagnostics: Diagnostic[] } {
  const { names, seen } = catalog;
  const search = new SymbolSearch(catalog, namePrefix, originals);
  const precedences = new Uint8Array(names.count);
  const unmatched: Unmatched[] = [];
  let anyToKeep = false;
  for (const rule of policy.rules) {
    const matches = rule.match(search);
    const miss = matches.length === 0 && !matchesElsewhere(rule) ? rule.explainMiss(search) : undefined;
    if (miss !== undefined) unmatched.push({ ...miss, place: rule.place, precedence: rule.precedence });
    anyToKeep ||= matches.length > 0 && keeps(rule.precedence);
    for (const id of matches) precedences[id] = strongerOf(precedences[id], rule.precedence);
  }
  search.companions.followPrincipals(precedences);

  const kept = new Uint8Array(names.count);
  const refused = new Uint8Array(names.count);
  for (const id of search.defined.ids) {
    const wanted = precedences[id] === Precedence.Unmatched ? policy.keepsUnmatched : keeps(precedences[id]);
    if (wanted && (!policy.localizeHidden || seen[id] & Seen.Visible)) kept[id] = 1;
    if (hidesExplicitly(precedences[id])) refused[id] = 1;
  }
  if (policy.options.length > 0 && !kept.includes(1)) {
    const slips = unmatched.filter(({ precedence }) => keeps(precedence));
    throw anyToKeep || policy.keepsUnmatched ? allHidden(policy, slips) : nothingMatches(policy, slips);
  }
  const shared = findSharedNames(catalog, search.defined, namePrefix, kept, refused);
  // What `-r` and its kin hide is hidden on purpose, and needs no note.
  const isHiddenByDefault = (id: number): boolean =>
    precedences[id] <= Precedence.ScriptLocalAll && !kept[id] && !(shared.sharing[id] & Sharing.Global);
  const hidesByDefault = !policy.keepsUnmatched || precedences.includes(Precedence.ScriptLocalAll);
  const ownCopies = hidesByDefault ? describeOwnCopies(search, kept, isHiddenByDefault) : [];
  return { kept, ...shared, diagnostics: [...unmatched.map(unmatchedRule), ...ownCopies] };
}

/** For a prefix with no hiding option: every definition is a root, and then none keeps its name unless it must. */
export function keepingNothing(catalog: Catalog, { namePrefix }: LinkerRules): NameVerdicts {
  const none = new Uint8Array(catalog.names.count);
  return { kept: none, ...findSharedNames(catalog, new DefinedNames(catalog), namePrefix, none, none) };
}

/** A joined object no longer shows which library a name came from, or what the members that were left out define. */
export function adoptVerdicts({ kept, sharing }: NameVerdicts, { names }: Catalog, earlier: Resolution): void {
  const { scope, binding, definer } = earlier.columns;
  for (let id = 0; id < names.count; id++) {
    const old = earlier.names.find(names.bytes(id), 0, names.length(id));
    if (old < 0 || definer[old] === NO_DEFINER) continue;
    kept[id] = Number(scope[old] === Scope.Kept);
    if (scope[old] !== Scope.Shared) sharing[id] &= Sharing.Interchangeable;
    else sharing[id] |= Sharing.Global | (binding[old] === Binding.Weak ? Sharing.Yields : 0);
  }
}

function unmatchedRule({ place, reason, remedy, nearest }: Unmatched): Diagnostic {
  return warning("unmatched-pattern", { place, reason: reason + suggestion(nearest), remedy });
}

function suggestion(nearest: string | undefined): string {
  return nearest === undefined ? "" : `; the nearest is "${nearest}"`;
}

function nothingMatches({ options }: HidingPolicy, unmatched: readonly Unmatched[]): ArweldError {
  const first = unmatched.at(0);
  const given = options.filter((option) => !HIDING_ONLY.test(option));
  return new ArweldError("nothing-kept", {
    reason: `no symbol matches ${given.join(" or ")}, so the library would have no API${suggestion(first?.nearest)}`,
    remedy: first?.remedyIfAlone ?? first?.remedy ?? LIST_REMEDY,
  });
}

function allHidden({ options }: HidingPolicy, unmatched: readonly Unmatched[]): ArweldError {
  const slip = unmatched.find(({ nearest }) => nearest !== undefined);
  return new ArweldError("nothing-kept", {
    reason: `every symbol is hidden by ${options.join(" and ")}, so the library would have no API`,
    remedy:
      slip === undefined
        ? "Hide less, so that the API stays global."
        : `Correct ${slip.place}: ${slip.reason}${suggestion(slip.nearest)}.`,
  });
}
