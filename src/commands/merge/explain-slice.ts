// What --map and --no-undefined ask of a slice.
import { loadMembers } from "../../extract/extract.js";
import { architectureName } from "../../formats/macho/cpu.js";
import type { LoadedMember, Member, Target } from "../../model/member.js";
import type { Arrangement } from "../../order/arrange.js";
import { type MapContext, mapPrelink, mapRepack, type SliceMap } from "../../report/slice-map.js";
import type { Resolved } from "../../resolve/resolve.js";
import { findUndefined, requireDefined } from "../../resolve/undefined-names.js";
import type { SliceJob } from "./merge-job.js";

export function explainPrelink(
  target: Target,
  { ordered, forced }: Arrangement,
  resolved: Resolved,
  job: SliceJob,
): SliceMap | undefined {
  if (!isAsked(job)) return undefined;
  const context = checkedContext(
    target,
    resolved.resolution.objects.map(({ member }) => member),
    job,
  );
  return job.settings.explain ? mapPrelink(ordered, resolved, forced, context) : undefined;
}

/** A repack has learnt only what members define, so it reads them again for what they need. */
export async function explainRepack(
  target: Target,
  ordered: readonly Member[],
  job: SliceJob,
): Promise<SliceMap | undefined> {
  if (!isAsked(job)) return undefined;
  const members = await loadMembers(ordered, job.pool);
  const context = checkedContext(target, members, job);
  return job.settings.explain ? mapRepack(members, context) : undefined;
}

function isAsked({ settings }: SliceJob): boolean {
  return settings.explain || settings.noUndefined;
}

function checkedContext(target: Target, merged: readonly LoadedMember[], job: SliceJob): MapContext {
  const missing = findUndefined(merged);
  if (job.settings.noUndefined) requireDefined(missing, job.allowUndefined, target);
  // An excluded member is never read, so only its container can say which slice it was meant for.
  const excluded = job.libraries
    .filter(({ listing }) => listing === undefined || target.platforms.includes(listing.platform))
    .flatMap(({ entries }) => entries.filter((entry) => job.excluded.has(entry)))
    .filter(({ sliceCpu }) => sliceCpu === undefined || architectureName(sliceCpu) === target.architecture);
  return { excluded, missing };
}
