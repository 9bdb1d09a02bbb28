import { copyBytes } from "./bytes.js";

/** Builds little-endian bytes whose size is not known beforehand. */
export class ByteWriter {
  size = 0;
  private buffer = new Uint8Array(256);

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.size);
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.size++] = value;
  }

  unsigned(value: number, width: number): void {
    this.reserve(width);
    this.set(this.size, value, width);
    this.size += width;
  }

  uleb128(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.byte((rest % 0x80) | 0x80);
    this.byte(rest);
  }

  sleb128(value: number): void {
    let rest = value;
    for (; rest < -0x40 || rest >= 0x40; rest = Math.floor(rest / 0x80)) this.byte((rest & 0x7f) | 0x80);
    this.byte(rest & 0x7f);
  }

  /** ASCII, with its NUL. */
  string(text: string): void {
    for (let i = 0; i < text.length; i++) this.byte(text.charCodeAt(i));
    this.byte(0);
  }

  copy(source: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    copyBytes(source, start, end - start, this.buffer, this.size);
    this.size += end - start;
  }

  /** Fills in a field that was written before. */
  set(at: number, value: number, width: number): void {
    for (let i = 0, rest = value; i < width; i++, rest = Math.floor(rest / 0x100)) this.buffer[at + i] = rest;
  }

  private reserve(count: number): void {
    if (this.size + count <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.size + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
