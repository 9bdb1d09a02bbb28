// Turns the namespaces, libraries, patterns, lists and version scripts that the user gave into one set of rules.
import type { Diagnostic } from "../messages/diagnostics.js";
import { warnOfEmptyFile, warnOfEmptyPatterns } from "../options/empty-options.js";
import type { HidingSettings } from "../options/selection-options.js";
import { regexMatcher } from "../patterns/name-matchers.js";
import { compileRustRegexes } from "../patterns/rust-regex.js";
import { listRules, scriptRules } from "./file-rules.js";
import { splitScopes } from "./namespace-search.js";
import { type Miss, Precedence, type SymbolRule } from "./symbol-rule.js";
import type { SymbolSearch } from "./symbol-search.js";

export interface HidingPolicy {
  readonly rules: readonly SymbolRule[];
  readonly keepsUnmatched: boolean;
  readonly localizeHidden: boolean;
  /** The options that the policy came from, for messages. */
  readonly options: readonly string[];
  /** About the options themselves, whatever the inputs. */
  readonly diagnostics: readonly Diagnostic[];
}

export function hidesAnything({ options }: HidingPolicy): boolean {
  return options.length > 0;
}

export async function readHidingPolicy(options: HidingSettings): Promise<HidingPolicy> {
  const { keepNamespaces, keepLibraries, hideLibraries, keep, remove, localizeHidden } = options;
  const { exportedSymbolsLists, unexportedSymbolsLists, versionScripts } = options;
  const fromArguments = [
    ...keepNamespaces.map(namespaceRule),
    ...keepLibraries.map((glob) => keptLibraryRule(glob, keepLibraries)),
    ...hiddenLibraryRules(hideLibraries),
    ...(await regexRules("-k", keep, Precedence.Keep)),
    ...(await regexRules("-r", remove, Precedence.Hide)),
  ];
  const fromFiles: SymbolRule[][] = [];
  const diagnostics = [...warnOfEmptyPatterns("-k", keep), ...warnOfEmptyPatterns("-r", remove)];
  const addList = async (option: string, path: string, precedence: number): Promise<void> => {
    const rules = await listRules(path, precedence);
    fromFiles.push(rules);
    diagnostics.push(...(await warnOfEmptyFile(option, path, rules.length)));
  };
  for (const path of exportedSymbolsLists) await addList("--exported-symbols-list", path, Precedence.Keep);
  for (const path of unexportedSymbolsLists) await addList("--unexported-symbols-list", path, Precedence.Hide);
  for (const path of versionScripts) fromFiles.push(await scriptRules(path));
  return {
    rules: [...fromArguments, ...fromFiles.flat()],
    keepsUnmatched: [keepNamespaces, keepLibraries, keep, exportedSymbolsLists].every(({ length }) => length === 0),
    localizeHidden,
    diagnostics,
    options: [
      ...new Set(fromArguments.map(({ place }) => place)),
      ...exportedSymbolsLists.map((path) => `--exported-symbols-list ${path}`),
      ...unexportedSymbolsLists.map((path) => `--unexported-symbols-list ${path}`),
      ...versionScripts.map((path) => `--version-script ${path}`),
      ...(localizeHidden ? ["--localize-hidden"] : []),
    ],
  };
}

function namespaceRule(name: string): SymbolRule {
  return {
    place: `--keep-namespace '${name}'`,
    precedence: Precedence.Keep,
    match: ({ namespaces }) => namespaces.within(splitScopes(name)),
    explainMiss: (search) => ({
      reason: "the inputs define nothing in a namespace, class or module of that name",
      remedy: "Give its full name, without template arguments, as in sdk::v2. For C names, use -k.",
      nearest: search.namespaces.nearest(splitScopes(name), search.nearest),
    }),
  };
}

/** `all` is every glob of the option, since those libraries together are the user's own. */
function keptLibraryRule(glob: string, all: readonly string[]): SymbolRule {
  return {
    place: `--keep-library '${glob}'`,
    precedence: Precedence.Keep,
    match: ({ libraries }) => libraries.apiOf(glob, all),
    explainMiss: (search) =>
      unknownLibrary(search, glob) ?? {
        reason: "what it matches defines nothing of its own with default visibility",
        remedy: "Give the API default visibility, or name it with --keep-namespace or -k.",
      },
  };
}

function hiddenLibraryRules(all: readonly string[]): SymbolRule[] {
  const rules = all.map((glob): SymbolRule => ({
    place: `--hide-library '${glob}'`,
    precedence: Precedence.HideLibrary,
    match: ({ libraries }) => libraries.ownedBy(glob, all),
    explainMiss: (search) => unknownLibrary(search, glob),
  }));
  if (rules.length === 0) return [];
  const ofCopies: SymbolRule = {
    place: rules[0].place,
    precedence: Precedence.HideCopy,
    match: ({ libraries }) => libraries.copiesAround(all),
    explainMiss: () => undefined,
  };
  return [...rules, ofCopies];
}

function unknownLibrary({ libraries, nearest }: SymbolSearch, glob: string): Miss | undefined {
  if (libraries.globs.find(glob).length > 0) return undefined;
  return {
    reason: "it matches no library or member among the inputs",
    remedy: "Name a library, a framework or an xcframework as the inputs do, or a member as LIB@OBJ.",
    nearest: nearest.to(glob, () => libraries.globs.namesLike(glob)),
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
    explainMiss: () => ({
      reason: "the pattern matches no symbol that the inputs define",
      remedy: "Patterns are regular expressions over mangled names; check the spelling.",
      remedyIfAlone: "Patterns are regular expressions over mangled names; check them against the inputs' symbols.",
    }),
  }));
}
