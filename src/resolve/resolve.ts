// Resolution knows no object format. It catalogs every name that the members mention, asks the hiding policy which are
// kept, loads members from the roots as a linker searches archives, and then picks one definition for each name.
import type { Diagnostic } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import type { LoadedMember } from "../model/member.js";
import { isLinkable } from "../model/member-kind.js";
import type { LinkerRules } from "../model/object-formats.js";
import type { Resolution } from "../model/resolution.js";
import { buildCatalog, type Catalog } from "./catalog.js";
import { adoptVerdicts, judgeNames, type NameVerdicts } from "./hiding.js";
import type { HidingPolicy } from "./hiding-policy.js";
import { findOriginals } from "./identical-members.js";
import { describeLeftOut, findNeeded, findUndescribed, type Unlinkable, unlinkableError } from "./left-out.js";
import type { LookupTargets } from "./lookup-targets.js";
import { type Cause, selectMembers } from "./selection.js";
import { describeSharedRuntimes } from "./shared-runtimes.js";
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
  /** The kind of library that is being written, if one is. */
  readonly output?: "static" | "shared";
  /** Where the member is another linker's join of these objects: what was decided for them, which still holds. */
  readonly earlier?: Resolution;
}

export interface Resolved extends Pick<Selection, "originalOf"> {
  readonly resolution: Resolution;
  readonly causes: ReadonlyMap<LoadedMember, Cause | undefined>;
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
  readonly unlinkable?: Unlinkable;
}

/** The first member that is no native object and that the job cannot do without. */
export function findUnlinkable(input: ResolveInput): Unlinkable | undefined {
  return findUndescribed(input.members) ?? select(input).unlinkable;
}

/** Decides which members are merged, which definition of each name wins, and which names stay global. */
export function resolveSymbols(input: ResolveInput): Resolved {
  const { hiding, rules, allowMultipleDefinition } = input;
  const { originalOf, catalog, verdicts, selected, targets, unlinkable } = select(input);
  if (unlinkable !== undefined) throw unlinkableError(unlinkable);

  const merged = catalog.candidates.filter(({ member }, rank) => selected[rank] && isLinkable(member.summary));
  if (merged.length === 0) throw nothingSelected();
  const byMember = new Map(merged.map((object) => [object.member, object]));
  const objects = input.ordered.flatMap((member) => byMember.get(member) ?? []);
  const positions = new Map(objects.map((object, position) => [object, position]));
  const visitOrder = merged.flatMap((object) => positions.get(object) ?? []);
  const options = { rules, allowMultipleDefinition, localizeHidden: hiding.localizeHidden };
  const columns = chooseWinners(objects, visitOrder, catalog.names, verdicts, options);

  const leftOut = input.ordered.filter((member) => originalOf(member) === member && !byMember.has(member));
  const resolution = { objects, names: catalog.names, columns };
  return {
    resolution,
    causes: new Map(catalog.candidates.map(({ member }, rank) => [member, selected[rank]])),
    originalOf,
    diagnostics: [
      ...verdicts.diagnostics,
      ...describeLeftOut(leftOut),
      ...targets.describeRest(),
      ...describeOutput(input, resolution, catalog, selected),
    ],
  };
}

/** Where the library will not behave as its inputs did, or is less private than it looks. */
function describeOutput(
  { output, hiding, rules }: ResolveInput,
  resolution: Resolution,
  catalog: Catalog,
  selected: Selection["selected"],
): Diagnostic[] {
  if (output === undefined) return [];
  // A shared library has sections of its own, and is loaded whole whatever it was linked from.
  const isStatic = output === "static";
  const hides = hiding.options.length > 0 || hiding.localizeHidden;
  return [
    ...describeSharedRuntimes(resolution, catalog, rules.namePrefix),
    ...(hides ? describeVisibleObjC(resolution, isStatic) : []),
    ...(hides && isStatic ? describeSharedSets(catalog, (rank) => selected[rank] !== undefined) : []),
    ...(isStatic ? describeStrengthened(resolution, rules) : []),
  ];
}

function select(input: ResolveInput): Selection {
  const originals = findOriginals(input.ordered);
  const originalOf = (member: LoadedMember): LoadedMember => originals.get(member) ?? member;
  const members = [...new Set(input.members.map(originalOf))];
  const forced = new Set([...input.forced.keys()].map(originalOf));

  const catalog = buildCatalog(members);
  const verdicts = judgeNames(catalog, input.hiding, input.rules, originals);
  if (input.earlier !== undefined) adoptVerdicts(verdicts, catalog, input.earlier);
  const { selected, targets } = selectMembers(catalog, verdicts, (rank) => forced.has(members[rank]), input.rules);
  const unlinkable = findNeeded(members.filter((_, rank) => selected[rank])) ?? findUndescribed(members);
  return { originalOf, catalog, verdicts, selected, targets, unlinkable };
}

function nothingSelected(): ArweldError {
  return new ArweldError("nothing-to-merge", {
    reason: "no member defines a global symbol or holds an initializer",
    remedy: "Check the inputs, or merge every member regardless with --all-load.",
  });
}
