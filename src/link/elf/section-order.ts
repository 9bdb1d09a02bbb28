// Layout finer than objects. Linkers take an object's sections in the order of its headers, so only their numbers change.
import { SHF_LINK_ORDER } from "../../formats/elf/constants.js";
import { ElfObject } from "../../formats/elf/read.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import { sharedInt32s } from "../../workers/shared-memory.js";
import type { LinkJob } from "../linker.js";
import { findListedSections, type OpenObject } from "./movable-sections.js";
import { Fate, isCopied, isGroup, type ObjectPlan } from "./plan.js";

/**
 * The runs of the section header table. A group must precede its members, and older versions of lld need a section
 * to precede those that are linked to it.
 */
const Run = { Groups: 0, Listed: 1, Hot: 2, Ordinary: 3, Startup: 4, Exit: 5, Unlikely: 6, Followers: 7 } as const;

/** What the app's linker would have gathered by name stays together. */
const RUNS_BY_KIND = new Map<string | undefined, number>([
  ["hot", Run.Hot],
  ["startup", Run.Startup],
  ["exit", Run.Exit],
  ["unlikely", Run.Unlikely],
  ["split", Run.Unlikely],
]);

export interface SectionOrder {
  /** By position, then by slot: the section's index in the output. */
  readonly sectionIndexes: readonly Int32Array[];
  readonly diagnostics: readonly Diagnostic[];
}

export function orderSections(plans: readonly ObjectPlan[], { resolution, layout, target }: LinkJob): SectionOrder {
  const objects = resolution.objects.map(({ member }, position) => ({
    member,
    position,
    object: new ElfObject(member.bytes, member.place),
    plan: plans[position],
  }));
  const { moved, diagnostics } = findListedSections(objects, resolution.columns.definer, layout, target);

  // Each run is a list of positions, each followed by an input section.
  const runs = Object.values(Run).map((): number[] => []);
  for (const { owner, section } of moved) runs[Run.Listed].push(owner.position, section);
  for (const owner of objects) {
    owner.plan.fates.forEach((fate, section) => {
      if (isCopied(fate) || isGroup(fate)) runs[runOf(owner, section, fate)].push(owner.position, section);
    });
  }
  return { sectionIndexes: numberSections(plans, runs), diagnostics };
}

function runOf({ object }: OpenObject, section: number, fate: number): number {
  if (isGroup(fate)) return Run.Groups;
  if (fate === Fate.Initializers) return Run.Ordinary;
  if (object.sectionFlags(section) & SHF_LINK_ORDER) return Run.Followers;
  if (fate !== Fate.Ungathered) return Run.Ordinary;
  return RUNS_BY_KIND.get(/^\.text\.([^.]*)/.exec(object.name(section))?.[1]) ?? Run.Ordinary;
}

/** A section takes its number where it is first met, and its relocations take the next. */
function numberSections(plans: readonly ObjectPlan[], runs: readonly (readonly number[])[]): Int32Array[] {
  const all = sharedInt32s(plans.reduce((count, { sectionCount }) => count + sectionCount, 0));
  let used = 0;
  const sectionIndexes = plans.map(({ sectionCount }) => all.subarray(used, (used += sectionCount)));
  let next = 1;
  for (const run of runs) {
    for (let i = 0; i < run.length; i += 2) {
      const { sectionSlots, relocationSections } = plans[run[i]];
      const indexes = sectionIndexes[run[i]];
      const section = run[i + 1];
      if (indexes[sectionSlots[section]] !== 0) continue;
      indexes[sectionSlots[section]] = next++;
      if (relocationSections[section] !== 0) indexes[sectionSlots[relocationSections[section]]] = next++;
    }
  }
  return sectionIndexes;
}
