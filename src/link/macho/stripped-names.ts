// The output's string table under --strip-names. A local symbol's new name is the stem that a linker reads in the old
// one (formats/macho/name-stems.ts), the library's tag if the stem needs it, and a number.
//
// A symbol's name may start anywhere in a string, so three names share one: `hhhk3f9_1a` also holds `hhk3f9_1a` and
// `hk3f9_1a`. A name then takes less room than the `l123` of Apple's `ld -r -x`, although it has the library's tag.
import { alignUp } from "../../formats/align.js";
import { NO_BYTES } from "../../formats/bytes.js";
import { type NameStem, NO_STEM, stemOf } from "../../formats/macho/name-stems.js";
import { addToDigest, anonymousNameLength, anonymousPrefix, writeAnonymousName } from "../../model/anonymous-names.js";
import { hashName } from "../../model/name-table.js";
import type { Resolution } from "../../model/resolution.js";
import { type Fragment, NO_NAME, SYMBOL } from "./plan.js";

/** How many names a string holds if their stem is loose. They differ in how often they repeat their first letter. */
const NAMES_PER_STRING = 3;
const MAX_NUMBER = 2 ** 32;
const FIRST_CAPACITY = 1 << 16;

/** How far the names of one stem have got: the number of the next string, and where the last starts and how many names that has left. */
interface Progress {
  number: number;
  start: number;
  unused: number;
}

export class StrippedNames {
  private readonly prefix: Uint8Array;
  private readonly progress = new Map<NameStem, Progress>();
  private bytes = new Uint8Array(FIRST_CAPACITY);
  /** Offset 0 is the empty name. */
  private size = 1;

  constructor(
    private readonly resolution: Resolution,
    fragments: readonly Fragment[],
  ) {
    this.prefix = anonymousPrefix(resolution, digestOf(fragments, resolution));
  }

  /** A new name for a hidden symbol that has to stay external. */
  takeName(): Uint8Array {
    const start = this.addFrom(NO_STEM);
    return this.bytes.slice(start, this.bytes.indexOf(0, start));
  }

  /** Adds a name as it is, and returns its offset. */
  addUnchanged(name: Uint8Array): number {
    const start = this.reserve(name.length + 1);
    this.bytes.set(name, start);
    this.size += name.length + 1;
    return start;
  }

  /** Adds the new name of a local symbol, and returns its offset. An absolute symbol has no section. */
  addInPlaceOf(name: Uint8Array, sectionName: string | undefined): number {
    return this.addFrom(stemOf(name, sectionName));
  }

  finish(alignment: number): Uint8Array {
    this.reserve(alignment);
    return this.bytes.subarray(0, alignUp(this.size, alignment));
  }

  /** Returns the offset of the stem's next name. It passes over any that a global has. */
  private addFrom(stem: NameStem): number {
    let progress = this.progress.get(stem);
    if (progress === undefined) this.progress.set(stem, (progress = { number: 0, start: 0, unused: 0 }));
    for (;;) {
      if (progress.unused === 0) {
        progress.unused = stem.isLoose ? NAMES_PER_STRING : 1;
        progress.start = this.addString(stem, progress.unused, progress.number++);
      }
      const start = progress.start + --progress.unused;
      if (this.resolution.names.find(this.bytes, start, this.bytes.indexOf(0, start) - start) < 0) return start;
    }
  }

  private addString({ text, tagged }: NameStem, namesPerString: number, number: number): number {
    const start = this.reserve(namesPerString + text.length + anonymousNameLength(MAX_NUMBER));
    const shortest = start + namesPerString - 1;
    for (let i = 0; i < text.length; i++) this.bytes[shortest + i] = text.charCodeAt(i);
    this.size = writeAnonymousName(tagged ? this.prefix : NO_BYTES, number, this.bytes, shortest + text.length) + 1;
    this.bytes.fill(this.bytes[shortest], start, shortest);
    return start;
  }

  /** Makes room at the end of the table, and returns where that is. */
  private reserve(size: number): number {
    if (this.size + size > this.bytes.length) {
      const larger = new Uint8Array(2 * (this.size + size));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    return this.size;
  }
}

/** Sums up the old names in the order in which they are numbered, so that a different map has a different tag. */
function digestOf(fragments: readonly Fragment[], { names }: Resolution): number {
  let digest = 0;
  for (const { symbols } of fragments) {
    for (let at = 0; at < symbols.length; at += SYMBOL.STRIDE) {
      const id = symbols[at + SYMBOL.nameId];
      const hash = id === NO_NAME ? symbols[at + SYMBOL.hash] : hashName(names.bytes(id), 0, names.length(id));
      digest = addToDigest(digest, hash);
    }
  }
  return digest;
}
