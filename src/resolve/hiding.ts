import { type Diagnostic, warning } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import type { LinkerRules } from "../model/object-formats.js";
import { type Catalog, Seen } from "./catalog.js";
import { Companions } from "./companions.js";
import { DefinedNames } from "./defined-names.js";
import { type HidingPolicy, keeps, Precedence, type SymbolRule } from "./hiding-policy.js";
import { isRuntimeName, principalOf, SPECIAL_PREFIXES } from "./runtime-names.js";

/** By name: 1 or 0. */
export interface NameVerdicts {
  readonly kept: Uint8Array;
  readonly runtimeShared: Uint8Array;
}

/** Decides what is kept before anything is selected, since the definers of kept names are the roots. */
export function judgeNames(
  catalog: Catalog,
  policy: HidingPolicy,
  { namePrefix }: LinkerRules,
): NameVerdicts & { diagnostics: Diagnostic[] } {
  const { names, seen } = catalog;
  const defined = new DefinedNames(catalog);
  const runtimeShared = new Uint8Array(names.count);
  const companions = new Companions();
  for (const id of defined.special(SPECIAL_PREFIXES.map((prefix) => namePrefix + prefix))) {
    const name = defined.text(id);
    const plain = name.slice(namePrefix.length);
    if (isRuntimeName(plain)) runtimeShared[id] = 1;
    const principal = principalOf(plain);
    if (principal !== undefined) companions.add(name.slice(0, namePrefix.length) + principal, id);
  }

  const precedences = new Uint8Array(names.count);
  const unmatched = policy.rules.filter((rule) => !apply(rule, namePrefix, [defined, companions], precedences));
  for (const [principal, ids] of companions.byPrincipal) {
    const family = [...ids, ...defined.matching({ prefix: principal })];
    const highest = Math.max(...family.map((id) => precedences[id]));
    for (const id of family) precedences[id] = highest;
  }

  const kept = new Uint8Array(names.count);
  for (const id of defined.ids) {
    const wanted = precedences[id] === Precedence.Unmatched ? policy.keepsUnmatched : keeps(precedences[id]);
    if (wanted && (!policy.localizeHidden || seen[id] & Seen.Visible)) kept[id] = 1;
    if (seen[id] & Seen.Personality) runtimeShared[id] = 1;
  }
  if ((policy.options.length > 0 || policy.localizeHidden) && !kept.includes(1)) throw nothingKept(policy, unmatched);
  return { kept, runtimeShared, diagnostics: unmatched.map(unmatchedRule) };
}

/** Returns whether the rule matched anything. */
function apply(
  rule: SymbolRule,
  namePrefix: string,
  subjects: readonly (DefinedNames | Companions)[],
  precedences: Uint8Array,
): boolean {
  return rule.readings(namePrefix).some((matcher) => {
    const matches = subjects.map((subject) => subject.matching(matcher));
    for (const ids of matches) for (const id of ids) precedences[id] = Math.max(precedences[id], rule.precedence);
    return matches.some(({ length }) => length > 0);
  });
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
