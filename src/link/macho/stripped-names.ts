// The output's string table under --strip-names. A local symbol's new name keeps only what a linker reads in the old
// one, which is always its beginning. Most names begin with nothing of the kind, and become plain anonymous names.
//
// A symbol's name may start anywhere in a string, so three names share one: `hhhk3f9_1a` also holds `hhk3f9_1a` and
// `hk3f9_1a`. A name then takes less room than the `l123` of Apple's `ld -r -x`, although it has the library's tag.
import { alignUp } from "../../formats/align.js";
import { bytesOf, NO_BYTES, startsWith } from "../../formats/bytes.js";
import { addToDigest, anonymousNameLength, anonymousPrefix, writeAnonymousName } from "../../model/anonymous-names.js";
import { hashName } from "../../model/name-table.js";
import type { Resolution } from "../../model/resolution.js";
import { type Fragment, NO_NAME, SYMBOL } from "./plan.js";

/** A kind of new name: the stem, the library's tag if it has one, and a number. */
interface Series {
  readonly stem: Uint8Array;
  readonly tagged: boolean;
  /** How many names one string holds. They differ in how often they repeat their first letter. */
  readonly namesPerString: number;
}

const NAMES_PER_STRING = 3;
const PLAIN: Series = { stem: NO_BYTES, tagged: true, namesPerString: NAMES_PER_STRING };
const LABEL: Series = { stem: bytesOf("l_"), tagged: false, namesPerString: NAMES_PER_STRING };
const ASSEMBLER_LABEL: Series = { ...LABEL, stem: bytesOf("L_") };

/** A name that begins with this text gets a new one from this series. */
type Spelling = readonly [beginning: string, series: Series];

const keeping = (stem: string, tagged = false): Spelling => [stem, { stem: bytesOf(stem), tagged, namesPerString: 1 }];

/** ld64 passes over such a label if another symbol is at its address. */
const TEMPORARY = keeping("ltmp");

/** The first that matches applies. */
const SPELLINGS: readonly Spelling[] = [
  // Labels stay out of the app's symbol table, and a literal is merged with its equals only if it has no other name.
  TEMPORARY,
  ["l", LABEL],
  // ld64 starts no atom at an "L" label. Some mark data in code, in objects from before LC_DATA_IN_CODE.
  ...["data", "code", "jt8", "jt16", "jt32", "jta32"].map((kind) => keeping(`L$start$${kind}$`)),
  ["L", ASSEMBLER_LABEL],
  // No crash report names an exception table.
  ["GCC_except_table", LABEL],
  // ld64 saves the app from binding such a pointer if it has this name, or if it is a label.
  ["__swift_FORCE_LOAD_$_swift", LABEL],
  // lld tells by these which method lists it can make relative, and which language a category or a class is in.
  keeping("__OBJC_$_INSTANCE_METHODS_", true),
  keeping("__OBJC_$_CLASS_METHODS_", true),
  keeping("__OBJC_$_CATEGORY_INSTANCE_METHODS_", true),
  keeping("__OBJC_$_CATEGORY_CLASS_METHODS_", true),
  keeping("__OBJC_$_CATEGORY_", true),
  keeping("__CATEGORY_", true),
  keeping("_OBJC_CLASS_$_", true),
];

/**
 * For the section that holds Objective-C classes. lld knows a Swift class by its mangling. ld64 merges references to
 * classes of one name, so even a class that `ld -r -x` left with only a label needs the library's tag.
 */
const CLASS_SPELLINGS: readonly Spelling[] = [keeping("_$s", true), TEMPORARY, keeping("l", true), ...SPELLINGS];
const CLASS_SECTION = "__objc_data";

const MAX_NUMBER = 2 ** 32;
const FIRST_CAPACITY = 1 << 16;

/** How far a series has got: the number of its next string, and where its last starts and how many names that has left. */
interface Progress {
  number: number;
  start: number;
  unused: number;
}

export class StrippedNames {
  private readonly prefix: Uint8Array;
  private readonly progress = new Map<Series, Progress>();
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
    const start = this.addFrom(PLAIN);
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
    const spellings = sectionName === CLASS_SECTION ? CLASS_SPELLINGS : SPELLINGS;
    return this.addFrom(spellings.find(([beginning]) => startsWith(name, beginning))?.[1] ?? PLAIN);
  }

  finish(alignment: number): Uint8Array {
    this.reserve(alignment);
    return this.bytes.subarray(0, alignUp(this.size, alignment));
  }

  /** Returns the offset of the series' next name. It passes over any that a global has. */
  private addFrom(series: Series): number {
    let progress = this.progress.get(series);
    if (progress === undefined) this.progress.set(series, (progress = { number: 0, start: 0, unused: 0 }));
    for (;;) {
      if (progress.unused === 0) {
        progress.start = this.addString(series, progress.number++);
        progress.unused = series.namesPerString;
      }
      const start = progress.start + --progress.unused;
      if (this.resolution.names.find(this.bytes, start, this.bytes.indexOf(0, start) - start) < 0) return start;
    }
  }

  private addString({ stem, tagged, namesPerString }: Series, number: number): number {
    const start = this.reserve(namesPerString + stem.length + anonymousNameLength(MAX_NUMBER));
    const shortest = start + namesPerString - 1;
    this.bytes.set(stem, shortest);
    this.size = writeAnonymousName(tagged ? this.prefix : NO_BYTES, number, this.bytes, shortest + stem.length) + 1;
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
