// What a user's rule is matched against: the defined names, and their companions under their principals' names.
import type { LoadedMember } from "../model/member.js";
import { cName } from "../patterns/c-prefix.js";
import type { NameMatcher } from "../patterns/name-matchers.js";
import { NearestText } from "../patterns/nearest-text.js";
import type { Catalog } from "./catalog.js";
import { Companions } from "./companions.js";
import { DefinedNames } from "./defined-names.js";
import { LibrarySearch } from "./library-search.js";
import { NamespaceSearch } from "./namespace-search.js";

/** No symbol begins with it, so only a pattern that takes nearly any character matches it. */
const STRANGE_CHARACTER = "#";
const MANGLING = /^_[ZR]/;

export class SymbolSearch {
  readonly defined: DefinedNames;
  readonly companions: Companions;
  readonly namespaces: NamespaceSearch;
  readonly libraries: LibrarySearch;
  readonly nearest = new NearestText();

  constructor(
    readonly catalog: Catalog,
    readonly namePrefix: string,
    originals: ReadonlyMap<LoadedMember, LoadedMember>,
  ) {
    this.defined = new DefinedNames(catalog);
    this.companions = new Companions(this.defined, namePrefix);
    this.namespaces = new NamespaceSearch(catalog, this.defined, namePrefix);
    this.libraries = new LibrarySearch(catalog, this.namespaces, originals);
  }

  /** For an entry of a list, which may spell Mach-O's underscore, and then gets a suggestion that does too. */
  nearestSymbol(entry: string): string | undefined {
    if (!entry.startsWith("_")) return this.nearestCName(entry);
    return this.nearest.to(entry, () => this.defined.ids.map((id) => this.defined.text(id)));
  }

  nearestCName(name: string): string | undefined {
    return this.nearest.to(name, () => this.defined.ids.map((id) => cName(this.defined.text(id), this.namePrefix)));
  }

  matching(matcher: NameMatcher): number[] {
    return [...this.defined.matching(matcher), ...this.companions.matching(matcher)];
  }

  /**
   * For a pattern that may or may not spell the underscore of Mach-O's C names. `asCName` is its reading without, which
   * is what it means on ELF, and `asSymbol` its reading with. It gets the matches of both, unless one is an accident.
   */
  matchingEither(asSymbol: NameMatcher, asCName: NameMatcher): number[] {
    const { defined, namePrefix } = this;
    const [bySymbol, byCName] = [this.matching(asSymbol), this.matching(asCName)];
    if (bySymbol.length === 0 || byCName.length === 0) return [...bySymbol, ...byCName];
    const hasPrefix = (id: number): boolean => defined.text(id).startsWith(namePrefix);

    // `^[^s]` would take every symbol for its underscore.
    if (accepts(asSymbol, namePrefix) && accepts(asSymbol, STRANGE_CHARACTER)) {
      return [...bySymbol.filter((id) => !hasPrefix(id)), ...byCName];
    }
    const alsoByCName = new Set(byCName);
    const spellsPrefix = bySymbol.some((id) => !alsoByCName.has(id) && hasPrefix(id));
    return [
      ...bySymbol,
      ...(spellsPrefix ? byCName.filter((id) => !this.takesUnderscoreForPrefix(asCName, id)) : byCName),
    ];
  }

  /**
   * `^_sdk_` is written for `sdk_open`, and not for the C name `_sdk_private`. `^_Z` does mean the C++ names, even
   * though it also matches `ZSTD_compress`; unlike `^_[A-Z]`, it matches them for their letter.
   */
  private takesUnderscoreForPrefix(asCName: NameMatcher, id: number): boolean {
    const name = this.defined.text(id).slice(this.namePrefix.length);
    if (!name.startsWith("_")) return false;
    return !MANGLING.test(name) || accepts(asCName, this.namePrefix + name.replace(MANGLING, "_Q"));
  }
}

function accepts({ prefix, test }: NameMatcher, name: string): boolean {
  return test === undefined ? name === prefix : name.startsWith(prefix) && test(name);
}
