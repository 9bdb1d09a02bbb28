// Makes a new string table from the names of an old one that are still wanted, and some new ones.
import { firstAtLeast } from "../../collections/binary-search.js";
import { bytesOf, dataViewOf } from "../bytes.js";
import { copyCString } from "../c-strings.js";
import type { StringTable } from "./string-table.js";

/** A name is an offset in the old table, or below zero one that `add` returned. */
export class StringEditor {
  private readonly added: Uint8Array[] = [];
  private addedSize = 0;

  constructor(readonly old: StringTable) {}

  get hasAdded(): boolean {
    return this.added.length > 0;
  }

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
    const table = new Uint8Array(1 + this.old.bytes.length + this.addedSize);
    const view = dataViewOf(table);
    const wanted = new Int32Array(lists.reduce((count, { length }) => count + length, 0));
    let count = 0;
    for (const names of lists) for (let i = 0; i < names.length; i++) if (names[i] > 0) wanted[count++] = names[i];

    // In the order of the old table, a name that ends another comes after it.
    const starts = wanted.subarray(0, count).sort();
    const moved = new Int32Array(count);
    let size = 1;
    let copiedUpTo = 0;
    for (let i = 0; i < count; i++) {
      const start = starts[i];
      if (start >= copiedUpTo) {
        const end = copyCString(this.old.view, start, view, size);
        copiedUpTo = start + end - size;
        size = end;
      }
      moved[i] = size - (copiedUpTo - start);
    }
    const offsets = this.added.map((name) => {
      const offset = size;
      table.set(name, offset);
      size += name.length + 1;
      return offset;
    });
    for (const names of lists) {
      for (let i = 0; i < names.length; i++) {
        if (names[i] !== 0) names[i] = names[i] < 0 ? offsets[~names[i]] : moved[firstAtLeast(starts, names[i])];
      }
    }
    return table.subarray(0, size);
  }
}
