import type { Diagnostic } from "../messages/diagnostics.js";
import { compareContents, type LoadedMember } from "../model/member.js";
import type { SelectionSettings } from "../options/selection-options.js";
import { matchGlobs } from "../patterns/member-globs.js";
import { findObjCMembers } from "./objc-members.js";
import type { OrderEntry } from "./order-file.js";
import { orderMembers } from "./positions.js";

export type NamedRoot = "order-file" | "force-load" | "all-load" | "objc";

export interface Arrangement {
  /** In command-line order. */
  readonly members: readonly LoadedMember[];
  /** The same members by position. */
  readonly ordered: readonly LoadedMember[];
  /** The roots that the user named, and how. */
  readonly forced: ReadonlyMap<LoadedMember, NamedRoot>;
  readonly diagnostics: readonly Diagnostic[];
}

export function arrange(
  members: readonly LoadedMember[],
  order: readonly OrderEntry[] | undefined,
  { allLoad, forceLoad, objC }: Pick<SelectionSettings, "allLoad" | "forceLoad" | "objC">,
): Arrangement {
  const { ordered, listed, diagnostics } = orderMembers(members, order ?? [], compareContents);
  const loaded = matchGlobs(members, "--force-load", forceLoad);
  const forced = new Map<LoadedMember, NamedRoot>();
  for (const member of objC ? findObjCMembers(members) : []) forced.set(member, "objc");
  for (const member of allLoad ? members : []) forced.set(member, "all-load");
  for (const member of loaded.matched) forced.set(member, "force-load");
  for (const member of listed) forced.set(member, "order-file");
  return { members, ordered, forced, diagnostics: [...diagnostics, ...loaded.diagnostics] };
}
