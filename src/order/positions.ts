// Gives each member its position, which decides the order of static initializers and of the layout.
import { type Diagnostic, warning } from "../messages/diagnostics.js";
import { MemberFinder, type NamedMember, qualifiedName } from "../patterns/member-patterns.js";
import type { OrderEntry } from "./order-file.js";

export interface MemberOrder<T> {
  /** Every member, by position. */
  readonly ordered: T[];
  /** The members that an entry matched. They lead `ordered`. */
  readonly listed: ReadonlySet<T>;
  readonly diagnostics: Diagnostic[];
}

/** Listed members first, each at the first entry that matches it; then the rest, in the default order. */
export function orderMembers<T extends NamedMember>(
  members: readonly T[],
  entries: readonly OrderEntry[],
  compareContents: (a: T, b: T) => number,
): MemberOrder<T> {
  const sorted = inDefaultOrder(members, compareContents);
  const listed = new Set<T>();
  if (entries.length === 0) return { ordered: sorted, listed, diagnostics: [] };
  const finder = new MemberFinder(sorted);
  const matchedTexts = new Set<string>();
  const diagnostics: Diagnostic[] = [];
  for (const entry of entries) {
    if (matchedTexts.has(entry.text)) continue;
    const matches = finder.find(entry.text);
    for (const member of matches) listed.add(member);
    if (matches.length > 0) matchedTexts.add(entry.text);
    else diagnostics.push(unmatchedEntry(entry, finder.nearest(entry.text)));
  }
  return { ordered: [...listed, ...sorted.filter((member) => !listed.has(member))], listed, diagnostics };
}

function inDefaultOrder<T extends NamedMember>(members: readonly T[], compareContents: (a: T, b: T) => number): T[] {
  return members
    .map((member) => ({ member, key: bytewiseKey(qualifiedName(member)) }))
    .sort((a, b) => {
      if (a.key !== b.key) return a.key < b.key ? -1 : 1;
      return a.member.ordinal - b.member.ordinal || compareContents(a.member, b.member);
    })
    .map(({ member }) => member);
}

/** Strings compare by UTF-16 unit, which is not UTF-8's order. A key holds one unit for each UTF-8 byte. */
function bytewiseKey(text: string): string {
  return /[^\0-\x7f]/.test(text) ? Buffer.from(text).toString("latin1") : text;
}

function unmatchedEntry({ text, place }: OrderEntry, nearest: string | undefined): Diagnostic {
  return warning("unmatched-order-entry", {
    place,
    reason: `"${text}" matches no member${nearest === undefined ? "" : `; the nearest is "${nearest}"`}`,
    remedy: remedyFor(text),
  });
}

function remedyFor(text: string): string {
  if (/\s#/.test(text)) return "If the line ends in a comment, move the comment to a line of its own.";
  if (text.startsWith("!")) return "An entry cannot be negated: list the members that come first.";
  if (!text.includes("@")) return "Write the entry as LIB@OBJ, or as LIB@* for a whole library.";
  return "Correct the entry or remove it.";
}
