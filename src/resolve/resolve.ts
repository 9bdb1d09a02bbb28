// Resolution knows no object format. It catalogs every name that the members mention, asks the hiding policy which are
// kept, loads members from the roots as a linker searches archives, and then picks one definition for each name.
import type { Diagnostic } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import type { LoadedMember } from "../model/member.js";
import type { LinkerRules } from "../model/object-formats.js";
import type { Resolution } from "../model/resolution.js";
import { buildCatalog, type Catalog } from "./catalog.js";
import { adoptVerdicts, judgeNames, keepingNothing, type NameVerdicts } from "./hiding.js";
import { hidesAnything, type HidingPolicy } from "./hiding-policy.js";
import { findOriginals } from "./identical-members.js";
import { describeLeftOut, findNeeded, findUndescribed, type Unlinkable, unlinkableError } from "./left-out.js";
import type { LookupTargets } from "./lookup-targets.js";
import { PrivateSets } from "./private-sets.js";
import { type Cause, selectMembers } from "./selection.js";
import { describeSharedRuntimes } from "./shared-runtimes.js";
import { shareWhateverVisibility } from "./sharing.js";
import { describeSharedSets, describeVisibleObjC } from "./still-shared.js";
import { describeStrengthened } from "./weak-imports.js";
import { chooseWinners } from "./winners.js";

export interface ResolveInput {
  /** In command-line order, which says who supplies a name. */
  readonly members: readonly LoadedMember[];
  /** The same members by position. */
  readonly ordered: readonly LoadedMember[];
  /** Roots that the user named. */
  readonly forced: { keys(): Iterable<LoadedMember> };
  readonly hiding: HidingPolicy;
  readonly allowMultipleDefinition: boolean;
  readonly rules: LinkerRules;
  /** What is being written, if anything is: a prelinked library of either kind, or members that stay apart. */
  readonly output?: "static" | "shared" | "apart";
  /** Whether hidden names get a prefix, and whether with no hiding option that means every name. */
  readonly renames?: "hidden" | "all";
  /** Where the member is another linker's join of these objects: what was decided for them, which still holds. */
  readonly earlier?: Resolution;
}

export interface Resolved extends Pick<Selection, "originalOf"> {
  readonly resolution: Resolution;
  readonly causes: ReadonlyMap<LoadedMember, Cause | undefined>;
  /** The linker sets whose sections are to be renamed. */
  readonly privateSets: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

interface Selection {
  /** The one that is merged in place of a member with the same bytes. */
  readonly originalOf: (member: LoadedMember) => LoadedMember;
  readonly catalog: Catalog;
  readonly verdicts: NameVerdicts & { readonly diagnostics: readonly Diagnostic[] };
  /** By rank. */
  readonly selected: readonly (Cause | undefined)[];
  readonly targets: LookupTargets;
  readonly sets?: PrivateSets;
  readonly unlinkable?: Unlinkable;
}

/** The first member that is no native object and that the job cannot do without. */
export function findUnlinkable(input: ResolveInput): Unlinkable | undefined {
  return findUndescribed(input.members) ?? select(input).unlinkable;
}

/** Decides which members are merged, which definition of each name wins, and which names stay global. */
export function resolveSymbols(input: ResolveInput): Resolved {
  const { hiding, rules, allowMultipleDefinition } = input;
  const { originalOf, catalog, verdicts, selected, targets, sets, unlinkable } = select(input);
  if (unlinkable !== undefined) throw unlinkableError(unlinkable);

  const merged = catalog.candidates.filter(({ member }, rank) => selected[rank] && member.summary.kind === "object");
  if (merged.length === 0) throw nothingSelected();
  const byMember = new Map(merged.map((object) => [object.member, object]));
  const objects = input.ordered.flatMap((member) => byMember.get(member) ?? []);
  const positions = new Map(objects.map((object, position) => [object, position]));
  const visitOrder = merged.flatMap((object) => positions.get(object) ?? []);
  const options = { rules, allowMultipleDefinition, localizeHidden: hiding.localizeHidden };
  const final = input.renames === "all" ? keepingNothing(catalog, rules) : verdicts;
  if (input.output === "apart") shareWhateverVisibility(final);
  const columns = chooseWinners(objects, visitOrder, catalog.names, final, options);
  const privateSets = sets?.choose(objects, columns) ?? [];

  const leftOut = input.ordered.filter((member) => originalOf(member) === member && !byMember.has(member));
  const resolution = { objects, names: catalog.names, columns };
  return {
    resolution,
    causes: new Map(catalog.candidates.map(({ member }, rank) => [member, selected[rank]])),
    originalOf,
    privateSets,
    diagnostics: [
      ...verdicts.diagnostics,
      ...describeLeftOut(leftOut),
      ...targets.describeRest(),
      ...describeOutput(input, resolution, catalog, selected, [...privateSets, ...(sets?.keptOnPurpose() ?? [])]),
    ],
  };
}

/** Where the library will not behave as its inputs did, or is less private than it looks. */
function describeOutput(
  { output, hiding, rules, renames }: ResolveInput,
  resolution: Resolution,
  catalog: Catalog,
  selected: Selection["selected"],
  settledSets: readonly string[],
): Diagnostic[] {
  if (output === undefined) return [];
  // A shared library has sections of its own, and is loaded whole whatever it was linked from.
  const isStatic = output !== "shared";
  const hides = hidesAnything(hiding) || renames !== undefined;
  return [
    ...describeSharedRuntimes(resolution, catalog, rules.namePrefix),
    // The renaming says what it leaves of these.
    ...(hides && renames === undefined ? describeVisibleObjC(resolution, isStatic) : []),
    ...(hides && isStatic ? describeSharedSets(catalog, (rank) => selected[rank] !== undefined, settledSets) : []),
    ...(output === "static" ? describeStrengthened(resolution, rules) : []),
  ];
}

function select(input: ResolveInput): Selection {
  const originals = findOriginals(input.ordered);
  const originalOf = (member: LoadedMember): LoadedMember => originals.get(member) ?? member;
  const members = [...new Set(input.members.map(originalOf))];
  const forced = new Set([...input.forced.keys()].map(originalOf));

  const catalog = buildCatalog(members);
  const { hiding, rules, renames, output } = input;
  const sets =
    renames !== undefined && output !== "shared" ? new PrivateSets(catalog, hiding.rules, rules.namePrefix) : undefined;
  const verdicts = judgeNames(catalog, hiding, rules, originals, (rule) => sets?.matchesABound(rule) ?? false);
  if (input.earlier !== undefined) adoptVerdicts(verdicts, catalog, input.earlier);
  const { selected, targets } = selectMembers(catalog, verdicts, (rank) => forced.has(members[rank]), rules);
  const unlinkable = findNeeded(members.filter((_, rank) => selected[rank])) ?? findUndescribed(members);
  return { originalOf, catalog, verdicts, selected, targets, sets, unlinkable };
}

function nothingSelected(): ArweldError {
  return new ArweldError("nothing-to-merge", {
    reason: "no member defines a global symbol or holds an initializer",
    remedy: "Check the inputs, or merge every member regardless with --all-load.",
  });
}
