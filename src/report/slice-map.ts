import type { LoadedMember, Member, MemberEntry } from "../model/member.js";
import { Scope } from "../model/resolution.js";
import type { DeadCode, RenamedSymbol } from "../model/stripping.js";
import type { NamedRoot } from "../order/arrange.js";
import type { Resolved } from "../resolve/resolve.js";
import type { Cause } from "../resolve/selection.js";
import type { MissingSymbol } from "../resolve/undefined-names.js";

/** Why a member is in. */
export interface Inclusion {
  readonly reason:
    | NamedRoot
    | "runtime"
    | "initializers"
    | "import"
    | "replacement"
    | "linker-set"
    | "named-type"
    | "kept"
    | "needed"
    | "repack";
  /** For "replacement", "kept" and "needed": the symbol that it defines. */
  readonly symbol?: string;
  /** For "linker-set": the set's section. For "named-type": the class or type. */
  readonly name?: string;
  /** The member that refers to the symbol, reads the set or spells the name. A set without one is the app's to read. */
  readonly neededBy?: string;
}

export interface MergedMember extends Inclusion {
  /** `LIB@OBJ` */
  readonly member: string;
  /** From 1. */
  readonly position: number;
  /** Of the input member, in bytes. */
  readonly size: number;
  /** With `deadStrip`: the bytes of its code and data that nothing kept could reach. */
  readonly deadBytes?: number;
}

export interface LeftOutMember {
  readonly member: string;
  readonly size: number;
  readonly reason: "not-needed" | "not-linkable" | "identical" | "excluded";
  /** For "identical". */
  readonly sameAs?: string;
  /** Undefined for an excluded member, which is not read. */
  readonly hasInitializers?: boolean;
}

export interface MappedSymbol {
  readonly name: string;
  /** The member whose definition won. */
  readonly member: string;
}

/** What went into a slice and why, and what became of each global name. */
export interface SliceMap {
  readonly members: readonly MergedMember[];
  readonly leftOut: readonly LeftOutMember[];
  readonly kept: readonly MappedSymbol[];
  /** Global, though not kept, because the language runtime needs one definition per process. */
  readonly shared: readonly MappedSymbol[];
  readonly hidden: readonly MappedSymbol[];
  readonly undefined: readonly MissingSymbol[];
  /** The symbols that have new names: those that got a prefix, and with `stripNames` the hidden and local ones. */
  readonly renamed?: readonly RenamedSymbol[];
}

/** What a map needs beside the members themselves. */
export interface MapContext {
  readonly excluded: readonly MemberEntry[];
  readonly missing: readonly MissingSymbol[];
  readonly deadCode?: DeadCode;
  readonly renamed?: readonly RenamedSymbol[];
}

export function mapSelection(
  ordered: readonly LoadedMember[],
  { resolution, causes, originalOf }: Resolved,
  named: ReadonlyMap<LoadedMember, NamedRoot>,
  { excluded, missing, deadCode, renamed }: MapContext,
): SliceMap {
  const { objects, names, columns } = resolution;
  const roots = new Map([...named].map(([member, root]) => [originalOf(member), root]));
  const explain = (member: LoadedMember, cause: Cause | undefined): Inclusion => {
    if (cause?.reason === "runtime" || cause?.reason === "initializers" || cause?.reason === "import") return cause;
    if (cause?.reason === "replacement") return { reason: cause.reason, symbol: names.text(cause.id) };
    if (cause?.reason === "linker-set" || cause?.reason === "named-type") {
      return { reason: cause.reason, name: cause.name, neededBy: cause.by?.place };
    }
    if (cause?.reason !== "name") return { reason: roots.get(member) ?? "all-load" };
    return { reason: cause.by ? "needed" : "kept", symbol: names.text(cause.id), neededBy: cause.by?.place };
  };
  const inScope = (scope: Scope): MappedSymbol[] =>
    byName(
      [...columns.scope.keys()]
        .filter((id) => columns.scope[id] === scope)
        .map((id) => ({ name: names.text(id), member: objects[columns.definer[id]].member.place })),
    );
  const merged = new Set(objects.map(({ member }) => member));
  const unused = ordered.filter((member) => !merged.has(member));
  return {
    members: [...merged].map((member, i) => ({
      ...positioned(member, i),
      ...(deadCode?.bytes.has(member) && { deadBytes: deadCode.bytes.get(member) }),
      ...explain(member, causes.get(member)),
    })),
    leftOut: [...unused.map((member) => leftOut(member, originalOf(member))), ...excluded.map(asExcluded)],
    kept: inScope(Scope.Kept),
    shared: inScope(Scope.Shared),
    hidden: inScope(Scope.Hidden),
    undefined: byName(missing),
    ...(renamed && { renamed }),
  };
}

export function mapRepack(ordered: readonly LoadedMember[], { excluded, missing }: MapContext): SliceMap {
  const kept = ordered.flatMap(({ globals, place }) => globals.definedNames().map((name) => ({ name, member: place })));
  return {
    members: ordered.map((member, i) => ({ ...positioned(member, i), reason: "repack" })),
    leftOut: excluded.map(asExcluded),
    kept: byName(kept),
    shared: [],
    hidden: [],
    undefined: byName(missing),
  };
}

function positioned({ place, range }: Member, index: number): Omit<MergedMember, keyof Inclusion> {
  return { member: place, position: index + 1, size: range.size };
}

function leftOut(member: LoadedMember, original: Member): LeftOutMember {
  const { hasInitializers } = member.summary;
  const entry = { member: member.place, size: member.range.size, hasInitializers };
  if (original !== member) return { ...entry, reason: "identical", sameAs: original.place };
  return { ...entry, reason: member.summary.kind === "object" ? "not-needed" : "not-linkable" };
}

function asExcluded({ place, range }: MemberEntry): LeftOutMember {
  return { member: place, size: range.size, reason: "excluded" };
}

function byName<T extends { readonly name: string }>(symbols: readonly T[]): T[] {
  return symbols.toSorted((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0));
}
