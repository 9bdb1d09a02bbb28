// Cuts out of `__debug_str` the strings that only cut entries used. A string that a DWARF 5 table lists counts as used.
import { IntList } from "../../../collections/int-list.js";
import { OFFSET_SIZE } from "../../../formats/dwarf/constants.js";
import { OffsetMap, type Span } from "../offset-map.js";
import type { Patches } from "../patches.js";

export class UsedStrings {
  /** For the patches of each section: pairs of a field, and the offset of the string that it names. */
  private readonly uses = new Map<Patches, IntList>();

  constructor(private readonly strings: Uint8Array) {}

  note(patches: Patches, field: number, offset: number): void {
    let uses = this.uses.get(patches);
    if (uses === undefined) this.uses.set(patches, (uses = new IntList()));
    uses.push(field);
    uses.push(offset);
  }

  /** Corrects every field that was noted, and returns where the strings go. */
  cutTheRest(part: number): OffsetMap {
    const alignment = 1;
    const map = new OffsetMap(part, this.strings.length, alignment, this.findUnused());
    for (const [patches, { items, length }] of this.uses) {
      for (let at = 0; at < length; at += 2) {
        const cut = map.bytesCutBefore(items[at + 1]);
        if (cut > 0) patches.fix(items[at], OFFSET_SIZE, -cut);
      }
    }
    return map;
  }

  /** An offset may also lead to the tail of a longer string. */
  private findUnused(): Span[] {
    const { strings } = this;
    const isNamed = new Uint8Array(strings.length);
    for (const { items, length } of this.uses.values()) for (let at = 1; at < length; at += 2) isNamed[items[at]] = 1;
    const unused: Span[] = [];
    for (let start = 0; start < strings.length;) {
      const next = isNamed.indexOf(1, start);
      if (next !== start) unused.push({ start, end: next < 0 ? strings.length : next });
      start = next < 0 ? strings.length : strings.indexOf(0, next) + 1;
    }
    return unused;
  }
}
