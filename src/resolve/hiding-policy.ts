// Turns the patterns, lists and version scripts that the user gave into one set of rules.
import { readListFile, readTextFile } from "../io/text/text-file.js";
import type { HidingSettings } from "../options/selection-options.js";
import { respelled } from "../patterns/c-prefix.js";
import { hasWildcards, type NameMatcher, regexMatcher, wildcardMatcher } from "../patterns/name-matchers.js";
import { compileRustRegexes } from "../patterns/rust-regex.js";
import type { SymbolSearch } from "./symbol-search.js";
import { parseVersionScript, type ScriptEntry } from "./version-script.js";

/**
 * Of the rules that match a name, the highest decides. Within a version script, GNU ld ranks a name above a wildcard,
 * and that above a lone star.
 */
export const Precedence = {
  Unmatched: 0,
  ScriptLocalAll: 1,
  ScriptGlobalAll: 2,
  ScriptLocalWildcard: 3,
  ScriptGlobalWildcard: 4,
  ScriptLocalName: 5,
  ScriptGlobalName: 6,
  Keep: 7,
  Hide: 8,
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

/** Whether the rule hides even what would stay shared. A script's `local: *` is only a default. */
export function hidesExplicitly(precedence: number): boolean {
  return precedence === Precedence.Hide || precedence === Precedence.ScriptLocalName;
}

export interface SymbolRule {
  /** Where the user gave it: `-k '^sdk_'` or `api.txt:12`. */
  readonly place: string;
  /** What stands on that line, for a rule from a file. */
  readonly entry?: string;
  readonly precedence: number;
  /** The numbers of the names that it matches. */
  readonly match: (search: SymbolSearch) => number[];
}

export interface HidingPolicy {
  readonly rules: readonly SymbolRule[];
  readonly keepsUnmatched: boolean;
  readonly localizeHidden: boolean;
  /** The options that the rules came from, for messages. */
  readonly options: readonly string[];
}

export async function readHidingPolicy(options: HidingSettings): Promise<HidingPolicy> {
  const { keep, remove, exportedSymbolsLists, unexportedSymbolsLists, versionScripts, localizeHidden } = options;
  const patterns = [
    ...(await regexRules("-k", keep, Precedence.Keep)),
    ...(await regexRules("-r", remove, Precedence.Hide)),
  ];
  const fromFiles: SymbolRule[][] = [];
  for (const path of exportedSymbolsLists) fromFiles.push(await listRules(path, Precedence.Keep));
  for (const path of unexportedSymbolsLists) fromFiles.push(await listRules(path, Precedence.Hide));
  for (const path of versionScripts) {
    fromFiles.push(parseVersionScript(await readTextFile(path, "the version script"), path).map(scriptRule));
  }
  return {
    rules: [...patterns, ...fromFiles.flat()],
    keepsUnmatched: keep.length + exportedSymbolsLists.length === 0,
    localizeHidden,
    options: [
      ...patterns.map(({ place }) => place),
      ...exportedSymbolsLists.map((path) => `--exported-symbols-list ${path}`),
      ...unexportedSymbolsLists.map((path) => `--unexported-symbols-list ${path}`),
      ...versionScripts.map((path) => `--version-script ${path}`),
    ],
  };
}

async function regexRules(flag: string, sources: readonly string[], precedence: number): Promise<SymbolRule[]> {
  return (await compileRustRegexes(sources)).map((regex, i) => ({
    place: `${flag} '${sources[i]}'`,
    precedence,
    match: (search) => {
      const [asSymbol, asCName] = ["", search.namePrefix].map((prefix) => regexMatcher(sources[i], regex, prefix));
      return search.namePrefix === "" ? search.matching(asSymbol) : search.matchingEither(asSymbol, asCName);
    },
  }));
}

/** A list is written with Mach-O's underscore or without it, and serves both formats either way. */
async function listRules(path: string, precedence: number): Promise<SymbolRule[]> {
  return (await readListFile(path, "the symbol list")).map(({ text, place }) => {
    const entry = text.replace(/\s#.*/s, "").trimEnd();
    const match = (search: SymbolSearch): number[] => {
      const asWritten = wildcardMatcher(entry, place);
      const other = respelled(entry, search.namePrefix);
      if (other === undefined) return search.matching(asWritten);
      if (search.namePrefix !== "") return search.matchingEither(asWritten, wildcardMatcher(other, place));
      const found = search.matching(asWritten);
      return found.length > 0 ? found : search.matching(wildcardMatcher(other, place));
    };
    return { place, entry, precedence, match };
  });
}

function scriptRule({ text, place, global, literal }: ScriptEntry): SymbolRule {
  const rule = (ifGlobal: number, ifLocal: number, matcher: (namePrefix: string) => NameMatcher): SymbolRule => ({
    place,
    entry: text,
    precedence: global ? ifGlobal : ifLocal,
    match: (search) => search.matching(matcher(search.namePrefix)),
  });
  if (literal || !hasWildcards(text)) {
    return rule(Precedence.ScriptGlobalName, Precedence.ScriptLocalName, (namePrefix) => ({
      prefix: namePrefix + text,
    }));
  }
  // A lone star also takes the symbols that lack the prefix of C names.
  if (/^\*+$/.test(text)) {
    return rule(Precedence.ScriptGlobalAll, Precedence.ScriptLocalAll, () => ({ prefix: "", test: () => true }));
  }
  return rule(Precedence.ScriptGlobalWildcard, Precedence.ScriptLocalWildcard, (namePrefix) =>
    wildcardMatcher(namePrefix + text, place),
  );
}
