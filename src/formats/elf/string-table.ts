// Reads and writes string tables. A name is an offset, and stays bytes unless its text is asked for.
import { malformed } from "../../messages/errors.js";
import { bufferOf, dataViewOf } from "../bytes.js";
import { copyCString, cStringLength } from "../c-strings.js";

/** An `SHT_STRTAB` section. */
export class StringTable {
  readonly view: DataView;
  /** Names start below this offset, so a NUL follows each of them. */
  private readonly end: number;

  constructor(
    readonly bytes: Uint8Array,
    private readonly place: string,
  ) {
    this.view = dataViewOf(bytes);
    this.end = bytes.lastIndexOf(0) + 1;
  }

  checked(offset: number): number {
    if (offset >= this.end) throw malformed(this.place, "a name lies outside its string table");
    return offset;
  }

  length(offset: number): number {
    return cStringLength(this.view, offset);
  }

  text(offset: number): string {
    return bufferOf(this.bytes).toString("utf8", offset, offset + this.length(offset));
  }
}

/** Appends names to a part of a string table whose size is planned. */
export class StringWriter {
  private readonly view: DataView;
  private at = 0;

  /** `base` is the offset of `bytes` in the whole table. */
  constructor(
    bytes: Uint8Array,
    private readonly base: number,
  ) {
    this.view = dataViewOf(bytes);
  }

  /** The offset that the next name will have. */
  get offset(): number {
    return this.base + this.at;
  }

  /** Starts a name without ending it. */
  addPrefix(ascii: string): void {
    for (let i = 0; i < ascii.length; i++) this.view.setUint8(this.at++, ascii.charCodeAt(i));
  }

  /** Copies a name with its NUL, and returns its offset. */
  add(source: DataView, start: number): number {
    const { offset } = this;
    this.at = copyCString(source, start, this.view, this.at);
    return offset;
  }
}
