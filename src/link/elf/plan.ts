// What planning decides for one object. It is plain data in shared memory, so any thread can write it out.
//
// An object is planned before anyone knows how many sections and symbols precede its own. So the plan gives each a
// "slot": its number among those of this object alone. The layout later says which index the object's slot 0 has.
import type { Property } from "../../formats/elf/properties.js";
import type { AbiFields } from "../../formats/elf/write-headers.js";

/** What becomes of an input section. */
export const Fate = {
  /** Nothing may refer to it: it is a discarded copy or dead code, or the link makes its own. */
  Dropped: 0,
  /** It stays a section of its own, with its name and contents. */
  Copied: 1,
  /** A list of initializers or terminators, copied in the form that initializer-sections.ts describes. */
  Initializers: 2,
  /** Appended to the output's one section of its kind, as `.eh_frame` and DWARF must be. */
  Joined: 3,
  /** The relocations of a section that is copied. */
  Relocations: 4,
  /** A COMDAT group that the app's group of the same name may still replace. */
  ComdatGroup: 5,
  /** A group without `GRP_COMDAT`: it cannot be replaced, and only makes its sections stay or go together. */
  PlainGroup: 6,
  /** Copied under a name that means nothing to the app's linker, so that it stays where an order file puts it. */
  Renamed: 7,
} as const;

export function isCopied(fate: number): boolean {
  return fate === Fate.Copied || fate === Fate.Initializers || fate === Fate.Renamed;
}

export function isGroup(fate: number): boolean {
  return fate === Fate.ComdatGroup || fate === Fate.PlainGroup;
}

export function hasOwnHeader(fate: number): boolean {
  return fate !== Fate.Dropped && fate !== Fate.Joined;
}

/** In place of a slot or an output index: the section or symbol has none. */
export const NO_INDEX = -1;
/** In place of a name's id in the resolution: the symbol is local. */
export const NO_NAME = -1;
/** In dead stripping an atom is a section. No section has index 0, so that atom stands for the object as a whole. */
export const WHOLE_OBJECT = 0;

/** What one input section adds to a joined section. */
export interface Contribution {
  readonly section: number;
  /** Its relocation section, or 0. */
  readonly relocations: number;
  readonly name: string;
  readonly type: number;
  readonly flags: number;
  readonly highFlags: number;
  readonly entrySize: number;
  readonly alignment: number;
  readonly size: number;
  readonly relocationCount: number;
  readonly hasAddends: boolean;
  /** For `.eh_frame`: a `FRAME` row for each record. */
  readonly frames?: Int32Array;
  /** For a call graph profile under dead stripping: the numbers of the entries that stay. */
  readonly calls?: Int32Array;
}

export interface AttributesSection {
  readonly name: string;
  readonly type: number;
  readonly contents: Uint8Array;
}

/** What an object says about itself as a whole, which the output can say only once. */
export interface ObjectAttributes extends AbiFields {
  readonly place: string;
  readonly hasCode: boolean;
  /** A `StackNote`. */
  readonly stackNote: number;
  readonly splitsStack: boolean;
  /** With those that AArch64's build attributes stand for. */
  readonly properties: readonly Property[];
  readonly processorAttributes?: AttributesSection;
  readonly gnuAttributes?: AttributesSection;
  readonly dependentLibraries: readonly string[];
  /** Sections of debug or stack-trace data in a format that cannot be merged. */
  readonly droppedDebugInfo: readonly string[];
  readonly hasInitArrays: boolean;
  readonly hasLegacyInitializers: boolean;
}

/** Each array has an entry for every input section. */
export interface SectionFates {
  readonly fates: Uint8Array;
  /** Its relocation section, or 0. */
  readonly relocationSections: Int32Array;
  /** The `Fate` of the group that it belongs to in the output, or 0 if it belongs to none. */
  readonly groupFates: Uint8Array;
}

export interface SectionPlan extends SectionFates {
  /** By input section: its slot or, if it is joined, its index in `contributions`. */
  readonly sectionSlots: Int32Array;
  readonly contributions: readonly Contribution[];
  readonly sectionCount: number;
  /** The contents of the sections that are not joined lie together in the file, and are called the object's body. */
  readonly bodySize: number;
  readonly bodyAlignment: number;
  readonly sectionNamesSize: number;
}

export interface SymbolPlan {
  /** By input symbol: its slot among the object's local symbols in the output, or `NO_INDEX`. */
  readonly symbolSlots: Int32Array;
  /** By input symbol: the id of its global name, or `NO_NAME`. */
  readonly symbolNameIds: Int32Array;
  /** The definitions that won their name and become local, and so have a slot. */
  readonly hiddenDefinitions: Int32Array;
  /** The symbols that output-globals.ts must look at: definitions that stay global, imports, and all commons. */
  readonly globalCandidates: Int32Array;
  readonly localCount: number;
  readonly symbolNamesSize: number;
  readonly hidesIfunc: boolean;
}

/** In place of an offset in `NewNames.strings`: the symbol gets the next numbered name. */
export const ANONYMOUS = -1;
/** Likewise: the section has the name that it would have without --strip-names. */
export const UNCHANGED = -2;

/** What --strip-names calls an object's sections and local symbols. */
export interface NewNames {
  /** By input section and by input symbol, for those that have a name in the output: its offset in `strings`. */
  readonly sections: Int32Array;
  readonly symbols: Int32Array;
  readonly strings: Uint8Array;
  readonly anonymousCount: number;
  /** Of the old names of the anonymous symbols. */
  readonly digest: number;
}

/** What the anonymous names begin with, and the number of the first in some run of them. */
export interface Numbering {
  readonly prefix: Uint8Array;
  readonly first: number;
}

/** All that the writer of an object needs. */
export interface WritablePlan extends SectionPlan, SymbolPlan {
  /** With --strip-names. The numbering is added once all objects are planned. */
  readonly newNames?: NewNames;
  readonly numbering?: Numbering;
}

export interface ObjectPlan extends WritablePlan {
  /** The bytes of code and data that dead stripping has cut. */
  readonly deadBytes: number;
  readonly attributes: ObjectAttributes;
  /** The symbols whose addresses the program compares. Undefined if the object does not say, so that all count. */
  readonly addressSignificant?: Int32Array;
  /** The symbols that it marks for memory tagging, if any. */
  readonly taggedGlobals?: Int32Array;
  /** A name that this object uses as thread-local when it is not, or the reverse, or `NO_NAME`. */
  readonly threadLocalMismatch: number;
}
