// Applies a symbol order or a section order. Linkers take an object's sections in the order of its section headers, so
// only the sections' indexes change: their contents stay where they are in the file.
import { SHF_LINK_ORDER } from "../../formats/elf/constants.js";
import { ElfObject } from "../../formats/elf/read.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import { sharedInt32s } from "../../workers/shared-memory.js";
import type { LinkJob } from "../linker.js";
import type { Liveness } from "../live/mark-live.js";
import { findListedSections, type OpenObject } from "./movable-sections.js";
import { Fate, isCopied, isGroup, type ObjectPlan } from "./plan.js";

/**
 * The section header table is sorted by this rank. A group must precede its members, and older versions of lld need a
 * section to precede those that are linked to it.
 */
const Rank = { Groups: 0, Listed: 1, Hot: 2, Ordinary: 3, Startup: 4, Exit: 5, Unlikely: 6, Dependents: 7 } as const;

/** By the word after `.text.`. Renamed sections are no longer grouped by the app's linker, so they are grouped here. */
const RANKS_BY_KIND = new Map<string | undefined, number>([
  ["hot", Rank.Hot],
  ["startup", Rank.Startup],
  ["exit", Rank.Exit],
  ["unlikely", Rank.Unlikely],
  ["split", Rank.Unlikely],
]);

export interface SectionOrder {
  /** By position, then by slot: the section's index in the output. */
  readonly sectionIndexes: readonly Int32Array[];
  readonly diagnostics: readonly Diagnostic[];
}

export function orderSections(
  plans: readonly ObjectPlan[],
  { resolution, layout, target }: LinkJob,
  live: Liveness | undefined,
): SectionOrder {
  const objects = resolution.objects.map(({ member }, position) => ({
    member,
    position,
    object: new ElfObject(member.bytes, member.place),
    plan: plans[position],
    live,
  }));
  const { moved, diagnostics } = findListedSections(objects, resolution.columns.definer, layout, target);

  // For each rank, its sections as pairs of numbers: the object's position, then the section's index in that object.
  const ranks = Object.values(Rank).map((): number[] => []);
  for (const { owner, section } of moved) ranks[Rank.Listed].push(owner.position, section);
  for (const owner of objects) {
    owner.plan.fates.forEach((fate, section) => {
      if (isCopied(fate) || isGroup(fate)) ranks[rankOf(owner, section, fate)].push(owner.position, section);
    });
  }
  return { sectionIndexes: numberSections(plans, ranks), diagnostics };
}

function rankOf({ object }: OpenObject, section: number, fate: number): number {
  if (isGroup(fate)) return Rank.Groups;
  if (fate === Fate.Initializers) return Rank.Ordinary;
  if (object.sectionFlags(section) & SHF_LINK_ORDER) return Rank.Dependents;
  if (fate !== Fate.Renamed) return Rank.Ordinary;
  return RANKS_BY_KIND.get(/^\.text\.([^.]*)/.exec(object.name(section))?.[1]) ?? Rank.Ordinary;
}

/**
 * A listed section occurs again under its usual rank, and is numbered where it is first met. Its relocations follow it.
 */
function numberSections(plans: readonly ObjectPlan[], ranks: readonly (readonly number[])[]): Int32Array[] {
  const all = sharedInt32s(plans.reduce((count, { sectionCount }) => count + sectionCount, 0));
  let used = 0;
  const sectionIndexes = plans.map(({ sectionCount }) => all.subarray(used, (used += sectionCount)));
  let next = 1;
  for (const pairs of ranks) {
    for (let i = 0; i < pairs.length; i += 2) {
      const position = pairs[i];
      const section = pairs[i + 1];
      const { sectionSlots, relocationSections } = plans[position];
      const indexes = sectionIndexes[position];
      if (indexes[sectionSlots[section]] !== 0) continue;
      indexes[sectionSlots[section]] = next++;
      if (relocationSections[section] !== 0) indexes[sectionSlots[relocationSections[section]]] = next++;
    }
  }
  return sectionIndexes;
}
