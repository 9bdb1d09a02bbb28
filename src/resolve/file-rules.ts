// The rules that stand in files: symbol lists, `.def` files and version scripts.
import { type ListEntry, readListFile, readTextFile } from "../io/text/text-file.js";
import { respelled } from "../patterns/c-prefix.js";
import { hasWildcards, wildcardMatcher } from "../patterns/name-matchers.js";
import { isModuleDefinition, parseModuleDefinition } from "./module-definition.js";
import { type Miss, Precedence, type SymbolRule } from "./symbol-rule.js";
import type { SymbolSearch } from "./symbol-search.js";
import { parseVersionScript, type ScriptEntry } from "./version-script.js";

export const LIST_REMEDY = "A list has one mangled name or wildcard a line; check it against the inputs' symbols.";
/** How 32-bit Windows decorates a `__stdcall` or `__fastcall` function: `open@8` and `@open@8`. */
const DECORATED = /^[@_]?([^@?]+)@\d+$/;

export async function listRules(path: string, precedence: number): Promise<SymbolRule[]> {
  const lines = await readListFile(path, "the symbol list");
  if (!isModuleDefinition(lines, path)) return lines.map((line) => listRule(line, precedence));
  return parseModuleDefinition(lines).map((entry) => exportRule(entry, precedence));
}

/** A list is written with Mach-O's underscore or without it, and serves both formats either way. */
function listRule({ text, place }: ListEntry, precedence: number): SymbolRule {
  const entry = text.replace(/\s#.*/s, "").trimEnd();
  const match = (search: SymbolSearch): number[] => {
    const asWritten = wildcardMatcher(entry, place);
    const other = respelled(entry, search.namePrefix);
    if (other === undefined) return search.matching(asWritten);
    if (search.namePrefix !== "") return search.matchingEither(asWritten, wildcardMatcher(other, place));
    const found = search.matching(asWritten);
    return found.length > 0 ? found : search.matching(wildcardMatcher(other, place));
  };
  const explainMiss = (search: SymbolSearch): Miss =>
    entryMiss(entry, hasWildcards(entry) ? undefined : search.nearestSymbol(entry));
  return { place, precedence, match, explainMiss };
}

/** An export has no wildcards: in Microsoft's mangling, `?` is a letter like any other. */
function exportRule({ text, place }: ListEntry, precedence: number): SymbolRule {
  const match = (search: SymbolSearch): number[] => {
    const { namePrefix } = search;
    const spellings = [namePrefix + text, text, namePrefix + text.replace(DECORATED, "$1")];
    return spellings.map((prefix) => search.matching({ prefix })).find(({ length }) => length > 0) ?? [];
  };
  return { place, precedence, match, explainMiss: (search) => entryMiss(text, search.nearestSymbol(text)) };
}

export async function scriptRules(path: string): Promise<SymbolRule[]> {
  const entries = parseVersionScript(await readTextFile(path, "the version script"), path);
  const ofCxx = entries.filter((entry) => entry.demangled && !isLoneStar(entry));
  if (ofCxx.length === 0) return entries.map(scriptRule);

  const { loadDemangledSearch } = await import("./demangled-search.js");
  const demangledIn = await loadDemangledSearch(ofCxx.map(({ text }) => text));
  return entries.map((entry) => {
    const rule = scriptRule(entry);
    if (!entry.demangled || isLoneStar(entry)) return rule;
    const { text, place } = entry;
    return {
      ...rule,
      match: (search) => (isExact(entry) ? demangledIn(search).named(text) : demangledIn(search).matching(text, place)),
      explainMiss: (search) => entryMiss(text, demangledIn(search).nearest(text, isExact(entry))),
    };
  });
}

function scriptRule(entry: ScriptEntry): SymbolRule {
  const { text, place } = entry;
  const match = (search: SymbolSearch): number[] => {
    const symbol = search.namePrefix + text;
    // A lone star also takes the symbols that lack the prefix of C names.
    if (isLoneStar(entry)) return search.matching({ prefix: "", test: () => true });
    return search.matching(isExact(entry) ? { prefix: symbol } : wildcardMatcher(symbol, place));
  };
  const explainMiss = (search: SymbolSearch): Miss =>
    entryMiss(text, isExact(entry) ? search.nearestCName(text) : undefined);
  return { place, precedence: precedenceOf(entry), match, explainMiss };
}

function precedenceOf(entry: ScriptEntry): number {
  if (isExact(entry)) return entry.global ? Precedence.ScriptGlobalName : Precedence.ScriptLocalName;
  if (isLoneStar(entry)) return entry.global ? Precedence.ScriptGlobalAll : Precedence.ScriptLocalAll;
  return entry.global ? Precedence.ScriptGlobalWildcard : Precedence.ScriptLocalWildcard;
}

function isExact({ text, literal }: ScriptEntry): boolean {
  return literal || !hasWildcards(text);
}

function isLoneStar({ text, literal }: ScriptEntry): boolean {
  return !literal && /^\*+$/.test(text);
}

function entryMiss(entry: string, nearest: string | undefined): Miss {
  return {
    reason: `"${entry}" matches no symbol that the inputs define`,
    remedy: "Correct the entry or remove it.",
    remedyIfAlone: LIST_REMEDY,
    nearest,
  };
}
