// Makes a new string table from the names of an old one that are still wanted, and some new ones.
import { bytesOf, copyBytes } from "../bytes.js";
import type { StringTable } from "./string-table.js";

/** A name is an offset in the old table, or below zero one that `add` returned. */
export class StringEditor {
  private readonly added: Uint8Array[] = [];
  private addedSize = 0;

  constructor(readonly old: StringTable) {}

  add(name: Uint8Array | string): number {
    const bytes = typeof name === "string" ? bytesOf(name) : name;
    this.addedSize += bytes.length + 1;
    return -this.added.push(bytes);
  }

  /**
   * Returns the table, and changes each of the names to its offset there. Assemblers let `.rela.text.f`, `.text.f` and
   * `f` share their bytes, and so they still do.
   */
  finish(lists: readonly Int32Array[]): Uint8Array {
    const { bytes: old } = this.old;
    const table = new Uint8Array(1 + old.length + this.addedSize);
    const wanted = new Int32Array(lists.reduce((count, { length }) => count + length, 0));
    let count = 0;
    for (const names of lists) for (const name of names) if (name > 0) wanted[count++] = name;

    // In the order of the old table, a name that ends another comes after it.
    const moved = new Map<number, number>();
    let size = 1;
    let copiedUpTo = 0;
    for (const start of wanted.subarray(0, count).sort()) {
      if (start >= copiedUpTo) {
        const length = this.old.length(start) + 1;
        copyBytes(old, start, length, table, size);
        size += length;
        copiedUpTo = start + length;
      }
      moved.set(start, size - (copiedUpTo - start));
    }
    const offsets = this.added.map((name) => {
      const offset = size;
      table.set(name, offset);
      size += name.length + 1;
      return offset;
    });
    for (const names of lists) {
      for (let i = 0; i < names.length; i++) names[i] = names[i] < 0 ? offsets[~names[i]] : (moved.get(names[i]) ?? 0);
    }
    return table.subarray(0, size);
  }
}
