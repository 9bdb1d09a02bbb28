// Names for the members of MinGW's import libraries that keep each DLL's tables in one piece.
//
// GNU ld and lld build the tables by sorting the `.idata$N` sections by archive and then by member name. Once there is
// only one archive, the names alone must put each DLL's head first, then its entries, then its tail, with nothing of
// another DLL between them. Equal names break that, and so do `dh.o` and `dt.o` around Microsoft's `dinput.dll`.
import type { Member } from "../model/member.js";
import { importPartIn } from "../model/member-kind.js";

/** Each role's letter sorts as its sections must. */
const LETTERS = { head: "a", entry: "b", tail: "c" } as const;

interface Part {
  readonly member: Member;
  /** Where it must sort within its group. Undefined for Microsoft's members, whose names say which DLL they are for. */
  readonly letter?: string;
  /** The members of a group share a number. Libraries with the same head share it too, as a link takes only one head. */
  readonly group: number;
}

/** The members that need a new name, which is none if the old names sort well. */
export function renamedImports(members: readonly Member[]): Map<Member, string> {
  const parts = groupParts(members);
  // On Windows, GNU ld compares names without regard to case.
  if (sortsWell(parts, (name) => name) && sortsWell(parts, (name) => name.toLowerCase())) return new Map();
  // All are renamed, since a group that kept its names might enclose the new ones.
  return new Map(
    parts.flatMap(({ member, letter, group }) =>
      letter === undefined ? [] : [[member, `import${group}${letter}-${member.name}`] as const],
    ),
  );
}

function groupParts(members: readonly Member[]): Part[] {
  const imports = members.flatMap((member) => {
    const part = importPartIn(member.summary);
    return part === undefined ? [] : { member, part };
  });
  const headsByTail = new Map(imports.flatMap(({ part }) => (part.role === "head" ? [[part.tail, part.head]] : [])));
  const groups = new Map<string, number>();
  return imports.map(({ member, part }) => {
    const head = part.role === "other" ? undefined : part.role === "tail" ? headsByTail.get(part.tail) : part.head;
    // The empty name is no head's, so it gathers all that is not ours to rename.
    const group = groups.get(head ?? "") ?? groups.size + 1;
    groups.set(head ?? "", group);
    return { member, group, letter: part.role === "other" || head === undefined ? undefined : LETTERS[part.role] };
  });
}

function sortsWell(parts: readonly Part[], spelling: (name: string) => string): boolean {
  const sorted = parts
    .map((part) => ({ ...part, key: Buffer.from(spelling(part.member.name)) }))
    .sort((a, b) => Buffer.compare(a.key, b.key));
  const begun = new Set<number>();
  return sorted.every(({ group, letter, key }, i) => {
    const previous = i === 0 ? undefined : sorted[i - 1];
    // Members of one name stay in the order in which the link happened to load them.
    const tied = previous?.key.equals(key) ?? false;
    if (previous?.group === group)
      return previous.letter === letter || (!tied && (previous.letter ?? "") < (letter ?? ""));
    const resumed = letter !== undefined && begun.has(group);
    begun.add(group);
    return !tied && !resumed;
  });
}
