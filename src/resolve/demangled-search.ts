// Matches the entries of `extern "C++"` blocks as GNU ld and lld do: against the whole demangled name, with its
// parameters and any words before it, or against the symbol itself if that is not mangled.
import { firstWhere } from "../collections/binary-search.js";
import { append } from "../collections/lists-by-key.js";
import { type Demangler, loadDemangler } from "../patterns/demangle.js";
import { comparable, spelledPiece } from "../patterns/demangle/comparison.js";
import { wildcardMatcher } from "../patterns/name-matchers.js";
import { splitScopes } from "./namespace-search.js";
import type { SymbolSearch } from "./symbol-search.js";

/** With more pieces than this, looking for them costs about as much as demangling every name. */
const MOST_PIECES = 256;
/** So many names may be demangled just to suggest one. */
const MOST_SUGGESTED = 5000;
const WHOLE_NAMESPACE = /^([\w:]+)::\*$/;

/** Loads the demangler. The result gives a slice's search for the entries `patterns`, which it makes once. */
export async function loadDemangledSearch(
  patterns: readonly string[],
): Promise<(search: SymbolSearch) => DemangledSearch> {
  const demangle = await loadDemangler();
  const pieces = [...new Set(patterns.map(spelledPiece))];
  const filter = pieces.length <= MOST_PIECES && !pieces.includes(undefined) ? pieces.join("|") : "";
  const searches = new WeakMap<SymbolSearch, DemangledSearch>();
  return (search) => {
    const demangled = searches.get(search) ?? new DemangledSearch(search, new RegExp(filter), demangle);
    searches.set(search, demangled);
    return demangled;
  };
}

class DemangledSearch {
  private readonly ids = new Map<string, number[]>();
  private readonly sorted: readonly string[];
  private byComparable: Map<string, string[]> | undefined;
  private suggestible: readonly string[] | undefined;

  /** Demangling is slow, so only the symbols that pass `filter` are demangled. */
  constructor(
    private readonly search: SymbolSearch,
    filter: RegExp,
    private readonly demangle: Demangler,
  ) {
    const { defined, namespaces } = search;
    const ids = defined.ids.filter((id) => filter.test(defined.text(id)));
    const names = demangle(ids.map((id) => namespaces.nameOf(id)));
    // A class's constructors for whole objects and for bases have one demangled name, and so have its destructors.
    names.forEach((name, i) => append(this.ids, name, ids[i]));
    this.sorted = [...this.ids.keys()].sort();
  }

  named(text: string): number[] {
    if (this.byComparable === undefined) {
      this.byComparable = new Map();
      for (const name of this.sorted) append(this.byComparable, comparable(name), name);
    }
    return this.idsOf(this.byComparable.get(comparable(text)) ?? []);
  }

  matching(wildcard: string, place: string): number[] {
    const { prefix, test } = wildcardMatcher(wildcard, place);
    const { sorted } = this;
    const start = firstWhere(sorted.length, (i) => sorted[i] >= prefix);
    const end = firstWhere(sorted.length, (i) => i >= start && !sorted[i].startsWith(prefix));
    return this.idsOf(sorted.slice(start, end).filter((name) => test?.(name)));
  }

  /** The nearest name for an exact entry, and the nearest namespace for `sdk::*`. */
  nearest(text: string, exact: boolean): string | undefined {
    const { nearest, namespaces } = this.search;
    if (exact) {
      // Leaving out the parameters is the commonest slip, and they may be far longer than the name.
      const overload = this.sorted.at(firstWhere(this.sorted.length, (i) => this.sorted[i] >= `${text}(`));
      return overload?.startsWith(`${text}(`) ? overload : nearest.to(text, () => this.listSuggestible());
    }
    const written = WHOLE_NAMESPACE.exec(text)?.[1];
    const found = written === undefined ? undefined : namespaces.nearest(splitScopes(written), nearest);
    return found === undefined || found === written ? undefined : `${found}::*`;
  }

  /** The slip may be in the very piece by which the filter chose. */
  private listSuggestible(): readonly string[] {
    const { defined, namespaces } = this.search;
    if (defined.ids.length > MOST_SUGGESTED) return this.sorted;
    return (this.suggestible ??= this.demangle(defined.ids.map((id) => namespaces.nameOf(id))));
  }

  private idsOf(names: readonly string[]): number[] {
    return names.flatMap((name) => this.ids.get(name) ?? []);
  }
}
