// The long names of a COFF object. A name is text with one character a byte, so that any bytes survive being written back.
import { malformed } from "../../messages/errors.js";
import { bufferOf } from "../bytes.js";
import { SHORT_NAME_SIZE } from "./constants.js";

/** Names may share bytes, but not so much that copying them out would exhaust memory. */
const MAX_NAME_EXPANSION = 64;

export class CoffStrings {
  private readonly buffer: Buffer;
  /** A name that starts beyond this has no end. */
  private readonly lastNul: number;
  private allowance: number;

  constructor(
    readonly bytes: Uint8Array,
    objectSize: number,
    private readonly place: string,
  ) {
    this.buffer = bufferOf(bytes);
    this.lastNul = this.buffer.lastIndexOf(0);
    this.allowance = MAX_NAME_EXPANSION * objectSize;
  }

  /** The length of the name at an offset that comes from the file. */
  lengthAt(offset: number): number {
    if (!(offset >= 0 && offset <= this.lastNul)) throw malformed(this.place, "a name runs past the end of its table");
    const length = this.buffer.indexOf(0, offset) - offset;
    if ((this.allowance -= length) < 0) throw malformed(this.place, "the names of its symbols run into each other");
    return length;
  }

  textAt(offset: number): string {
    return this.buffer.toString("latin1", offset, offset + this.lengthAt(offset));
  }
}

/** The name that lies in a record's own field. */
export function shortName(table: Buffer, at: number): string {
  let end = at;
  while (end < at + SHORT_NAME_SIZE && table[end] !== 0) end++;
  return table.toString("latin1", at, end);
}
