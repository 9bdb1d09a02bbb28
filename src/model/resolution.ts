// What resolution hands to a link: the selected members, and the fate of every global name.
import type { LoadedMember } from "./member.js";
import type { NameTable } from "./name-table.js";

/** What a name is in the output. */
export const Scope = {
  /** No merged member mentions it. */
  Absent: 0,
  /** Referred to, and left for the final link to supply. */
  Imported: 1,
  Hidden: 2,
  Kept: 3,
  /** Not kept, but the language runtime needs one definition per process. */
  Shared: 4,
} as const;
export type Scope = (typeof Scope)[keyof typeof Scope];

export const NO_DEFINER = -1;

/** One column a property, indexed by a name's number, in memory that workers share. */
export interface NameColumns {
  readonly scope: Uint8Array;
  /** The winning definition's `Binding`. A definition that the runtime shares counts as weak. */
  readonly binding: Uint8Array;
  /** The winner's `SymbolFlag`s, with what the other copies and the references add or take away. */
  readonly flags: Int32Array;
  /** The winner's index in `Resolution.objects`, and its index among that member's globals. */
  readonly definer: Int32Array;
  readonly definition: Int32Array;
  /** For a name that identifies groups: the object whose group is the one that stays. */
  readonly groupOwner: Int32Array;
}

export interface ResolvedObject {
  readonly member: LoadedMember;
  /** The number of the name of each of the member's globals. */
  readonly nameIds: Int32Array;
}

/** All that a link needs to know about symbols. */
export interface Resolution {
  /** The members to merge, by position. */
  readonly objects: readonly ResolvedObject[];
  readonly names: NameTable;
  readonly columns: NameColumns;
}

/** The members whose definition of a kept name won, by position. */
export function keepersOf({ objects, columns: { scope, definer } }: Resolution): LoadedMember[] {
  const keeps = new Uint8Array(objects.length);
  for (let id = 0; id < scope.length; id++) if (scope[id] === Scope.Kept) keeps[definer[id]] = 1;
  return objects.filter((_, position) => keeps[position]).map(({ member }) => member);
}

export function staysGlobal(scope: number): boolean {
  return scope === Scope.Kept || scope === Scope.Shared;
}
