// Notes the inline statics and type info that are hidden although they lie among the API. The app gets its own from
// the headers, so a singleton exists twice, and a `catch` or a `dynamic_cast` may miss.
import { append } from "../collections/lists-by-key.js";
import { bytesOf } from "../formats/bytes.js";
import { type Diagnostic, note } from "../messages/diagnostics.js";
import { Binding, SymbolFlag } from "../model/global-symbols.js";
import { NO_DEFINER } from "../model/resolution.js";
import { STANDARD_NAMESPACES } from "../patterns/manglings/origin.js";
import { Seen } from "./catalog.js";
import type { SymbolSearch } from "./symbol-search.js";

/** Type info, a function's static, and a variable in a namespace or class. */
const STATE = /^_Z(?:TI|Z|N)/;
/** A pattern such as `SkCanvas` keeps a few functions of many namespaces, for their parameters. That makes none the API's. */
const LEAST_KEPT_SHARE = 1 / 20;
const SHOWN = 3;

/** `kept` is by name. `isHiddenByDefault` is false for a name that a rule hides on purpose. */
export function describeOwnCopies(
  search: SymbolSearch,
  kept: Uint8Array,
  isHiddenByDefault: (id: number) => boolean,
): Diagnostic[] {
  const { catalog, namespaces } = search;
  const api = findApiScopes(search, kept);
  if (api.size === 0) return [];

  const byScope = new Map<string, string[]>();
  for (const id of findData(search, isHiddenByDefault)) {
    const name = namespaces.nameOf(id);
    const isInline = catalog.firstStrongDefiner[id] === NO_DEFINER;
    if (!STATE.test(name) || (!isInline && !name.startsWith("_ZTI"))) continue;
    const scopes = namespaces.originOf(id)?.scopes ?? [];
    // What is inline counts in a class beside the API too. Other type info is of use only with its class's methods.
    const around = (isInline ? [scopes.slice(0, -1), scopes] : [scopes]).map((path) => path.join("::"));
    // Where the API has default visibility, a name without it was declared to be internal.
    const scope = around.find((path) => api.has(path) && (api.get(path) === false || catalog.seen[id] & Seen.Visible));
    if (scope !== undefined) append(byScope, scope, name);
  }
  const scopes = keptInEarnest(search, kept, [...byScope.keys()]);
  const names = scopes.flatMap((scope) => byScope.get(scope) ?? []);
  if (names.length === 0) return [];

  // A class needs no option of its own if its namespace gets one.
  const named = new Set(scopes);
  const remedies = scopes
    .filter((scope) => !named.has(scope.replace(/::[^:]*$|^[^:]*$/, "")))
    .map((scope) => `--keep-namespace ${scope}`);
  const subject = names.length === 1 ? "an inline static or type info" : `${names.length} inline statics or type infos`;
  return [
    note("app-has-own-copy", {
      reason: `the app will have its own copy of ${subject} that the library hides in a namespace or class of its API: ${firstFew(names, ", ")}`,
      remedy: `If the app must share any, add ${firstFew(remedies, " ")}. If not, hide them with -r.`,
    }),
  ];
}

/** The namespaces and classes that have kept names, and whether any of those has default visibility. */
function findApiScopes(
  { catalog, defined, namespaces, namePrefix }: SymbolSearch,
  kept: Uint8Array,
): Map<string, boolean> {
  const api = new Map<string, boolean>();
  const mangled = bytesOf(`${namePrefix}_Z`);
  for (const id of defined.ids) {
    // Instances of others' templates say nothing of where the API lies.
    if (!kept[id] || catalog.firstStrongDefiner[id] === NO_DEFINER || !catalog.names.startsWith(id, mangled)) continue;
    const origin = namespaces.originOf(id);
    if (origin === undefined || origin.templated || STANDARD_NAMESPACES.has(origin.scopes[0])) continue;
    for (const path of origin.inClass ? [origin.scopes, origin.scopes.slice(0, -1)] : [origin.scopes]) {
      const scope = path.join("::");
      if (scope !== "") api.set(scope, api.get(scope) === true || (catalog.seen[id] & Seen.Visible) !== 0);
    }
  }
  return api;
}

/** Those of `scopes` that keep a fair share of what they and their classes define strongly. */
function keptInEarnest({ catalog, defined, namespaces }: SymbolSearch, kept: Uint8Array, scopes: string[]): string[] {
  if (scopes.length === 0) return [];
  const counts = new Map(scopes.map((scope) => [scope, { kept: 0, all: 0 }]));
  for (const id of defined.ids) {
    if (catalog.firstStrongDefiner[id] === NO_DEFINER) continue;
    const path = namespaces.originOf(id)?.scopes ?? [];
    for (const count of [counts.get(path.join("::")), counts.get(path.slice(0, -1).join("::"))]) {
      if (count === undefined) continue;
      count.kept += kept[id];
      count.all++;
    }
  }
  return [...counts].flatMap(([scope, count]) => (count.kept >= LEAST_KEPT_SHARE * count.all ? scope : []));
}

/** The names that are defined as data. */
function findData({ catalog }: SymbolSearch, wanted: (id: number) => boolean): Set<number> {
  const ids = new Set<number>();
  for (const { member, nameIds } of catalog.candidates) {
    const { globals, summary } = member;
    if (summary.symbolsUnread) continue;
    for (let i = 0; i < globals.count; i++) {
      const isData = globals.binding(i) !== Binding.Undefined && !(globals.flags(i) & SymbolFlag.Code);
      if (isData && wanted(nameIds[i])) ids.add(nameIds[i]);
    }
  }
  return ids;
}

function firstFew(items: readonly string[], separator: string): string {
  const shown = items.slice(0, SHOWN).join(separator);
  return items.length > SHOWN ? `${shown} and ${items.length - SHOWN} more` : shown;
}
