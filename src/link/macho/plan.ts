// What planning decides for one object. A plan is plain data in shared memory, so any thread can write it out.
//
// A contribution is what an object adds to one output section, and a "part" is a contribution's number within its
// object. What stays of an input section has that section's index as its part; moved functions and debug sections have
// higher numbers. Planning does not know where anything will lie, so a plan gives each place as a part and an offset in
// it. Layout later gives every part its address.
//
// Lists that can be long are flat arrays of 32-bit numbers. Each constant with a `STRIDE` describes one kind of record:
// the index of each field, and the count of numbers in a record.
import type { ImageFlags } from "../../formats/macho/image-info.js";
import type { PlatformVersion } from "../../formats/macho/platform.js";

export const NO_SECTION = -1;
export const NO_PART = -1;
export const NO_NAME = -1;
export const NO_SYMBOL = -1;

/** A stretch of bytes that is copied whole: its offset in the source, its offset in the contribution, and its size. */
export const RUN = { source: 0, offset: 1, size: 2, STRIDE: 3 } as const;

/**
 * A relocation of the field at `offset`. `info` is the second word of the `relocation_info`, whose `r_symbolnum` the
 * writer fills in from `target`: a `SymbolTarget` if `info` is extern, and otherwise a part or `NO_TARGET`.
 */
export const RELOCATION = { offset: 0, info: 1, target: 2, STRIDE: 3 } as const;

/** The target of an `ARM64_RELOC_ADDEND` entry, whose `r_symbolnum` is an addend and must be left as it is. */
export const NO_TARGET = -1;

/**
 * The index of one of this object's planned symbols or, if negative, the complement (`~`) of a name's number. The
 * numbers past the last name's are for the type names that are imported beside a hidden copy (see type-info.ts).
 */
export type SymbolTarget = number;

/**
 * A change to the bytes of a field, made once addresses are known: the writer adds `constant` and the address of the
 * part `plus`, and subtracts the address of the part `minus`. Either part may be `NO_PART`.
 */
export const FIXUP = { offset: 0, width: 1, constant: 2, plus: 3, minus: 4, STRIDE: 5 } as const;

/**
 * A symbol that the object puts in the output. A global definition that won has a `nameId`. Any other symbol has its
 * name in the object's string table or, if `nameStart` is negative, in `LABEL_NAMES[~nameStart]`. An absolute symbol
 * has no part, and its `offset` is an index into `absoluteValues`.
 */
export const SYMBOL = {
  nameId: 0,
  nameStart: 1,
  nameLength: 2,
  hash: 3,
  part: 4,
  offset: 5,
  desc: 6,
  STRIDE: 7,
} as const;

/**
 * The `part` of a planned symbol whose bytes --strip-names cut out afterwards. Its `offset` is then `NO_SYMBOL`, or the
 * number of the symbol that stands for it, counting through all fragments.
 */
export const OMITTED = -2;

/** A planned `desc` holds these above the 16 bits of `n_desc`, for what only the whole link can settle. */
export const PendingDesc = {
  /** Becomes `N_ALT_ENTRY` if the output has `MH_SUBSECTIONS_VIA_SYMBOLS`. */
  Chained: 1 << 16,
  /** Another definition won, but this one's bytes could not be cut out. It must not become a dead-strip root. */
  Overridden: 1 << 17,
  /** An absolute symbol that a relocation names. */
  RelocationTarget: 1 << 18,
  /** A local symbol that unwind information names as a personality routine. It must keep its exact name. */
  LocalPersonality: 1 << 19,
} as const;

/**
 * The names of the labels that the link adds: at the start of a contribution, inside one, and at an FDE. They begin
 * with "l", so they start an atom in every linker and stay out of the final image.
 */
export const LABEL_NAMES = ["l_head", "l_entry", "l_fde"] as const;
export const Label = { Head: 0, Entry: 1, Fde: 2 } as const;

/** Why a symbol that an order file lists cannot move. The values are negative so that they differ from any part. */
export const Obstacle = {
  /** It is cut out or unused, since another definition won. */
  Duplicate: -1,
  NotCode: -2,
  OwnSection: -3,
  NoSubsections: -4,
  NoFunction: -5,
  ReachedByAddress: -6,
  DebugInfo: -7,
  /** Dead stripping cut it out. The order is right to list it, so this gets no message. */
  Dead: -8,
} as const;

/** An entry of `LC_DATA_IN_CODE`, with its address as a part and an offset. */
export const DATA_IN_CODE = { part: 0, offset: 1, length: 2, kind: 3, STRIDE: 4 } as const;

/** A linker optimization hint: these fields, then the offsets in the part of `count` instructions. */
export const HINT = { part: 0, kind: 1, count: 2, HEADER: 3 } as const;

/** What one input section, one moved function or the link itself adds to one output section. */
export interface Contribution {
  readonly part: number;
  readonly segment: string;
  readonly name: string;
  readonly flags: number;
  readonly size: number;
  readonly alignment: number;
  /** How far past a multiple of the alignment it starts. A moved function keeps the remainder that it had. */
  readonly alignmentOffset: number;
  /** It must follow its predecessor with no gap, whatever the alignment. */
  readonly packed: boolean;
  /** Each of its bytes belongs to some symbol's atom, so flags on the symbols can stand in for a section attribute. */
  readonly coveredBySymbols: boolean;
  readonly source: Uint8Array;
  /** `RUN` records: which bytes of `source` are copied, and to where. */
  readonly runs: Int32Array;
  /** `RELOCATION` records, by descending offset. */
  readonly relocations: Int32Array;
  /** `FIXUP` records. */
  readonly fixups: Int32Array;
  /**
   * DWARF's offsets from one debug section into another, such as `DW_FORM_sec_offset` and `DW_FORM_strp` fields. Mach-O
   * has no relocations for them, so the writer adds to each field the offset of `part` in its output section.
   */
  readonly offsetFields?: readonly { readonly part: number; readonly fields: Int32Array }[];
}

export interface CommonSymbol {
  readonly nameId: number;
  readonly size: number;
  readonly alignmentLog2: number;
}

export interface ImageInfo extends ImageFlags {
  readonly segment: string;
  readonly sectionFlags: number;
  readonly hasCategories: boolean;
}

/** A source of bytes and symbols for the output: an input object's plan, or something that the link makes itself. */
export interface Fragment {
  readonly place: string;
  readonly contributions: readonly Contribution[];
  /** `SYMBOL` records, and the string table that holds their names. */
  readonly symbols: Int32Array;
  readonly strings: Uint8Array;
  readonly absoluteValues: readonly bigint[];
}

export interface ObjectPlan extends Fragment {
  readonly dataInCode: Int32Array;
  readonly hints: Int32Array;
  readonly commons: readonly CommonSymbol[];
  readonly platforms: readonly PlatformVersion[];
  readonly linkerOptions: readonly (readonly string[])[];
  readonly imageInfo?: ImageInfo;
  /** For each symbol that the order lists: the part that its function became, or an `Obstacle`. */
  readonly moveOutcomes: readonly number[];
  /** The bytes of code and data that dead stripping cut out. */
  readonly deadBytes: number;
  readonly hasDwarf: boolean;
  /** Some of its DWARF lies in other files. */
  readonly hasSkeletonUnits: boolean;
  /** Its DWARF has no relocations to tie it to its code, and is left out. */
  readonly dropsDwarf: boolean;
  /** It has a debug map, which is left out. */
  readonly dropsStabs: boolean;
  /** A name that stays global and weak in a chain (see subsections.ts), or `NO_NAME`. */
  readonly weakInChain: number;
  /** A chain holds more than one function with unwind information. */
  readonly unwindInChain: boolean;
  /** A name that this object uses as thread-local when it is not, or the reverse, or `NO_NAME`. */
  readonly threadLocalMismatch: number;
}

type SectionShape = Pick<Contribution, "segment" | "name" | "flags" | "size" | "alignment">;

/** The `RUN` records that copy all of `source`: one, or none if it is empty. */
export function wholeRun(source: Uint8Array): number[] {
  const [sourceOffset, offset] = [0, 0];
  return source.length === 0 ? [] : [sourceOffset, offset, source.length];
}

/** A contribution whose bytes go to the output as they are. */
export function wholeContribution(part: number, section: SectionShape, source: Uint8Array): Contribution {
  const runs = Int32Array.from(wholeRun(source));
  const none = new Int32Array();
  return {
    ...section,
    part,
    alignmentOffset: 0,
    packed: false,
    coveredBySymbols: false,
    source,
    runs,
    relocations: none,
    fixups: none,
  };
}

/** A symbol in the one contribution of a synthetic fragment: the definition of a global name, or a `Label`. */
export type SyntheticSymbol = { readonly offset: number } & ({ readonly nameId: number } | { readonly label: number });

/** A fragment that comes from no input. `place` stands for it in messages. */
export function syntheticFragment(
  place: string,
  contributions: readonly Contribution[],
  symbols: readonly SyntheticSymbol[] = [],
): Fragment {
  const records = new Int32Array(symbols.length * SYMBOL.STRIDE);
  symbols.forEach((symbol, i) => {
    const at = i * SYMBOL.STRIDE;
    records[at + SYMBOL.nameId] = "nameId" in symbol ? symbol.nameId : NO_NAME;
    if ("label" in symbol) records[at + SYMBOL.nameStart] = ~symbol.label;
    records[at + SYMBOL.offset] = symbol.offset;
  });
  return {
    place,
    contributions: contributions.map((contribution) => ({ ...contribution, coveredBySymbols: symbols.length > 0 })),
    symbols: records,
    strings: new Uint8Array(),
    absoluteValues: [],
  };
}
