import { compileGlob, type NameGlob } from "./name-glob.js";
import { SubstringIndex } from "./substring-index.js";

const GRAM_LENGTH = 3;

/** Values by name. A glob is tried only on the names that hold its literal text, so many globs stay cheap. */
export class NameIndex<V> {
  readonly names: readonly string[];
  private readonly values = new Map<string, V[]>();
  private readonly substrings: SubstringIndex;
  private namesByGram: Map<string, string[]> | undefined;

  constructor(values: Iterable<V>, namesOf: (value: V) => readonly string[]) {
    for (const value of values) {
      for (const name of namesOf(value)) append(this.values, name, value);
    }
    this.names = [...this.values.keys()];
    this.substrings = new SubstringIndex(this.names.length, (i) => this.names[i]);
  }

  named(name: string): readonly V[] {
    return this.values.get(name) ?? [];
  }

  matching(glob: NameGlob): V[] {
    return (this.candidates(glob) ?? this.names).flatMap((name) => (glob.matches(name) ? this.named(name) : []));
  }

  /** Literally, and failing that as a glob. */
  find(pattern: string): readonly V[] {
    const named = this.named(pattern);
    const glob = named.length === 0 ? compileGlob(pattern) : undefined;
    return glob === undefined ? named : this.matching(glob);
  }

  /** The names that `glob` may match, if the index can tell that they are fewer than `alternative`. */
  candidates(glob: NameGlob, alternative = this.names.length): readonly string[] | undefined {
    const holders = this.substrings.candidates(glob.fragments, Math.min(alternative, this.names.length));
    return holders && Array.from(holders, (i) => this.names[i]);
  }

  /** Each trigram of `text` with the names that contain it, the rarest first. */
  gramsByRarity(text: string): { gram: string; names: readonly string[] }[] {
    return gramsOf(text)
      .map((gram) => ({ gram, names: (this.namesByGram ??= indexGrams(this.names)).get(gram) ?? [] }))
      .sort((a, b) => a.names.length - b.names.length);
  }
}

function indexGrams(names: readonly string[]): Map<string, string[]> {
  const namesByGram = new Map<string, string[]>();
  for (const name of names) {
    for (const gram of gramsOf(name)) append(namesByGram, gram, name);
  }
  return namesByGram;
}

function gramsOf(text: string): string[] {
  const grams: string[] = [];
  for (let end = GRAM_LENGTH; end <= text.length; end++) grams.push(text.slice(end - GRAM_LENGTH, end));
  return grams;
}

/** A value that comes twice in a row is listed once. */
function append<V>(lists: Map<string, V[]>, key: string, value: V): void {
  const list = lists.get(key);
  if (list === undefined) lists.set(key, [value]);
  else if (list.at(-1) !== value) list.push(value);
}
