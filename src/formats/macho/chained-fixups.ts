// Reads `LC_DYLD_CHAINED_FIXUPS`: the table of imports, and the pointers, which in such an image are bit fields that
// hold either an address or the number of an import. The structures are those of <mach-o/fixup-chains.h>.
import { inflateSync } from "node:zlib";
import { malformed } from "../../messages/errors.js";
import { bufferOf, dataViewOf, TWO_TO_32 } from "../bytes.js";
import type { BindTarget } from "./bind-opcodes.js";

// prettier-ignore
const HEADER = { fixups_version: 0, starts_offset: 4, imports_offset: 8, symbols_offset: 12, imports_count: 16, imports_format: 20, symbols_format: 24 } as const;
const STARTS_IN_IMAGE = { seg_count: 0, seg_info_offset: 4 } as const;
/** `pointer_format` is the upper half of this word of `dyld_chained_starts_in_segment`. */
const PAGE_SIZE_AND_FORMAT = 4;
const SYMBOLS_COMPRESSED = 1;
const MAX_INFLATED_NAMES = 2 ** 28;
/** Imports may share a name, but not so often that the names far outgrow the table. */
const MAX_EXPANSION = 64;

const DYLD_CHAINED_IMPORT_ADDEND64 = 3;
/** By `imports_format`. */
const IMPORT_SIZES: readonly (number | undefined)[] = [undefined, 4, 8, 16];
/** The highest values of an ordinal's field stand for the special ordinals, which are negative. */
const SPECIAL_ORDINALS = 15;

export const DYLD_CHAINED_PTR_ARM64E = 1;
const DYLD_CHAINED_PTR_64 = 2;
const DYLD_CHAINED_PTR_32 = 3;
const DYLD_CHAINED_PTR_64_OFFSET = 6;
const DYLD_CHAINED_PTR_ARM64E_USERLAND = 9;
const DYLD_CHAINED_PTR_ARM64E_USERLAND24 = 12;

const WHAT = "the table of chained fixups";

export class ChainedFixups {
  private readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly place: string,
  ) {
    this.view = dataViewOf(bytes);
    const version = this.word(HEADER.fixups_version);
    if (version !== 0) throw malformed(place, `${WHAT} has the unknown version ${version}`);
  }

  /** By the number that a pointer holds. */
  targets(): BindTarget[] {
    const [start, count] = [this.word(HEADER.imports_offset), this.word(HEADER.imports_count)];
    if (count === 0) return [];
    const format = this.word(HEADER.imports_format);
    const size = IMPORT_SIZES[format];
    if (size === undefined) throw malformed(this.place, `${WHAT} has imports of the unknown format ${format}`);
    if (start + count * size > this.bytes.length) throw malformed(this.place, `${WHAT} is too small for its imports`);
    const names = this.names();
    const decoded = new Map<number, string>();
    let allowance = MAX_EXPANSION * names.length;
    const isWide = format === DYLD_CHAINED_IMPORT_ADDEND64;
    const ordinalBits = isWide ? 16 : 8;
    return Array.from({ length: count }, (_, i) => {
      const word = this.word(start + i * size);
      const nameOffset = isWide ? this.word(start + i * size + 4) : word >>> (ordinalBits + 1);
      let name = decoded.get(nameOffset);
      if (name === undefined) {
        const end = names.indexOf(0, nameOffset);
        if (end < 0) throw malformed(this.place, `the name of import ${i} lies outside ${WHAT}`);
        if ((allowance -= end - nameOffset) < 0) throw malformed(this.place, `the names in ${WHAT} overlap`);
        decoded.set(nameOffset, (name = names.toString("utf8", nameOffset, end)));
      }
      const range = 2 ** ordinalBits;
      const ordinal = word % range;
      return {
        name,
        ordinal: ordinal >= range - SPECIAL_ORDINALS ? ordinal - range : ordinal,
        weak: ((word >>> ordinalBits) & 1) !== 0,
      };
    });
  }

  /** The DYLD_CHAINED_PTR_* format of a segment's pointers. Undefined if it has none. */
  pointerFormat(segment: number): number | undefined {
    const starts = this.word(HEADER.starts_offset);
    if (segment >= this.word(starts + STARTS_IN_IMAGE.seg_count)) return undefined;
    const offset = this.word(starts + STARTS_IN_IMAGE.seg_info_offset + 4 * segment);
    return offset === 0 ? undefined : this.word(starts + offset + PAGE_SIZE_AND_FORMAT) >>> 16;
  }

  private names(): Buffer {
    const stored = bufferOf(this.bytes).subarray(this.word(HEADER.symbols_offset));
    if (this.word(HEADER.symbols_format) !== SYMBOLS_COMPRESSED) return stored;
    try {
      return inflateSync(stored, { maxOutputLength: MAX_INFLATED_NAMES });
    } catch {
      throw malformed(this.place, `the names in ${WHAT} cannot be decompressed`);
    }
  }

  private word(offset: number): number {
    if (offset + 4 > this.bytes.length) throw malformed(this.place, `${WHAT} is cut short`);
    return this.view.getUint32(offset, true);
  }
}

/** An address in the image, or the number of an import. */
export type ChainedPointer = { readonly address: number } | { readonly target: number };

/**
 * Takes a pointer as its two halves. `base` is the address of the image's header. Undefined for the formats of kernels,
 * firmware and the shared cache.
 */
export function decodePointer(format: number, low: number, high: number, base: number): ChainedPointer | undefined {
  const bits = (word: number, count: number): number => word % 2 ** count;
  switch (format) {
    case DYLD_CHAINED_PTR_32:
      return low >>> 31 ? { target: bits(low, 20) } : { address: bits(low, 26) };
    case DYLD_CHAINED_PTR_64:
    case DYLD_CHAINED_PTR_64_OFFSET:
      if (high >>> 31) return { target: bits(low, 24) };
      return { address: bits(high, 4) * TWO_TO_32 + low + (format === DYLD_CHAINED_PTR_64 ? 0 : base) };
    case DYLD_CHAINED_PTR_ARM64E:
    case DYLD_CHAINED_PTR_ARM64E_USERLAND:
    case DYLD_CHAINED_PTR_ARM64E_USERLAND24: {
      const [isSigned, isBind] = [high >>> 31, (high >>> 30) & 1];
      if (isBind) return { target: bits(low, format === DYLD_CHAINED_PTR_ARM64E_USERLAND24 ? 24 : 16) };
      if (isSigned) return { address: base + low };
      return { address: bits(high, 11) * TWO_TO_32 + low + (format === DYLD_CHAINED_PTR_ARM64E ? 0 : base) };
    }
    default:
      return undefined;
  }
}
