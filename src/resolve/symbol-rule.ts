// One rule of what to keep or hide, whatever option it came from, and the ranks of such rules.
import type { SymbolSearch } from "./symbol-search.js";

/**
 * Of the rules that match a name, the highest decides. Within a version script, GNU ld ranks a name above a wildcard,
 * and that above a lone star.
 */
export const Precedence = {
  Unmatched: 0,
  ScriptLocalAll: 1,
  ScriptGlobalAll: 2,
  /** A weak name that goes with a hidden library, but is not clearly that library's own definition. */
  HideCopy: 3,
  ScriptLocalWildcard: 4,
  ScriptGlobalWildcard: 5,
  ScriptLocalName: 6,
  ScriptGlobalName: 7,
  Keep: 8,
  HideLibrary: 9,
  Hide: 10,
} as const;

const KEEPING: ReadonlySet<number> = new Set([
  Precedence.ScriptGlobalAll,
  Precedence.ScriptGlobalWildcard,
  Precedence.ScriptGlobalName,
  Precedence.Keep,
]);

export function keeps(precedence: number): boolean {
  return KEEPING.has(precedence);
}

/**
 * Whether the rule hides even what would stay shared. A script's `local: *` is only a default, and whoever hides a
 * library does not mean to part the app from its allocator or from the type info of `std::exception`.
 */
export function hidesExplicitly(precedence: number): boolean {
  return precedence === Precedence.Hide || precedence === Precedence.ScriptLocalName;
}

/** Which of two rules for one name decides. Hiding its library does not weaken a rule that hides the name itself. */
export function strongerOf(one: number, other: number): number {
  const higher = Math.max(one, other);
  return higher === Precedence.HideLibrary && hidesExplicitly(Math.min(one, other)) ? Precedence.Hide : higher;
}

/** Why a rule matches nothing. */
export interface Miss {
  readonly reason: string;
  readonly remedy: string;
  /** The remedy where the rule was the only one to keep anything, if that differs. */
  readonly remedyIfAlone?: string;
  /** What would match, and is most like what the user wrote. */
  readonly nearest?: string;
}

export interface SymbolRule {
  /** Where the user gave it: `-k '^sdk_'` or `api.txt:12`. */
  readonly place: string;
  readonly precedence: number;
  /** The numbers of the names that it matches. */
  readonly match: (search: SymbolSearch) => number[];
  /** Asked if it matches none. Undefined if that is no mistake. */
  readonly explainMiss: (search: SymbolSearch) => Miss | undefined;
}
