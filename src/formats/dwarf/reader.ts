import { ArweldError } from "../../messages/errors.js";
import { dataViewOf, readUint64 } from "../bytes.js";
import { Cursor } from "../cursor.js";

const FIRST_RESERVED_LENGTH = 0xfffffff0;

export function hex(value: number): string {
  return `0x${value.toString(16)}`;
}

/** The DWARF may be valid, but it could hold an offset that would go stale unseen. */
export function unsupportedDwarf(place: string, what: string): ArweldError {
  return new ArweldError("unsupported-input", {
    place,
    reason: `arweld cannot merge debug info with ${what}`,
    remedy: "Leave the debug info out with --strip-debug.",
  });
}

/** Reads one little-endian DWARF section. */
export class DwarfReader extends Cursor {
  private readonly view: DataView;

  constructor(
    readonly contents: Uint8Array,
    private readonly origin: string,
    readonly sectionName: string,
    readonly addressSize: number,
  ) {
    super(contents, origin, sectionName);
    this.view = dataViewOf(contents);
  }

  override skip(count: number): void {
    if (this.offset + count > this.end) throw this.malformed("ends in the middle of a field");
    this.offset += count;
  }

  /** A field of up to 8 bytes. */
  unsigned(width: number): number {
    this.skip(width);
    return this.peek(this.offset - width, width);
  }

  address(): number {
    return this.unsigned(this.addressSize);
  }

  /** Reads a field that is known to lie in the section, and stays where it is. */
  peek(at: number, width: number): number {
    if (width === 4) return this.view.getUint32(at, true);
    if (width === 8) return readUint64(this.view, at, true);
    let value = 0;
    for (let i = width - 1; i >= 0; i--) value = value * 0x100 + this.contents[at + i];
    return value;
  }

  sleb128(): number {
    const start = this.offset;
    const value = this.uleb128();
    if ((this.contents[this.offset - 1] & 0x40) === 0) return value;
    // From the complement, which stays exact however long the encoding is.
    let complement = 0;
    for (let at = this.offset - 1; at >= start; at--) complement = complement * 0x80 + (~this.contents[at] & 0x7f);
    return -complement - 1;
  }

  skipString(): void {
    while (this.byte() !== 0);
  }

  /** Reads the length that a unit or a table starts with, and returns where it ends. */
  initialLength(): number {
    const length = this.unsigned(4);
    if (length >= FIRST_RESERVED_LENGTH) throw this.unsupported("the 64-bit DWARF format");
    if (this.offset + length > this.end) throw this.malformed("has a unit that runs past its end");
    return this.offset + length;
  }

  /** Reads a version number that must lie in the given range. */
  version(lowest: number, highest: number): number {
    const version = this.unsigned(2);
    if (version < lowest || version > highest) throw this.unsupported(`version ${version}`);
    return version;
  }

  /** Moves to the end of a unit, a table or an expression, which the fields read so far must not have passed. */
  finish(end: number): void {
    if (this.offset > end) throw this.malformed(`has a field that runs past the end of its record, at ${hex(end)}`);
    this.offset = end;
  }

  unsupported(what: string): ArweldError {
    return unsupportedDwarf(this.origin, `${what} in ${this.sectionName}`);
  }

  malformed(predicate: string): ArweldError {
    return new ArweldError("malformed-input", {
      place: this.origin,
      reason: `${this.sectionName} ${predicate}`,
      remedy: "Rebuild the member, or leave the debug info out with --strip-debug.",
    });
  }
}
