import { type Diagnostic, warning } from "../diagnostics.js";
import { ArweldError } from "../errors.js";
import { type Catalog, Seen } from "./catalog.js";
import { type LinkerRules, NO_DEFINER } from "./resolution.js";
import { isRuntimeName, principalOf } from "./runtime-names.js";

export interface SymbolPattern {
  /** As the user gave it: `-k '^sdk_'`. */
  readonly label: string;
  readonly regex: RegExp;
}

export interface HidingPolicy {
  /** Whether what the patterns match is kept or hidden. With no patterns to remove, everything is kept. */
  readonly action: "keep" | "remove";
  readonly patterns: readonly SymbolPattern[];
  readonly localizeHidden: boolean;
}

/** By name: 1 or 0. */
export interface NameVerdicts {
  readonly kept: Uint8Array;
  readonly runtimeShared: Uint8Array;
}

interface DefinedName {
  readonly id: number;
  readonly raw: string;
  /** Without the format's prefix. */
  readonly plain: string;
}

/** Decides what is kept before anything is selected, since the definers of kept names are the roots. */
export function judgeNames(
  catalog: Catalog,
  policy: HidingPolicy,
  { namePrefix }: LinkerRules,
): NameVerdicts & { diagnostics: Diagnostic[] } {
  const { names, seen } = catalog;
  const defined = definedNames(catalog, namePrefix);
  const companions = companionsByPrincipal(defined, namePrefix);
  const subjects = defined.concat(companions);
  const matched = new Uint8Array(names.count);
  const unmatched = policy.patterns.filter(
    ({ regex }) =>
      !markMatches(regex, subjects, "raw", matched) &&
      (namePrefix === "" || !markMatches(regex, subjects, "plain", matched)),
  );
  matchTogether(companions, defined, matched);

  const kept = new Uint8Array(names.count);
  const runtimeShared = new Uint8Array(names.count);
  for (const { id, plain } of defined) {
    const wanted = (matched[id] === 1) === (policy.action === "keep");
    if (wanted && (!policy.localizeHidden || seen[id] & Seen.Visible)) kept[id] = 1;
    if (seen[id] & Seen.Personality || isRuntimeName(plain)) runtimeShared[id] = 1;
  }
  if (hidesAnything(policy) && !kept.includes(1))
    throw nothingKept(policy, unmatched.length === policy.patterns.length);
  return { kept, runtimeShared, diagnostics: unmatched.map(unmatchedPattern) };
}

function hidesAnything({ patterns, localizeHidden }: HidingPolicy): boolean {
  return patterns.length > 0 || localizeHidden;
}

function definedNames({ names, firstDefiner }: Catalog, prefix: string): DefinedName[] {
  const defined: DefinedName[] = [];
  for (let id = 0; id < names.count; id++) {
    if (firstDefiner[id] === NO_DEFINER) continue;
    const raw = names.text(id);
    defined.push({ id, raw, plain: raw.startsWith(prefix) ? raw.slice(prefix.length) : raw });
  }
  return defined;
}

/** Guards, thread-local wrappers and versions, under the names they go with, which need not be global themselves. */
function companionsByPrincipal(defined: readonly DefinedName[], prefix: string): DefinedName[] {
  const companions: DefinedName[] = [];
  for (const { id, plain } of defined) {
    const principal = principalOf(plain);
    if (principal !== undefined) companions.push({ id, raw: prefix + principal, plain: principal });
  }
  return companions;
}

/** Returns whether the pattern matched anything. */
function markMatches(
  regex: RegExp,
  subjects: readonly DefinedName[],
  spelling: "raw" | "plain",
  matched: Uint8Array,
): boolean {
  let found = false;
  for (const subject of subjects) {
    if (!regex.test(subject[spelling])) continue;
    matched[subject.id] = 1;
    found = true;
  }
  return found;
}

/** A match on one companion extends to its principal and to that one's other companions. */
function matchTogether(companions: readonly DefinedName[], defined: readonly DefinedName[], matched: Uint8Array): void {
  const principals = new Set(companions.filter(({ id }) => matched[id]).map(({ raw }) => raw));
  if (principals.size === 0) return;
  for (const { id, raw } of defined.concat(companions)) if (principals.has(raw)) matched[id] = 1;
}

function unmatchedPattern({ label }: SymbolPattern): Diagnostic {
  return warning("unmatched-pattern", {
    place: label,
    reason: "the pattern matches no symbol that the inputs define",
    remedy: "Patterns are regular expressions over mangled names; check the spelling.",
  });
}

function nothingKept({ action, patterns, localizeHidden }: HidingPolicy, noneMatched: boolean): ArweldError {
  const given = patterns.map(({ label }) => label);
  if (action === "keep" && noneMatched) {
    return new ArweldError("nothing-kept", {
      reason: `no symbol matches ${given.join(" or ")}, so the library would have no API`,
      remedy: "Patterns are regular expressions over mangled names; check them against the inputs' symbols.",
    });
  }
  if (localizeHidden) given.push("--localize-hidden");
  return new ArweldError("nothing-kept", {
    reason: `every symbol is hidden by ${given.join(" and ")}, so the library would have no API`,
    remedy: "Hide less, so that the API stays global.",
  });
}
