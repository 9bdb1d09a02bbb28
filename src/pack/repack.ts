import { type Diagnostic, warning } from "../messages/diagnostics.js";
import type { IndexedMember } from "../model/member.js";
import type { OutputMember } from "./pack.js";

/** Members as they are, to be copied from disk. */
export function copyMembers(members: readonly IndexedMember[]): { members: OutputMember[]; diagnostics: Diagnostic[] } {
  const unindexed = members.filter(
    ({ summary, indexedNames }) => summary.opaqueCode && summary.symbolsUnread && indexedNames() === undefined,
  );
  return {
    members: members.map(({ name, range, definedNames }) => ({ name, contents: [range], symbols: definedNames })),
    diagnostics: unindexed.map(({ place, summary }) =>
      warning("member-not-indexed", {
        place,
        reason: `it is ${summary.opaque} and no index lists its symbols, so a linker will not find them in the output`,
        remedy: "Put it in an archive with an index first (llvm-ar or gcc-ar).",
      }),
    ),
  };
}
