// Matches the members of two releases by name, and finds those that are the same in both, which need no comparing.
import { compareContents, type LoadedMember } from "../../model/member.js";
import { memberKey } from "./release.js";

/** A member that one release lacks has only one side. */
export interface MemberPair {
  readonly old?: LoadedMember;
  readonly next?: LoadedMember;
}

export interface MemberPairs {
  readonly differing: readonly MemberPair[];
  /** For a new member: the old one that has the same bytes. */
  readonly twins: ReadonlyMap<LoadedMember, LoadedMember>;
}

export function pairMembers(old: readonly LoadedMember[], next: readonly LoadedMember[]): MemberPairs {
  // A lone object is named after its file, which may be all that two builds differ in.
  const keyOf = old.length === 1 && next.length === 1 ? (): string => "" : memberKey;
  const unmatched = new Map(old.map((member) => [keyOf(member), member]));
  const differing: MemberPair[] = [];
  const twins = new Map<LoadedMember, LoadedMember>();
  for (const member of next) {
    const counterpart = unmatched.get(keyOf(member));
    unmatched.delete(keyOf(member));
    if (counterpart !== undefined && compareContents(counterpart, member) === 0) twins.set(member, counterpart);
    else differing.push({ old: counterpart, next: member });
  }
  return { differing: [...differing, ...Array.from(unmatched.values(), (member) => ({ old: member }))], twins };
}
