import { malformed } from "../../errors.js";
import { bufferOf } from "../bytes.js";

/** An `SHT_STRTAB` section. */
export class StringTable {
  /** Names start below this offset, so a NUL follows each of them. */
  private readonly end: number;

  constructor(
    readonly bytes: Uint8Array,
    private readonly place: string,
  ) {
    this.end = bytes.lastIndexOf(0) + 1;
  }

  checked(offset: number): number {
    if (offset >= this.end) throw malformed(this.place, "a name lies outside its string table");
    return offset;
  }

  length(offset: number): number {
    return this.bytes.indexOf(0, offset) - offset;
  }

  text(offset: number): string {
    return bufferOf(this.bytes).toString("utf8", offset, offset + this.length(offset));
  }
}

/** Appends names to a part of a string table whose size is planned. */
export class StringWriter {
  private at = 0;

  /** `base` is the offset of `bytes` in the whole table. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly base: number,
  ) {}

  /** The offset that the next name will have. */
  get offset(): number {
    return this.base + this.at;
  }

  /** Starts a name without ending it. */
  addPrefix(ascii: string): void {
    for (let i = 0; i < ascii.length; i++) this.bytes[this.at++] = ascii.charCodeAt(i);
  }

  /** Copies a name with its NUL, and returns its offset. */
  add(source: Uint8Array, start: number): number {
    const { bytes, offset } = this;
    let at = this.at;
    for (let from = start; (bytes[at++] = source[from++]) !== 0;);
    this.at = at;
    return offset;
  }
}
