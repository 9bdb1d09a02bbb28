// What planning decides for one object. It is plain data in shared memory, so any thread can write it out.
// A "part" numbers one of the object's contributions. What stays of an input section has that section's index; moved
// functions and debug sections have higher numbers.
import type { ImageFlags } from "../../formats/macho/image-info.js";
import type { PlatformVersion } from "../../formats/macho/platform.js";

export const NO_SECTION = -1;
export const NO_PART = -1;
export const NO_NAME = -1;
export const NO_SYMBOL = -1;

/** Bytes that move as one: where they are in the source, and in the contribution. */
export const RUN = { source: 0, offset: 1, size: 2, STRIDE: 3 } as const;

/** `target` is a `SymbolTarget` if `info` is extern, else a part or `VERBATIM`. */
export const RELOCATION = { offset: 0, info: 1, target: 2, STRIDE: 3 } as const;

/** The entry names nothing: its symbolnum is an addend. */
export const VERBATIM = -1;

/** The index of one of this object's planned symbols or, if negative, the complement (`~`) of a name's number. */
export type SymbolTarget = number;

/** A field that gains a constant and the new address of one contribution, and loses that of another. */
export const FIXUP = { offset: 0, width: 1, constant: 2, plus: 3, minus: 4, STRIDE: 5 } as const;

/**
 * A winning global has a `nameId`. Any other symbol has a name in the object's string table or, if `nameStart` is
 * negative, `LABEL_NAMES[~nameStart]`. An absolute symbol has no part, and `offset` indexes `absoluteValues`.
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

/** Bits above those of `n_desc`, for what only the whole link can settle. */
export const Pending = {
  /** Becomes `N_ALT_ENTRY` if the output has `MH_SUBSECTIONS_VIA_SYMBOLS`. */
  Chained: 1 << 16,
  /** A duplicate that stays only because its bytes must: never a dead-strip root. */
  Loser: 1 << 17,
  /** An absolute symbol that a relocation names. */
  RelocationTarget: 1 << 18,
} as const;

/** They begin with "l", so they start an atom in every linker and stay out of the final image. */
export const LABEL_NAMES = ["l_head", "l_entry", "l_fde"] as const;
export const Label = { Head: 0, Entry: 1, Fde: 2 } as const;

/** Why a listed symbol does not move. They are negative, unlike parts. */
export const Obstacle = {
  /** It is cut out or unused, since another definition won. */
  Duplicate: -1,
  NotCode: -2,
  OwnSection: -3,
  NoSubsections: -4,
  NoFunction: -5,
  ReachedByAddress: -6,
  DebugInfo: -7,
} as const;

export const DATA_IN_CODE = { part: 0, offset: 1, length: 2, kind: 3, STRIDE: 4 } as const;

/** Each hint is these fields, then `count` offsets. */
export const HINT = { part: 0, kind: 1, count: 2, HEADER: 3 } as const;

export interface Contribution {
  readonly part: number;
  readonly segment: string;
  readonly name: string;
  readonly flags: number;
  readonly size: number;
  readonly alignment: number;
  /** How far past a multiple of the alignment it starts. */
  readonly skew: number;
  /** It must follow its predecessor with no gap, whatever the alignment. */
  readonly packed: boolean;
  /** Its symbols cover all of it, so they can stand in for a section attribute. */
  readonly labelled: boolean;
  readonly source: Uint8Array;
  readonly runs: Int32Array;
  /** By descending offset. */
  readonly relocations: Int32Array;
  readonly fixups: Int32Array;
  /** In a debug section: 32-bit fields that gain a part's offset in its output section. */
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

/** The part of a plan that puts bytes and symbols in the output. */
export interface Fragment {
  readonly place: string;
  readonly contributions: readonly Contribution[];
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
  /** By listed symbol: the part that it moves in, or an `Obstacle`. */
  readonly moveOutcomes: readonly number[];
  readonly hasDwarf: boolean;
  /** Some of its DWARF lies in other files. */
  readonly hasSkeletonUnits: boolean;
  /** Its DWARF cannot follow its code, and is left out. */
  readonly dropsDwarf: boolean;
  /** It has a debug map, which is left out. */
  readonly dropsStabs: boolean;
  /** A name that stays global and weak in code that must not be cut, or `NO_NAME`. */
  readonly weakInChain: number;
  /** More than one function with unwind information lies in code that must not be cut. */
  readonly unwindInChain: boolean;
  /** A name that this object uses as thread-local when it is not, or the reverse, or `NO_NAME`. */
  readonly threadLocalMismatch: number;
}

type SectionFacts = Pick<Contribution, "segment" | "name" | "flags" | "size" | "alignment">;

/** Bytes that go to the output as they are. */
export function wholeContribution(part: number, section: SectionFacts, source: Uint8Array): Contribution {
  const runs = Int32Array.from(source.length === 0 ? [] : [0, 0, source.length]);
  const none = new Int32Array();
  return { ...section, part, skew: 0, packed: false, labelled: false, source, runs, relocations: none, fixups: none };
}

/** A fragment that the link makes up itself. */
export function syntheticFragment(
  place: string,
  contributions: readonly Contribution[],
  symbols: readonly number[] = [],
): Fragment {
  return {
    place,
    contributions: contributions.map((contribution) => ({ ...contribution, labelled: symbols.length > 0 })),
    symbols: Int32Array.from(symbols),
    strings: new Uint8Array(),
    absoluteValues: [],
  };
}
