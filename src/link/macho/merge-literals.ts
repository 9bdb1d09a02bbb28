// Keeps one of each set of equal literals, as Apple's `ld -r` does and as the app's linker would. Every member repeats
// the selectors and constants that it uses, each with a label. Once names are stripped, those copies and their labels
// are all that would make the output larger than Apple's.
//
// This works on finished plans. A copy's bytes are cut out, and each of its labels comes to stand for the first copy's,
// so no relocation of the code changes. That leaves alone a section that is reached by address, as is usual on x86_64.
import { bufferOf, copyBytes, startsWith } from "../../formats/bytes.js";
import * as C from "../../formats/macho/constants.js";
import { againstSymbol, isExtern } from "../../formats/macho/relocations.js";
import {
  type Contribution,
  FIXUP,
  type Fragment,
  NO_NAME,
  OMITTED,
  RELOCATION,
  RUN,
  SYMBOL,
  wholeRun,
} from "./plan.js";
import { C_STRING, LITERAL_SIZES } from "./section-rules.js";

/** The tables whose records final linkers merge by what they point to, with the size of a record in pointers. */
const POINTER_TABLES = new Map([
  ["__objc_selrefs", 1],
  ["__objc_classrefs", 1],
  ["__cfstring", 4],
]);

/** When lld merges a category, it erases the string that names it, whoever else points to that string. */
const CLASS_NAMES = "__objc_classname";

/** Returns the fragments without the repeated literals. */
export function mergeLiterals(fragments: readonly Fragment[], pointerSize: number): Fragment[] {
  const firstCopies = new Map<string, number>();
  let firstSymbol = 0;
  return fragments.map((fragment) => {
    const merger = new LiteralMerger(fragment, firstSymbol, firstCopies);
    firstSymbol += fragment.symbols.length / SYMBOL.STRIDE;
    // Strings go first, since two records of a table are equal only once their strings are one.
    const contributions = fragment.contributions
      .map((contribution) => merger.merge(contribution, literalSizeOf(contribution), false))
      .map((contribution) => merger.merge(contribution, pointerSize * pointersPerRecord(contribution), true))
      .filter(({ size }, i) => size > 0 || fragment.contributions[i].size === 0);
    return { ...fragment, contributions, symbols: merger.symbols };
  });
}

/** 0 if it holds no literals, or if one would lose its alignment when another is cut out before it. */
function literalSizeOf({ flags, name, alignment }: Contribution): number {
  const size = LITERAL_SIZES.get(flags & C.SECTION_TYPE) ?? 0;
  return name === CLASS_NAMES || alignment > size ? 0 : size;
}

function pointersPerRecord({ name }: Contribution): number {
  return POINTER_TABLES.get(name) ?? 0;
}

class LiteralMerger {
  readonly symbols: Int32Array;
  private addressed: Set<number> | undefined;

  /** `firstCopies` maps a literal's description to the number of its label, and serves all fragments. */
  constructor(
    private readonly fragment: Fragment,
    private readonly firstSymbol: number,
    private readonly firstCopies: Map<string, number>,
  ) {
    this.symbols = fragment.symbols.slice();
  }

  /** The contribution without the records that an earlier one has. A `recordSize` of 0 leaves it as it is. */
  merge(contribution: Contribution, recordSize: number, isTable: boolean): Contribution {
    if (recordSize === 0 || contribution.fixups.length > 0 || this.isAddressed(contribution.part)) return contribution;
    const { symbols } = this;
    const { segment, name, flags, relocations } = contribution;
    const bytes = bytesOfContribution(contribution);
    const labels = this.symbolsIn(contribution.part);
    const keptRelocations: number[][] = [];
    let [size, nextLabel, nextRelocation] = [0, 0, relocations.length - RELOCATION.STRIDE];

    for (let start = 0, end: number; start < bytes.length; start = end) {
      end = recordSize === C_STRING ? bytes.indexOf(0, start) + 1 : start + recordSize;
      const own: number[] = [];
      while (nextLabel < labels.length && symbols[labels[nextLabel] + SYMBOL.offset] < end)
        own.push(labels[nextLabel++]);
      const pointers: number[][] = [];
      for (
        ;
        nextRelocation >= 0 && relocations[nextRelocation + RELOCATION.offset] < end;
        nextRelocation -= RELOCATION.STRIDE
      )
        pointers.push([...relocations.subarray(nextRelocation, nextRelocation + RELOCATION.STRIDE)]);

      const description = [
        segment,
        name,
        flags,
        this.describe(own, pointers, start),
        bytes.toString("latin1", start, end),
      ];
      const canMerge =
        own.length > 0 &&
        own.every((at) => symbols[at + SYMBOL.offset] === start && this.isAnonymous(at, isTable)) &&
        pointers.every((pointer) => isExtern(pointer[RELOCATION.info]));
      if (canMerge && this.giveWay(description.join("\0"), own)) continue;

      for (const at of own) symbols[at + SYMBOL.offset] += size - start;
      for (const pointer of pointers) pointer[RELOCATION.offset] += size - start;
      keptRelocations.push(...pointers);
      size += bytes.copy(bytes, size, start, end);
    }
    if (size === bytes.length) return contribution;
    const source = Uint8Array.from(bytes.subarray(0, size));
    const runs = Int32Array.from(wholeRun(source));
    return { ...contribution, size, source, runs, relocations: Int32Array.from(keptRelocations.reverse().flat()) };
  }

  /** Hands a record's labels to the first copy and returns true, or else notes that this is the first. */
  private giveWay(description: string, labels: readonly number[]): boolean {
    const first = this.firstCopies.get(description);
    if (first === undefined) {
      this.firstCopies.set(description, this.numberOf(labels[labels.length - 1]));
      return false;
    }
    for (const at of labels) {
      this.symbols[at + SYMBOL.part] = OMITTED;
      this.symbols[at + SYMBOL.offset] = first;
    }
    return true;
  }

  /** What tells a record from another with the same bytes: its labels' flags, and where its pointers lead. */
  private describe(labels: readonly number[], pointers: readonly number[][], start: number): string {
    const desc = labels.reduce((bits, at) => bits | this.symbols[at + SYMBOL.desc], 0);
    const targets = pointers.map((pointer) => {
      const target = pointer[RELOCATION.target];
      const number = target < 0 ? target : this.numberOf(target * SYMBOL.STRIDE);
      return [pointer[RELOCATION.offset] - start, againstSymbol(pointer[RELOCATION.info], 0), number];
    });
    return [desc, ...targets].join(" ");
  }

  /** The number, through all fragments, of the symbol that this one is or stands for. */
  private numberOf(at: number): number {
    const isMerged = this.symbols[at + SYMBOL.part] === OMITTED;
    return isMerged ? this.symbols[at + SYMBOL.offset] : this.firstSymbol + at / SYMBOL.STRIDE;
  }

  /** ld64 gives a literal an address of its own if it has a real name. In a table, it ignores every local name. */
  private isAnonymous(at: number, isTable: boolean): boolean {
    if (this.symbols[at + SYMBOL.nameId] !== NO_NAME) return false;
    const start = this.symbols[at + SYMBOL.nameStart];
    const { strings } = this.fragment;
    return isTable || start < 0 || startsWith(strings, "l", start) || startsWith(strings, "L", start);
  }

  /** Where the records of the part's symbols start, by offset. */
  private symbolsIn(part: number): number[] {
    const { symbols } = this;
    const found: number[] = [];
    for (let at = 0; at < symbols.length; at += SYMBOL.STRIDE) if (symbols[at + SYMBOL.part] === part) found.push(at);
    return found.sort((a, b) => symbols[a + SYMBOL.offset] - symbols[b + SYMBOL.offset]);
  }

  /** Whether something depends on where the part's bytes lie, other than through a label at one of them. */
  private isAddressed(part: number): boolean {
    this.addressed ??= addressedParts(this.fragment);
    return this.addressed.has(part);
  }
}

/** The parts that a section-based relocation or a fixup refers to, or that have a label at their very end. */
function addressedParts({ contributions, symbols }: Fragment): Set<number> {
  const parts = new Set<number>();
  const sizes: number[] = [];
  for (const { part, size, relocations, fixups } of contributions) {
    sizes[part] = size;
    for (let at = 0; at < fixups.length; at += FIXUP.STRIDE)
      parts.add(fixups[at + FIXUP.plus]).add(fixups[at + FIXUP.minus]);
    for (let at = 0; at < relocations.length; at += RELOCATION.STRIDE)
      if (!isExtern(relocations[at + RELOCATION.info])) parts.add(relocations[at + RELOCATION.target]);
  }
  for (let at = 0; at < symbols.length; at += SYMBOL.STRIDE)
    if (symbols[at + SYMBOL.offset] === sizes[symbols[at + SYMBOL.part]]) parts.add(symbols[at + SYMBOL.part]);
  return parts;
}

function bytesOfContribution({ size, source, runs }: Contribution): Buffer {
  const bytes = new Uint8Array(size);
  for (let at = 0; at < runs.length; at += RUN.STRIDE)
    copyBytes(source, runs[at + RUN.source], runs[at + RUN.size], bytes, runs[at + RUN.offset]);
  return bufferOf(bytes);
}
