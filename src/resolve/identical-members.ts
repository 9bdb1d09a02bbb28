import { compareContents, type LoadedMember } from "../model/member.js";

/** For each member, the first one by position that has the same bytes, which may be itself. */
export function findOriginals(ordered: readonly LoadedMember[]): Map<LoadedMember, LoadedMember> {
  // Sizes tell most members apart, so few bytes are read. The sort is stable, so each run of equals starts with its first.
  const sorted = ordered.toSorted((a, b) => a.bytes.length - b.bytes.length || compareContents(a, b));
  const originals = new Map<LoadedMember, LoadedMember>();
  let original = sorted[0];
  for (const member of sorted) {
    const same =
      member === original || (member.bytes.length === original.bytes.length && compareContents(member, original) === 0);
    if (!same) original = member;
    originals.set(member, original);
  }
  return originals;
}
