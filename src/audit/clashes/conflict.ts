// What each search for a kind of clash returns: single names, in one lineup, which are then grouped by cause.
import type { Confidence } from "../../initializers/dependencies.js";
import { importPartIn } from "../../model/member-kind.js";
import type { SliceIdentity } from "../../model/slice-identity.js";
import type { Definition } from "./lineup.js";
import type { ClashKind } from "./report.js";

export interface Holder {
  readonly vendor: number;
  readonly place: string;
  /** It only imports the name from a DLL, so it cannot hide it. */
  readonly isImport?: boolean;
}

/** A vendor that both adds to a linker set and reads it. */
export interface SetOwner {
  readonly vendor: number;
  /** Whether a prefix can give it a section of its own. */
  readonly canBePrivate: boolean;
  /** The symbol of one end of the set. Hiding that is how to ask for it. */
  readonly bound?: string;
}

export interface Conflict {
  readonly kind: ClashKind;
  readonly confidence: Confidence;
  readonly slice: SliceIdentity;
  readonly symbol: string;
  /** What a cure's pattern must match: the symbol as C sees it, or a class or a selector. */
  readonly subject: string;
  /** In the order of the vendors. */
  readonly holders: readonly Holder[];
  readonly difference?: string;
  /** Only for an Objective-C class, or a method of one. */
  readonly className?: string;
  /** Only for a linker set. */
  readonly owners?: readonly SetOwner[];
  /** Conflicts of one kind, among the same vendors, have one cause if a chain of common ties joins them. */
  readonly ties: readonly string[];
}

export function holdersOf(definitions: readonly Pick<Definition, "vendor" | "member">[]): Holder[] {
  return definitions.map(({ vendor, member }) => ({
    vendor,
    place: member.place,
    isImport: importPartIn(member.summary) !== undefined,
  }));
}

export function vendorsOf({ holders }: Conflict): number[] {
  return [...new Set(holders.map(({ vendor }) => vendor))];
}
