// Swift's identifiers. One may borrow words from those before it in the name: after `16SASSharedStorage`, the module
// `SharedAsyncStorage` is spelled `011SharedAsyncB0`. So a module's name need not occur in its own symbols.
import { NameReader } from "./name-reader.js";
import { decodePunycode } from "./punycode.js";

/** A word has two characters or more and starts with no digit. It ends at `_`, or at a capital after anything else. */
const WORD = /(?:[A-Z]+|[^\d_A-Z])[^_A-Z]*/g;
const PUNYCODE_DIGITS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJ";
const MOST_WORDS = 26;
/** Each letter can repeat a long word, so a hostile name could spell a huge identifier. */
const LONGEST_IDENTIFIER = 4096;

export class SwiftIdentifierReader extends NameReader {
  private readonly words: string[] = [];

  protected readIdentifier(): string {
    if (this.accept("00")) {
      const length = this.decimal();
      this.accept("_");
      return decodePunycode(this.take(length), PUNYCODE_DIGITS);
    }
    if (!this.accept("0")) return this.readLiteralPart();

    let identifier = "";
    for (let more = true; more;) {
      while (more && !this.atDigit()) {
        // The last borrowed word has a capital letter.
        more = this.peek() >= "a";
        identifier += this.words[this.letterIndex(this.next())] ?? this.fail();
        if (identifier.length > LONGEST_IDENTIFIER) this.fail();
      }
      if (this.accept("0")) break;
      identifier += this.readLiteralPart();
    }
    return identifier;
  }

  /** 0 for `a` or `A`. Negative or NaN for what is no letter. */
  protected letterIndex(letter: string): number {
    return parseInt(letter, 36) - 10;
  }

  private readLiteralPart(): string {
    const part = this.counted();
    for (const word of part.match(WORD) ?? []) {
      if (word.length > 1 && this.words.length < MOST_WORDS) this.words.push(word);
    }
    return part;
  }
}
