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

  /** After a 0, letters stand for earlier words. The last is a capital, and then comes more text or another 0. */
  identifier(): string | undefined {
    if (this.take(/0/y) === undefined) return this.spelledOut();
    for (let name = ""; ;) {
      const letters = this.take(/[a-z]*[A-Z]?/y) ?? "";
      for (const letter of letters.toLowerCase()) {
        const word = this.words.at(letter.charCodeAt(0) - "a".charCodeAt(0));
        if (word === undefined) return undefined;
        name += word;
      }
      if (this.take(/0/y) !== undefined) return name;
      const text = this.spelledOut();
      if (text === undefined) return undefined;
      name += text;
      if (/[A-Z]/.test(letters)) return name;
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
