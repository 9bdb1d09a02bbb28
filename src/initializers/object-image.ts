// What the analysis needs of an object, in a form that is the same for every object format.

/** What a section, or an atom of it, holds. Constants and thread-local data are `Other`: no initializer sets them up. */
export const Content = { Other: 0, Code: 1, Data: 2, Zeros: 3 } as const;
export type Content = (typeof Content)[keyof typeof Content];

export const NO_SECTION = -1;
/** A common symbol has storage but no section. */
export const COMMON_SECTION = -2;

/** An anchor is what a relocation names: a symbol's index, or the symbol count plus a section's index. */
export type Anchor = number;

export const ReferenceForm = { Absolute: 0, PcRelative: 1, Got: 2, Ignored: 3 } as const;
export type ReferenceForm = (typeof ReferenceForm)[keyof typeof ReferenceForm];

/** Takes a relocation. An x86 `PcRelative` addend is ELF's: relative to the field, not to the end of the instruction. */
export type ReferenceSink = (offset: number, form: ReferenceForm, anchor: Anchor, addend: number) => void;

/** Where an initializer without a priority stands among ELF's, which run from 0 to 65535. */
export const DEFAULT_RANK = 65536;
export const NO_GROUP_SYMBOL = -1;

export interface InitializerSlot {
  readonly anchor: Anchor;
  readonly offset: number;
  /** Lower ranks run first, whatever the objects' positions. `.preinit_array` and `.init` have negative ones. */
  readonly rank: number;
  readonly section: string;
  /** The signature of the COMDAT group that the slot stays or goes with, or `NO_GROUP_SYMBOL`. */
  readonly groupSymbol: number;
}

export interface ObjectImage {
  /** As a slice names it. */
  readonly architecture: string;
  readonly sectionCount: number;
  readonly symbolCount: number;

  content(section: number): Content;
  sectionName(section: number): string;
  sectionSize(section: number): number;
  bytes(section: number): Uint8Array;
  readReferences(section: number, sink: ReferenceSink): void;
  /** Where the instructions from `start` on give way to a jump table, or else `end`. */
  instructionsEnd(section: number, start: number, end: number): number;

  sectionOf(symbol: number): number;
  offsetOf(symbol: number): number;
  /** 0 if the object does not say. */
  sizeOf(symbol: number): number;
  isGlobal(symbol: number): boolean;
  /** It names a function or a variable, unlike an assembler's label or a section's symbol. */
  startsAtom(symbol: number): boolean;
  nameOffset(symbol: number): number;
  name(symbol: number): string;

  /** In the order in which those of one rank run. */
  initializerSlots(): InitializerSlot[];
  /** The source file that the symbol table says a symbol came from. */
  sourceOf(symbol: number): string | undefined;
}
