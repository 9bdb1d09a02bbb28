// What planning decides for one object. It is plain data in shared memory, so any thread can write it out.
import type { Property } from "../../formats/elf/properties.js";
import type { AbiMarks } from "../../formats/elf/write-headers.js";

/** What becomes of an input section. */
export const Fate = {
  /** Nothing may refer to it: it is a discarded copy, or the link makes its own. */
  Dropped: 0,
  Copied: 1,
  /** Copied under the name that every linker sorts alike; `.ctors` and `.dtors` are turned round as well. */
  Initializers: 2,
  /** Appended to the output's one section of its kind. */
  Joined: 3,
  /** The relocations of a section that is copied. */
  Relocations: 4,
  /** A COMDAT group that the app's group of the same name may still replace. */
  SharedGroup: 5,
  /** A group that only keeps its sections alive together. */
  PrivateGroup: 6,
  /** Copied under a name that no linker gathers, so that it stays where a requested layout puts it. */
  Ungathered: 7,
} as const;

export function isCopied(fate: number): boolean {
  return fate === Fate.Copied || fate === Fate.Initializers || fate === Fate.Ungathered;
}

export function isGroup(fate: number): boolean {
  return fate === Fate.SharedGroup || fate === Fate.PrivateGroup;
}

export function hasOwnHeader(fate: number): boolean {
  return fate !== Fate.Dropped && fate !== Fate.Joined;
}

export const NO_SLOT = -1;
export const NO_NAME = -1;

/** A record of `.eh_frame`: its place in the input and in the contribution (or `NO_SLOT`), and its CIE's new place. */
export const FRAME = { source: 0, offset: 1, size: 2, cie: 3, STRIDE: 4 } as const;
export const IS_CIE = -1;

/** What one input section adds to a joined section. */
export interface Contribution {
  readonly section: number;
  /** Its relocation section, or 0. */
  readonly relocations: number;
  readonly name: string;
  readonly type: number;
  readonly flags: number;
  readonly entrySize: number;
  readonly alignment: number;
  readonly size: number;
  readonly relocationCount: number;
  readonly hasAddends: boolean;
  /** `FRAME` records, for `.eh_frame`. */
  readonly frames?: Int32Array;
}

/** What an object says about itself as a whole, which the output can say only once. */
export interface ObjectMarks extends AbiMarks {
  readonly place: string;
  readonly hasCode: boolean;
  readonly executableStack: boolean;
  readonly properties: readonly Property[];
  readonly processorAttributes?: Uint8Array;
  readonly gnuAttributes?: Uint8Array;
  readonly dependentLibraries: readonly string[];
  /** Sections of debug or stack-trace data in a format that cannot be merged. */
  readonly droppedDebugInfo: readonly string[];
  readonly hasInitArrays: boolean;
  readonly hasLegacyInitializers: boolean;
}

/** All by input section. */
export interface SectionFates {
  readonly fates: Uint8Array;
  /** Its relocation section, or 0. */
  readonly relocationSections: Int32Array;
  /** The `Fate` of the group that it is still in, or 0. */
  readonly grouped: Uint8Array;
}

export interface SectionPlan extends SectionFates {
  /** By input section: its number among the object's output sections or, if it is joined, in `contributions`. */
  readonly sectionSlots: Int32Array;
  readonly contributions: readonly Contribution[];
  readonly sectionCount: number;
  /** The contents of the sections that stay apart lie together in the file. */
  readonly bodySize: number;
  readonly bodyAlignment: number;
  readonly sectionNamesSize: number;
}

export interface SymbolPlan {
  /** By input symbol: its number among the object's locals, or `NO_SLOT`; and that of its global name, or `NO_NAME`. */
  readonly symbolSlots: Int32Array;
  readonly symbolNames: Int32Array;
  /** The symbols that won their name and are hidden where they are, and so have a slot. */
  readonly hiddenWinners: Int32Array;
  /** The symbols that may need an entry among the output's globals, and the commons. */
  readonly unslotted: Int32Array;
  readonly localCount: number;
  readonly symbolNamesSize: number;
  readonly hidesIfunc: boolean;
}

export interface ObjectPlan extends SectionPlan, SymbolPlan {
  readonly marks: ObjectMarks;
  /** The symbols whose addresses matter. Undefined if the object does not say, so that all do. */
  readonly addressSignificant?: Int32Array;
  /** A name that this object uses as thread-local when it is not, or the reverse, or `NO_NAME`. */
  readonly threadLocalMismatch: number;
}
