// The differences between two releases, as the API returns them.
import type { SectionRole } from "../../model/section-roles.js";
import type { SliceIdentity } from "../../model/slice-identity.js";
import type { SymbolName } from "../../model/symbol-name.js";

/** In the order in which changes are reported. */
export const CHANGE_KINDS = [
  "slice",
  "linkage",
  "minimum-os",
  "install-name",
  "compatibility-version",
  "export",
  "class",
  "category",
  "method",
  "header",
  "resource",
  "library",
  "import",
  "initializer",
  "member",
] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

/** What changed: a symbol or, with `symbol` and `name` the same, a class, platform, file or the like. */
export interface Change extends SymbolName {
  readonly kind: ChangeKind;
  readonly action: "removed" | "changed" | "moved" | "added";
  /** For "changed" and "moved": "13.0" and "15.0", or "function" and "variable". */
  readonly old?: string;
  readonly new?: string;
  /** The slices in which it did. */
  readonly slices: readonly SliceIdentity[];
}

/** In bytes, as `inspect` counts them. */
export type TotalSizes = Readonly<Record<"file" | Exclude<SectionRole, "other">, number>>;

/** In bytes. What one release lacks has the size 0 there. */
export interface SizeChange extends SymbolName {
  readonly old: number;
  readonly new: number;
}

/** The first place at which two files, members or sections differ. */
export interface ByteDifference {
  /** `LIB@OBJ`, or a file, in the new release. */
  readonly place: string;
  /** A section's name, or else words such as "the symbol table". */
  readonly section: string;
  /** From the start of that section. */
  readonly offset: number;
  /** The function or variable that lies there. */
  within?: SymbolName;
  /** The text around the place, if both have some, such as a path or a date. */
  readonly old?: string;
  readonly new?: string;
}

/** A slice that both releases have. */
export interface ComparedSlice extends SliceIdentity {
  readonly sizes: { readonly old: TotalSizes; readonly new: TotalSizes };
  /** The members, or a linked image's sections, whose sizes differ, by how much. */
  readonly parts: readonly SizeChange[];
  /** The functions and variables whose sizes moved most. */
  readonly symbols: readonly SizeChange[];
  readonly bytes: readonly ByteDifference[];
}
