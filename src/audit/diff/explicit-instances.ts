// Tells a template's explicit instantiations, which customers link to, from the implicit ones that a library makes for
// itself. Both are weak. But a compiler emits an implicit one only where something uses it.
import { bytesOf } from "../../formats/bytes.js";
import { Content } from "../../initializers/object-image.js";
import { Binding, NO_TABLE_INDEX } from "../../model/global-symbols.js";
import type { LoadedMember } from "../../model/member.js";
import { hashName } from "../../model/name-table.js";
import { hasReferences, openContents } from "../contents/open-contents.js";

/** These describe functions, and so refer to all of them. */
const DESCRIBES_CODE = /debug|eh_frame|unwind|except_tab|^\.[px]data|^\.ARM\.ex|sframe|stack_sizes|patchable|llvm/;

/** Those of `symbols` that nothing refers to in the first member that defines them. */
export function findExplicitInstances(members: readonly LoadedMember[], symbols: ReadonlySet<string>): string[] {
  if (symbols.size === 0) return [];
  const hashes = new Set(
    Array.from(symbols, (symbol) => bytesOf(symbol)).map((bytes) => hashName(bytes, 0, bytes.length)),
  );
  const open = new Set(symbols);
  return members.flatMap((member) => {
    const { globals, summary } = member;
    const candidates: number[] = [];
    if (!hasReferences(summary)) return [];
    for (let i = 0; i < globals.count; i++) {
      const isCandidate = globals.binding(i) !== Binding.Undefined && hashes.has(globals.hash(i));
      if (isCandidate && globals.tableIndex(i) !== NO_TABLE_INDEX) candidates.push(globals.tableIndex(i));
    }
    return candidates.length === 0 ? [] : findUnused(member, candidates, open);
  });
}

/** Takes the names that it looks at out of `open`. */
function findUnused({ bytes, place }: LoadedMember, candidates: readonly number[], open: Set<string>): string[] {
  const contents = openContents(bytes, place);
  const wanted = candidates.filter((symbol) => open.delete(contents.name(symbol)));
  if (wanted.length === 0) return [];
  const anchors = new Set<number>();
  for (let section = 0; section < contents.sectionCount; section++) {
    if (contents.content(section) === Content.Other && DESCRIBES_CODE.test(contents.sectionName(section))) continue;
    contents.readReferences(section, (_offset, _form, anchor) => anchors.add(anchor));
  }
  // The variants of a constructor are often one function with two names, of which only one is used.
  const placeOf = (symbol: number): string =>
    contents.sectionOf(symbol) < 0 ? "" : `${contents.sectionOf(symbol)} ${contents.offsetOf(symbol)}`;
  const used = new Set([...anchors].filter((anchor) => anchor < contents.symbolCount).map(placeOf));
  return wanted.filter((symbol) => !used.has(placeOf(symbol))).map((symbol) => contents.name(symbol));
}
