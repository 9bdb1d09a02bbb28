// The long names of a COFF object. A name is text with one character a byte, so that any bytes survive being written back.
import { malformed } from "../../messages/errors.js";
import { bufferOf } from "../bytes.js";
import { SHORT_NAME_SIZE, STRING_TABLE_HEADER_SIZE } from "./constants.js";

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
export function shortName(table: Uint8Array, at: number): string {
  let name = "";
  for (let i = at; i < at + SHORT_NAME_SIZE && table[i] !== 0; i++) name += String.fromCharCode(table[i]);
  return name;
}

export class StringTableBuilder {
  private readonly names: string[] = [];
  private readonly shared = new Map<string, number>();
  private size = STRING_TABLE_HEADER_SIZE;

  /** Returns the name's offset. */
  add(name: string): number {
    const offset = this.size;
    this.names.push(name);
    this.size += name.length + 1;
    return offset;
  }

  /** For a name that may come again, as a section's does in its symbol. */
  addOnce(name: string): number {
    const offset = this.shared.get(name) ?? this.add(name);
    this.shared.set(name, offset);
    return offset;
  }

  encode(): Uint8Array {
    const table = bufferOf(new Uint8Array(this.size));
    table.writeUInt32LE(this.size);
    table.write(this.names.join("\0"), STRING_TABLE_HEADER_SIZE, "latin1");
    return table;
  }
}
