// The output's string table, which also makes symbols' names unique.
import { alignUp } from "../../formats/align.js";
import { bytesOf } from "../../formats/bytes.js";
import { hashName, NameTable } from "../../model/name-table.js";
import { LABEL_NAMES } from "./plan.js";

export const LABEL_BYTES = LABEL_NAMES.map(bytesOf);
/** Room for a dot, a 32-bit number and a NUL. */
const MAX_SUFFIX_SIZE = 12;
/** The table is padded to a multiple of the pointer size. */
const MAX_PADDING = 8;
const DOT = 0x2e;
const DIGIT_ZERO = 0x30;

/**
 * Gives every symbol a name of its own: the second `_helper` becomes `_helper.1`. Equal local names would link, but
 * dsymutil finds code by name. All names are declared first, so that a suffix never takes one that a later symbol has.
 */
export class StringTable {
  private readonly names: NameTable;
  /** By name: the suffix to try at its next use, or 0 until its first use. */
  private readonly nextSuffix: Int32Array;
  private capacity = 1;
  private bytes = new Uint8Array(0);
  /** Offset 0 is the empty name. */
  private size = 1;

  constructor(mostNames: number) {
    this.names = new NameTable(mostNames);
    this.nextSuffix = new Int32Array(mostNames);
  }

  /** Makes room for one use of a name, and returns the number to pass to `add`. */
  declare(source: Uint8Array, start: number, length: number, hash: number): number {
    this.capacity += length + MAX_SUFFIX_SIZE;
    return this.names.intern(source, start, length, hash);
  }

  declareName(name: Uint8Array): number {
    return this.declare(name, 0, name.length, hashName(name, 0, name.length));
  }

  declareLabel(label: number): number {
    return this.declareName(LABEL_BYTES[label]);
  }

  declareGlobal(globals: NameTable, id: number): number {
    this.capacity += globals.length(id) + MAX_SUFFIX_SIZE;
    return this.names.adopt(globals, id);
  }

  /** Adds one use of a declared name and returns its offset. The first use gets the name as it is. */
  add(name: number): number {
    if (this.bytes.length === 0) this.bytes = new Uint8Array(this.capacity + MAX_PADDING);
    const start = this.size;
    const stemEnd = start + this.names.copy(name, this.bytes, start);
    let end = stemEnd;
    if (this.nextSuffix[name] === 0) this.nextSuffix[name] = 1;
    else {
      do end = this.writeSuffix(stemEnd, this.nextSuffix[name]++);
      while (this.names.find(this.bytes, start, end - start) >= 0);
    }
    this.size = end + 1;
    return start;
  }

  /** Adds a use that gets no suffix, whatever came before it. */
  addUnchanged(name: number): number {
    const suffix = this.nextSuffix[name];
    this.nextSuffix[name] = 0;
    const offset = this.add(name);
    this.nextSuffix[name] = Math.max(suffix, 1);
    return offset;
  }

  finish(alignment: number): Uint8Array {
    return this.size === 1 ? new Uint8Array(alignment) : this.bytes.subarray(0, alignUp(this.size, alignment));
  }

  /** Writes a dot and the number in decimal, and returns where they end. */
  private writeSuffix(at: number, suffix: number): number {
    let end = at + 2;
    for (let rest = suffix; rest >= 10; rest = Math.floor(rest / 10)) end++;
    this.bytes[at] = DOT;
    for (let i = end - 1, rest = suffix; i > at; i--, rest = Math.floor(rest / 10))
      this.bytes[i] = DIGIT_ZERO + (rest % 10);
    return end;
  }
}
