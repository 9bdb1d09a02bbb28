// Turns the patterns, lists and version scripts that the user gave into one set of rules.
import { readListFile, readTextFile } from "../io/text/text-file.js";
import type { HidingSettings } from "../options/selection-options.js";
import { respelled } from "../patterns/c-prefix.js";
import { hasWildcards, type NameMatcher, regexMatcher, wildcardMatcher } from "../patterns/name-matchers.js";
import { compileRustRegexes } from "../patterns/rust-regex.js";
import { parseVersionScript, type ScriptEntry } from "./version-script.js";

/** Of the rules that match a name, the highest decides. Odd ones keep, and even ones hide. */
export const Precedence = {
  Unmatched: 0,
  ScriptLocalAll: 2,
  ScriptGlobalAll: 3,
  ScriptLocalWildcard: 4,
  ScriptGlobalWildcard: 5,
  ScriptLocalName: 6,
  ScriptGlobalName: 7,
  Keep: 9,
  Hide: 10,
} as const;

export function keeps(precedence: number): boolean {
  return precedence % 2 === 1;
}

export interface SymbolRule {
  /** Where the user gave it: `-k '^sdk_'` or `api.txt:12`. */
  readonly place: string;
  /** What stands on that line, for a rule from a file. */
  readonly entry?: string;
  readonly precedence: number;
  /** Its readings for a format whose C names start with `namePrefix`. The first that matches anything counts. */
  readonly readings: (namePrefix: string) => NameMatcher[];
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
    readings: (namePrefix) => [...new Set(["", namePrefix])].map((prefix) => regexMatcher(sources[i], regex, prefix)),
  }));
}

/** A list is written with Mach-O's underscore or without it, and serves both formats either way. */
async function listRules(path: string, precedence: number): Promise<SymbolRule[]> {
  return (await readListFile(path, "the symbol list")).map(({ text, place }) => {
    const entry = text.replace(/\s#.*/s, "").trimEnd();
    const readings = (namePrefix: string): NameMatcher[] =>
      [entry, respelled(entry, namePrefix)].flatMap((spelling) =>
        spelling === undefined ? [] : wildcardMatcher(spelling, place),
      );
    return { place, entry, precedence, readings };
  });
}

function scriptRule({ text, place, global, literal }: ScriptEntry): SymbolRule {
  const isName = literal || !hasWildcards(text);
  const isAll = !isName && /^\*+$/.test(text);
  const local = isName
    ? Precedence.ScriptLocalName
    : isAll
      ? Precedence.ScriptLocalAll
      : Precedence.ScriptLocalWildcard;
  return {
    place,
    entry: text,
    precedence: global ? local + 1 : local,
    readings: (namePrefix) => [
      isName
        ? { prefix: namePrefix + text }
        : isAll
          ? { prefix: "", test: () => true }
          : wildcardMatcher(namePrefix + text, place),
    ],
  };
}
