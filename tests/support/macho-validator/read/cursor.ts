/** Reads little-endian values in sequence. Reading past the end throws a RangeError. */
export class Cursor {
  constructor(
    readonly bytes: Buffer,
    public offset = 0,
  ) {}

  get atEnd(): boolean {
    return this.offset >= this.bytes.length;
  }

  /** Moves on by `count` bytes and returns the offset it left. */
  skip(count: number): number {
    const start = this.offset;
    if (start + count > this.bytes.length) throw new RangeError(`${count} bytes at offset ${start} pass the end`);
    this.offset += count;
    return start;
  }

  unsigned(width: number): number {
    const at = this.skip(width);
    if (width < 8) return this.bytes.readUIntLE(at, width);
    return this.bytes.readUInt32LE(at) + this.bytes.readUInt32LE(at + 4) * 2 ** 32;
  }

  signed(width: number): number {
    return readSigned(this.bytes, this.skip(width), width);
  }

  uleb(): number {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = this.unsigned(1);
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  string(): string {
    const text = stringAt(this.bytes, this.offset);
    if (text === undefined) throw new RangeError(`no terminated string at offset ${this.offset}`);
    this.offset += text.length + 1;
    return text;
  }

  /** A name in a fixed field, which it may fill to the last byte. */
  paddedName(width: number): string {
    const at = this.skip(width);
    return this.bytes.toString("latin1", at, at + width).split("\0")[0];
  }
}

export function readSigned(bytes: Buffer, at: number, width: number): number {
  return width < 8 ? bytes.readIntLE(at, width) : bytes.readUInt32LE(at) + bytes.readInt32LE(at + 4) * 2 ** 32;
}

/** Decodes as Latin-1, so that comparing two names compares their bytes. */
export function stringAt(bytes: Buffer, offset: number): string | undefined {
  const end = bytes.indexOf(0, offset);
  return end < 0 ? undefined : bytes.toString("latin1", offset, end);
}
