// Reads a GNU version script, by the grammar that GNU ld and lld share.
import { ArweldError } from "../messages/errors.js";

export interface ScriptEntry {
  readonly text: string;
  /** `file:line` */
  readonly place: string;
  readonly global: boolean;
  /** It was quoted, so it has no wildcards and keeps its Unicode form. */
  readonly literal: boolean;
  /** It stands in an `extern "C++"` block, and so meets demangled names. */
  readonly demangled: boolean;
}

interface Token {
  readonly text: string;
  readonly line: number;
}

/** Space or a comment; or a quoted name, punctuation, or a word, in which `::` is no punctuation. */
const TOKEN = /\s+|#.*|\/\*[^]*?\*\/|("[^"\n]*"|[{};]|:(?!:)|(?!\/\*)(?:[^\s{};:"#/]|::|\/(?!\*))+)/y;

/** The names under `global:` and `local:` in a GNU version script. The versions' own names mean nothing in a static library. */
export function parseVersionScript(text: string, path: string): ScriptEntry[] {
  return new Parser(tokenize(text, path), path).parse();
}

function tokenize(text: string, path: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  for (let at = 0; at < text.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text);
    if (match === null)
      throw invalid(`${path}:${line}`, `${text[at] === '"' ? "a quote" : "a comment"} is never closed`);
    if (match[1] !== undefined) tokens.push({ text: match[1], line });
    else line += match[0].split("\n").length - 1;
  }
  return tokens;
}

class Parser {
  private readonly entries: ScriptEntry[] = [];
  private next = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly path: string,
  ) {}

  parse(): ScriptEntry[] {
    do {
      if (this.atName()) this.next++;
      this.expect("{");
      this.parseVersion();
      while (this.atName()) this.next++; // the versions it builds on
      this.expect(";");
    } while (this.next < this.tokens.length);
    return this.entries;
  }

  private parseVersion(): void {
    let global = true;
    while (!this.accept("}")) {
      if (this.peek(1) === ":") {
        global = this.peek() !== "local";
        this.expect(global ? "global" : "local");
        this.next++;
      } else if (this.atExtern()) {
        this.parseExtern(global);
      } else {
        this.parseEntry(global, false);
      }
    }
  }

  /** GNU ld lets such blocks nest, and the innermost decides. */
  private parseExtern(global: boolean): void {
    const open: boolean[] = [];
    do {
      if (this.atExtern()) {
        this.next++;
        open.push(this.parseLanguage() === "C++");
        this.expect("{");
      } else if (this.accept("}")) {
        open.pop();
        this.endEntry();
      } else {
        this.parseEntry(global, open[open.length - 1]);
      }
    } while (open.length > 0);
  }

  private parseLanguage(): string {
    const language = this.tokens[this.next].text.slice(1, -1).toUpperCase();
    if (language !== "C" && language !== "C++") {
      throw new ArweldError("invalid-version-script", {
        place: this.place(),
        reason: `extern ${this.peek()} is no language that arweld knows`,
        remedy: 'Write extern "C++" or extern "C".',
      });
    }
    this.next++;
    return language;
  }

  private parseEntry(global: boolean, demangled: boolean): void {
    if (!this.atName()) throw this.unexpected('a name or "}"');
    const { text } = this.tokens[this.next];
    const literal = text.startsWith('"');
    this.entries.push({
      text: literal ? text.slice(1, -1) : text.normalize("NFC"),
      place: this.place(),
      global,
      literal,
      demangled,
    });
    this.next++;
    this.endEntry();
  }

  private endEntry(): void {
    if (this.peek() !== "}") this.expect(";");
  }

  private peek(ahead = 0): string | undefined {
    return this.tokens.at(this.next + ahead)?.text;
  }

  private atExtern(): boolean {
    return this.peek() === "extern" && this.peek(1)?.startsWith('"') === true;
  }

  private atName(): boolean {
    return !["{", "}", ";", ":", undefined].includes(this.peek());
  }

  private accept(text: string): boolean {
    if (this.peek() !== text) return false;
    this.next++;
    return true;
  }

  private expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`"${text}"`);
  }

  private unexpected(wanted: string): ArweldError {
    const found = this.peek();
    return invalid(
      this.place(),
      `${wanted} should come here, but ${found === undefined ? "the file ends" : `there is "${found}"`}`,
    );
  }

  private place(): string {
    return `${this.path}:${(this.tokens.at(this.next) ?? this.tokens.at(-1))?.line ?? 1}`;
  }
}

function invalid(place: string, reason: string): ArweldError {
  return new ArweldError("invalid-version-script", {
    place,
    reason,
    remedy: "A version script reads: { global: sdk_*; local: *; };",
  });
}
