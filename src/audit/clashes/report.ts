// Clashes, as the API returns them.
import type { Confidence } from "../../initializers/dependencies.js";
import type { SliceIdentity } from "../../model/slice-identity.js";
import type { SymbolName } from "../../model/symbol-name.js";
import type { MergeOptions } from "../../options/merge-options.js";

/** In the order in which findings of the same effect and confidence are reported. */
export const CLASH_KINDS = [
  "duplicate-symbol",
  "symbol-type",
  "build-setting",
  "personalities",
  "module-map",
  "objc-class",
  "weak-definition",
  "common-symbol",
  "objc-method",
  "linker-set",
] as const;
export type ClashKind = (typeof CLASH_KINDS)[number];

export type ClashEffect = "fails-link" | "fails-build" | "silent";

/** The options of `merge` that cures use. */
export type CureOptions = Pick<
  MergeOptions,
  "keepNamespaces" | "keep" | "remove" | "prefix" | "renameClasses" | "renameSelectors" | "framework" | "dynamic"
>;

/** Merge this library, alone, with these options. The cures of several findings for one library add up. */
export interface Cure {
  readonly library: string;
  readonly options: CureOptions;
}

/** A symbol, or a class, method, section or path, for which `symbol` and `name` are the same. */
export interface ClashingName extends SymbolName {
  /** `LIB@OBJ`, or a file: where each library has it. */
  readonly places: readonly string[];
  /** How the definitions differ: "24 and 32 bytes". */
  readonly difference?: string;
}

/** All the names that clash for one cause. */
export interface Clash {
  readonly kind: ClashKind;
  readonly effect: ClashEffect;
  readonly confidence: Confidence;
  /** The inputs that take part, as they were given. */
  readonly libraries: readonly string[];
  /** The slices in which it occurs. */
  readonly slices: readonly SliceIdentity[];
  /** What the libraries each have a copy of, if the names tell: "SQLite", or a namespace. */
  readonly copyOf?: string;
  /** The surest first. */
  readonly names: readonly ClashingName[];
  /** Apply all of them. Empty if no option helps. */
  readonly cures: readonly Cure[];
  /** What to do where options cannot do it all, in whole sentences. */
  readonly advice?: string;
}
