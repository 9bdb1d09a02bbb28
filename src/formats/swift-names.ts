// The names under which a program can ask for a Swift type: `Sdk.Plugin`, or mangled, `3Sdk6PluginC`. Only types that
// lie directly in a module or in other such types are understood, since no one writes the names of the rest by hand.

export type SwiftKind = "module" | "class" | "struct" | "enum";

/** One step of the path from a module to a type. */
export interface SwiftContext {
  readonly kind: SwiftKind;
  readonly name: string;
}

const KINDS: Readonly<Partial<Record<string, SwiftKind>>> = { C: "class", V: "struct", O: "enum" };
/** What an identifier can repeat by a letter: a run from a letter up to an underscore or the next capital. */
const WORD = /[A-Z]+[^A-Z_]*|[^A-Z_\d][^A-Z_]*/g;
const MAX_WORDS = 26;

export function qualifiedName(path: readonly SwiftContext[]): string {
  return path.map(({ name }) => name).join(".");
}

/** The qualified name for a type's mangled name, with or without `$s`, or for a Swift class's Objective-C name. */
export function demangleSwiftType(mangled: string): string | undefined {
  const legacy = /^_Tt([CVO]+)(\d.*)$/.exec(mangled);
  const reader = new IdentifierReader(legacy?.[2] ?? mangled.replace(/^_?\$s/, ""));
  const names = [reader.identifier()];
  while (!reader.done && names.at(-1) !== undefined) {
    names.push(reader.identifier());
    if (legacy === null && KINDS[reader.take(/[A-Z]/y) ?? ""] === undefined) return undefined;
  }
  return names.length > 1 && !names.includes(undefined) ? names.join(".") : undefined;
}

/** The Objective-C classes in mangled text, where `So6PluginC` stands for `Plugin`. */
export function importedClassesIn(mangled: string): string[] {
  return [...mangled.matchAll(/So([1-9]\d*)/g)].flatMap((match) => {
    const start = match.index + match[0].length;
    const end = start + Number(match[1]);
    return mangled[end] === "C" ? mangled.slice(start, end) : [];
  });
}

/**
 * Which of these Objective-C classes and protocols mangled text may name. An identifier can repeat words from earlier in
 * its mangling, and nothing says where that starts, so any word of the text will do.
 */
export function importedNamesIn(mangled: string, candidates: ReadonlySet<string>): string[] {
  return [...mangled.matchAll(/So(?=\d)/g)].flatMap(({ index }) => {
    const parts = new IdentifierReader(mangled.slice(index + "So".length)).parts();
    if (parts === undefined) return [];
    if (!parts.includes(undefined)) return candidates.has(parts.join("")) ? parts.join("") : [];
    const shape = new RegExp(`^${parts.map((part) => part?.replace(/\W/g, "\\$&") ?? `(${WORD.source})`).join("")}$`);
    return [...candidates].filter((name) =>
      shape
        .exec(name)
        ?.slice(1)
        .every((word) => mangled.includes(word)),
    );
  });
}

class IdentifierReader {
  private at = 0;
  private readonly words: string[] = [];

  constructor(private readonly text: string) {}

  get done(): boolean {
    return this.at >= this.text.length;
  }

  /** `pattern` must be sticky. */
  take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text)?.[0];
    this.at += match?.length ?? 0;
    return match;
  }

  identifier(): string | undefined {
    const parts = this.parts();
    return parts === undefined || parts.includes(undefined) ? undefined : parts.join("");
  }

  /**
   * The pieces of an identifier, with undefined for a word that this reader has not seen. After a 0, letters stand for
   * earlier words. The last is a capital, and then comes more text or another 0.
   */
  parts(): (string | undefined)[] | undefined {
    const repeatsWords = this.take(/0/y) !== undefined;
    for (const parts: (string | undefined)[] = []; ;) {
      const letters = repeatsWords ? (this.take(/[a-z]*[A-Z]?/y) ?? "") : "";
      for (const letter of letters.toLowerCase()) parts.push(this.words.at(letter.charCodeAt(0) - "a".charCodeAt(0)));
      if (repeatsWords && this.take(/0/y) !== undefined) return parts;
      const text = this.spelledOut();
      if (text === undefined) return undefined;
      parts.push(text);
      if (!repeatsWords || /[A-Z]/.test(letters)) return parts;
    }
  }

  private spelledOut(): string | undefined {
    const length = Number(this.take(/[1-9]\d*/y));
    if (!(this.at + length <= this.text.length)) return undefined;
    const text = this.text.slice(this.at, (this.at += length));
    for (const [word] of text.matchAll(WORD))
      if (word.length > 1 && this.words.length < MAX_WORDS) this.words.push(word);
    return text;
  }
}
