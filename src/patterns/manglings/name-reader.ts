// What the readers of all manglings share: a position in a name, and one way to give up on it.

/** Real names nest a few dozen deep. A hostile one must not exhaust the stack. */
const DEEPEST_NESTING = 256;
/** One error serves every name, since a stack trace costs more than reading one. */
const UNREADABLE = new Error("the name does not follow its mangling");
const [ZERO, NINE] = ["0".charCodeAt(0), "9".charCodeAt(0)];

export class NameReader {
  private depth = 0;

  /** `text` has one character for each byte of the name, since manglings give lengths in bytes. */
  constructor(
    readonly text: string,
    public offset: number,
  ) {}

  /** Runs `read` as far as the name makes sense. What it has found by then stands. */
  attempt(read: () => void): void {
    try {
      read();
    } catch (error) {
      if (error !== UNREADABLE) throw error;
    }
  }

  fail(): never {
    throw UNREADABLE;
  }

  /** Every cycle in a grammar must pass through this. */
  nested<T>(read: () => T): T {
    if (++this.depth > DEEPEST_NESTING) this.fail();
    const result = read();
    this.depth--;
    return result;
  }

  /** Empty at the end. */
  peek(ahead = 0): string {
    return this.text.charAt(this.offset + ahead);
  }

  next(): string {
    return this.take(1);
  }

  take(length: number): string {
    if (this.offset + length > this.text.length) this.fail();
    return this.text.slice(this.offset, (this.offset += length));
  }

  at(word: string): boolean {
    return this.text.startsWith(word, this.offset);
  }

  atOneOf(letters: string, ahead = 0): boolean {
    return this.offset + ahead < this.text.length && letters.includes(this.peek(ahead));
  }

  atDigit(ahead = 0): boolean {
    const code = this.text.charCodeAt(this.offset + ahead);
    return code >= ZERO && code <= NINE;
  }

  accept(word: string): boolean {
    if (!this.at(word)) return false;
    this.offset += word.length;
    return true;
  }

  acceptOneOf(letters: string): boolean {
    if (!this.atOneOf(letters)) return false;
    this.offset++;
    return true;
  }

  skipAnyOf(letters: string): void {
    while (this.atOneOf(letters)) this.offset++;
  }

  expect(word: string): void {
    if (!this.accept(word)) this.fail();
  }

  /** The text before the next `mark`, which is passed too. */
  until(mark: string): string {
    const end = this.text.indexOf(mark, this.offset);
    if (end < 0) this.fail();
    const text = this.take(end - this.offset);
    this.offset++;
    return text;
  }

  /** Zero if there are no digits. */
  decimal(): number {
    let value = 0;
    while (this.atDigit()) value = 10 * value + this.text.charCodeAt(this.offset++) - ZERO;
    return value;
  }

  /** An identifier after its length, as in `3sdk`. */
  counted(): string {
    const length = this.decimal();
    return length === 0 ? this.fail() : this.take(length);
  }
}
