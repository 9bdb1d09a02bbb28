// What --map and --no-undefined ask of a slice.
import { loadMembers } from "../../extract/extract.js";
import { architectureName } from "../../formats/macho/cpu.js";
import type { LinkedObject } from "../../link/linker.js";
import type { Member, Target } from "../../model/member.js";
import type { Arrangement } from "../../order/arrange.js";
import { type MapContext, mapRepack, mapSelection, type SliceMap } from "../../report/slice-map.js";
import type { Resolved } from "../../resolve/resolve.js";
import { findUndefined, type MissingSymbol, requireDefined } from "../../resolve/undefined-names.js";
import type { SliceJob } from "./merge-job.js";

/** For a prelink or a renaming, which take only some of the members. */
export function explainSelection(
  target: Target,
  { ordered, forced }: Arrangement,
  resolved: Resolved,
  { deadCode, renamed }: Pick<LinkedObject, "deadCode" | "renamed">,
  job: SliceJob,
): SliceMap | undefined {
  if (!isAsked(job)) return undefined;
  const merged = resolved.resolution.objects.map(({ member }) => member);
  const missing = findUndefined(merged).filter(({ name }) => !deadCode?.imports.has(name));
  const context = { ...checkedContext(target, missing, job), deadCode, renamed };
  return job.settings.explain ? mapSelection(ordered, resolved, forced, context) : undefined;
}

/** A repack has learnt only what members define, so it reads them again for what they need. */
export async function explainRepack(
  target: Target,
  ordered: readonly Member[],
  job: SliceJob,
): Promise<SliceMap | undefined> {
  if (!isAsked(job)) return undefined;
  const members = await loadMembers(ordered, job.pool);
  const context = checkedContext(target, findUndefined(members), job);
  return job.settings.explain ? mapRepack(members, context) : undefined;
}

function isAsked({ settings }: SliceJob): boolean {
  return settings.explain || settings.noUndefined;
}

function checkedContext(target: Target, missing: readonly MissingSymbol[], job: SliceJob): MapContext {
  if (job.settings.noUndefined) requireDefined(missing, job.allowUndefined, target, job.missingFromSystem);
  // An excluded member is never read, so only its container can say which slice it was meant for.
  const excluded = job.libraries
    .filter(({ listing }) => listing === undefined || target.platforms.includes(listing.platform))
    .flatMap(({ entries }) => entries.filter((entry) => job.excluded.has(entry)))
    .filter(({ sliceCpu }) => sliceCpu === undefined || architectureName(sliceCpu) === target.architecture);
  return { excluded, missing };
}
