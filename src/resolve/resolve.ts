import type { Diagnostic } from "../diagnostics.js";
import { ArweldError } from "../errors.js";
import type { LoadedMember } from "../extract/member.js";
import { buildCatalog } from "./catalog.js";
import { judgeNames } from "./hiding.js";
import type { HidingPolicy } from "./hiding-policy.js";
import { findOriginals } from "./identical-members.js";
import { describeLeftOut, requireLinkable } from "./left-out.js";
import type { LinkerRules, Resolution } from "./resolution.js";
import { selectMembers } from "./selection.js";
import { chooseWinners } from "./winners.js";

export interface ResolveInput {
  /** In command-line order, which says who supplies a name. */
  readonly members: readonly LoadedMember[];
  /** The same members by position. */
  readonly ordered: readonly LoadedMember[];
  /** Roots that the user named. */
  readonly forced: ReadonlySet<LoadedMember>;
  readonly hiding: HidingPolicy;
  readonly allowMultipleDefinition: boolean;
  readonly rules: LinkerRules;
}

/** Decides which members are merged, which definition of each name wins, and which names stay global. */
export function resolveSymbols(input: ResolveInput): { resolution: Resolution; diagnostics: Diagnostic[] } {
  const { hiding, rules, allowMultipleDefinition } = input;
  const originals = findOriginals(input.ordered);
  const originalOf = (member: LoadedMember): LoadedMember => originals.get(member) ?? member;
  const members = [...new Set(input.members.map(originalOf))];
  const forced = new Set([...input.forced].map(originalOf));

  const catalog = buildCatalog(members);
  const verdicts = judgeNames(catalog, hiding, rules);
  const selected = selectMembers(catalog, verdicts, (rank) => forced.has(members[rank]), rules);
  members.forEach((member, rank) => requireLinkable(member, selected[rank] === 1));

  const merged = catalog.candidates.filter(({ member }, rank) => selected[rank] && !member.summary.opaque);
  if (merged.length === 0) throw nothingSelected();
  const byMember = new Map(merged.map((object) => [object.member, object]));
  const objects = input.ordered.flatMap((member) => byMember.get(member) ?? []);
  const positions = new Map(objects.map((object, position) => [object, position]));
  const visitOrder = merged.flatMap((object) => positions.get(object) ?? []);
  const options = { rules, allowMultipleDefinition, localizeHidden: hiding.localizeHidden };
  const columns = chooseWinners(objects, visitOrder, catalog.names, verdicts, options);

  const leftOut = input.ordered.filter((member) => originalOf(member) === member && !byMember.has(member));
  return {
    resolution: { objects, names: catalog.names, columns },
    diagnostics: [...verdicts.diagnostics, ...describeLeftOut(leftOut)],
  };
}

function nothingSelected(): ArweldError {
  return new ArweldError("nothing-to-merge", {
    reason: "no member defines a global symbol or holds an initializer",
    remedy: "Check the inputs, or merge every member regardless with --all-load.",
  });
}
