// Spells members as lines of an order file, for the order that the analysis suggests.
import type { LoadedMember } from "../model/member.js";
import { MemberFinder, qualifiedName } from "../patterns/member-patterns.js";

/** What the reader of order files would refuse, or drop from the ends of a line. */
const UNWRITABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]|^[#\p{White_Space}\p{Format}]|[\p{White_Space}\p{Format}]$/gu;

/** Finds, for a member of a slice, the plainest line of an order file that matches no other. */
export function entryNamer(members: readonly LoadedMember[]): (member: LoadedMember) => string {
  const finder = new MemberFinder(members);
  return (member) => {
    const { library, libraryPath, name, occurrence } = member;
    const loose = name === library ? [name, libraryPath] : [];
    const spellings = [...loose, qualifiedName(member), `${libraryPath}@${name}`]
      .flatMap((text) => [text, `${text}#${occurrence}`])
      .map((text) => text.replace(UNWRITABLE, "?"));
    const matchesOnlyIt = (text: string): boolean => {
      const found = finder.find(text);
      return found.length === 1 && found[0] === member;
    };
    return spellings.find(matchesOnlyIt) ?? spellings[0];
  };
}
