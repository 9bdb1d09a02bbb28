import { ArweldError } from "../../messages/errors.js";

/** The inline flags that change what matches. They last to the end of the group that sets them. */
export interface Flags {
  readonly ignoreCase: boolean;
  readonly multiLine: boolean;
  readonly dotAll: boolean;
  readonly crlf: boolean;
  readonly unicode: boolean;
  readonly verbose: boolean;
}

const SPACE_AND_COMMENTS = /(?:\p{White_Space}|#[^\n]*)+/uy;
/** The regex crate's own limit. */
const DEEPEST_NESTING = 250;

/** A place in a pattern, and the flags in force there. */
export class Scanner {
  flags: Flags = { ignoreCase: false, multiLine: false, dotAll: false, crlf: false, unicode: true, verbose: false };
  private offset = 0;
  private depth = 0;

  constructor(private readonly pattern: string) {}

  /** The next code point, or "" at the end. */
  peek(): string {
    const codePoint = this.pattern.codePointAt(this.offset);
    return codePoint === undefined ? "" : String.fromCodePoint(codePoint);
  }

  next(): string {
    const character = this.peek();
    this.offset += character.length;
    return character;
  }

  eat(text: string): boolean {
    const found = this.pattern.startsWith(text, this.offset);
    if (found) this.offset += text.length;
    return found;
  }

  /** Consumes a match of a sticky regex. */
  match(sticky: RegExp): RegExpExecArray | undefined {
    sticky.lastIndex = this.offset;
    const match = sticky.exec(this.pattern) ?? undefined;
    this.offset += match?.[0].length ?? 0;
    return match;
  }

  /** Passes over what `(?x)` makes insignificant. */
  skipSpace(): void {
    if (this.flags.verbose) this.match(SPACE_AND_COMMENTS);
  }

  /** The text between a `{` here and its `}`. Undefined if no `{` is here. */
  braced(): string | undefined {
    if (!this.eat("{")) return undefined;
    let text = "";
    for (this.skipSpace(); !this.eat("}"); this.skipSpace()) {
      if (this.peek() === "") throw this.unclosed("{", "}");
      text += this.next();
    }
    return text;
  }

  /** Runs `read`, and takes back what it consumed if it gives undefined. */
  attempt<T>(read: () => T | undefined): T | undefined {
    const start = this.offset;
    const result = read();
    if (result === undefined) this.offset = start;
    return result;
  }

  /** Reads the inside of a group or class. */
  nested<T>(read: () => T): T {
    if (++this.depth > DEEPEST_NESTING) {
      throw this.error(`it nests more than ${DEEPEST_NESTING} levels deep`, "Split it into several patterns.");
    }
    const { flags } = this;
    const result = read();
    this.flags = flags;
    this.depth--;
    return result;
  }

  /** With Unicode off, Rust refuses whatever could match a part of a character. */
  requireUnicode(what: string): void {
    if (!this.flags.unicode) throw this.error(`${what} is not allowed under (?-u)`, "Remove the (?-u) flag.");
  }

  unclosed(opener: string, closer: string): ArweldError {
    return this.error(
      `a "${opener}" is never closed`,
      `Add the "${closer}", or write \\${opener} for the character itself.`,
    );
  }

  error(cause: string, remedy: string): ArweldError {
    return new ArweldError("invalid-pattern", { reason: `the pattern "${this.pattern}" is invalid: ${cause}`, remedy });
  }
}
