import { type ArweldError, malformed } from "../messages/errors.js";

/** Reads a stream of variable-length fields, where no single bounds check is possible. */
export class Cursor {
  constructor(
    private readonly bytes: Uint8Array,
    private readonly place: string,
    private readonly what: string,
    public offset = 0,
    readonly end = bytes.length,
  ) {}

  get atEnd(): boolean {
    return this.offset >= this.end;
  }

  skip(count: number): void {
    if (this.offset + count > this.end) throw this.cutShort();
    this.offset += count;
  }

  byte(): number {
    this.skip(1);
    return this.bytes[this.offset - 1];
  }

  /** Also steps over a signed LEB128, whose length follows the same rule. */
  uleb128(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 0x80) {
      if (this.offset >= this.end) throw this.cutShort();
      const byte = this.bytes[this.offset++];
      if ((byte & 0x7f) !== 0) value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  /** A NUL-terminated string, one character a byte. */
  cString(): string {
    let text = "";
    for (let byte = this.byte(); byte !== 0; byte = this.byte()) text += String.fromCharCode(byte);
    return text;
  }

  private cutShort(): ArweldError {
    return malformed(this.place, `${this.what} ends in the middle of a field`);
  }
}

/** For a value below 2^32 in a long table: no division and no growing array. Returns where it ends. */
export function writeUleb128(out: Uint8Array, start: number, value: number): number {
  let at = start;
  let rest = value;
  for (; rest >= 0x80; rest >>>= 7) out[at++] = rest | 0x80;
  out[at] = rest;
  return at + 1;
}

export function appendUleb128(out: number[], value: number): void {
  let rest = value;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) out.push((rest % 0x80) | 0x80);
  out.push(rest);
}
