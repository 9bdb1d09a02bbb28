// Applies the hiding policy to the names of a slice.
import { type Diagnostic, warning } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import { Binding } from "../model/global-symbols.js";
import type { LinkerRules } from "../model/object-formats.js";
import { NO_DEFINER, type Resolution, Scope } from "../model/resolution.js";
import { type Catalog, Seen } from "./catalog.js";
import { hidesExplicitly, type HidingPolicy, keeps, Precedence, type SymbolRule } from "./hiding-policy.js";
import { findSharedNames, type SharedNames, Sharing } from "./sharing.js";
import { SymbolSearch } from "./symbol-search.js";

export interface NameVerdicts extends SharedNames {
  /** By name: 1 or 0. */
  readonly kept: Uint8Array;
}

/** Decides what is kept before anything is selected, since the definers of kept names are the roots. */
export function judgeNames(
  catalog: Catalog,
  policy: HidingPolicy,
  { namePrefix }: LinkerRules,
): NameVerdicts & { diagnostics: Diagnostic[] } {
  const { names, seen } = catalog;
  const search = new SymbolSearch(catalog, namePrefix);
  const precedences = new Uint8Array(names.count);
  const unmatched: SymbolRule[] = [];
  for (const rule of policy.rules) {
    const matches = rule.match(search);
    if (matches.length === 0) unmatched.push(rule);
    for (const id of matches) precedences[id] = Math.max(precedences[id], rule.precedence);
  }
  search.companions.followPrincipals(precedences);

  const kept = new Uint8Array(names.count);
  const refused = new Uint8Array(names.count);
  for (const id of search.defined.ids) {
    const wanted = precedences[id] === Precedence.Unmatched ? policy.keepsUnmatched : keeps(precedences[id]);
    if (wanted && (!policy.localizeHidden || seen[id] & Seen.Visible)) kept[id] = 1;
    if (hidesExplicitly(precedences[id])) refused[id] = 1;
  }
  if ((policy.options.length > 0 || policy.localizeHidden) && !kept.includes(1)) throw nothingKept(policy, unmatched);
  const shared = findSharedNames(catalog, search.defined, namePrefix, kept, refused);
  return { kept, ...shared, diagnostics: unmatched.map(unmatchedRule) };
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

function unmatchedRule({ place, entry }: SymbolRule): Diagnostic {
  return warning("unmatched-pattern", {
    place,
    reason: `${entry === undefined ? "the pattern" : `"${entry}"`} matches no symbol that the inputs define`,
    remedy:
      entry === undefined
        ? "Patterns are regular expressions over mangled names; check the spelling."
        : "Correct the entry or remove it.",
  });
}

function nothingKept(
  { rules, options, keepsUnmatched, localizeHidden }: HidingPolicy,
  unmatched: readonly SymbolRule[],
): ArweldError {
  if (!keepsUnmatched && unmatched.length === rules.length) {
    return new ArweldError("nothing-kept", {
      reason: `no symbol matches ${options.join(" or ")}, so the library would have no API`,
      remedy: rules.some(({ entry }) => entry === undefined)
        ? "Patterns are regular expressions over mangled names; check them against the inputs' symbols."
        : "A list has one mangled name or wildcard a line; check it against the inputs' symbols.",
    });
  }
  const given = localizeHidden ? [...options, "--localize-hidden"] : options;
  return new ArweldError("nothing-kept", {
    reason: `every symbol is hidden by ${given.join(" and ")}, so the library would have no API`,
    remedy: "Hide less, so that the API stays global.",
  });
}
