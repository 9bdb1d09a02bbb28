import { type Diagnostic, warning } from "../messages/diagnostics.js";
import type { IndexedMember } from "../model/member.js";
import { describeKind, isForeignCode } from "../model/member-kind.js";
import { renamedImports } from "./import-names.js";
import type { OutputMember } from "./pack.js";

/** Members as they are, to be copied from disk. */
export function copyMembers(members: readonly IndexedMember[]): { members: OutputMember[]; diagnostics: Diagnostic[] } {
  const unindexed = members.filter(
    ({ summary, indexedNames }) => isForeignCode(summary) && summary.symbolsUnread && indexedNames() === undefined,
  );
  const renamed = renamedImports(members);
  return {
    members: members.map((member) => ({
      name: renamed.get(member) ?? member.name,
      contents: [member.range],
      symbols: member.definedNames,
    })),
    diagnostics: unindexed.map(({ place, summary }) =>
      warning("member-not-indexed", {
        place,
        reason: `it is ${describeKind(summary)} and no index lists its symbols, so a linker will not find them in the output`,
        remedy: "Put it in an archive with an index first (llvm-ar or gcc-ar).",
      }),
    ),
  };
}
