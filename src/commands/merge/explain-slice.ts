// What --map and --no-undefined ask of a slice. An ordinary merge never loads this.
import { loadMembers } from "../../extract/extract.js";
import { architectureName } from "../../formats/macho/cpu.js";
import type { LoadedMember, Member, Target } from "../../model/member.js";
import type { NamedRoot } from "../../order/arrange.js";
import { type MapContext, mapPrelink, mapRepack, type SliceMap } from "../../report/slice-map.js";
import type { Resolved } from "../../resolve/resolve.js";
import { findUndefined, requireDefined } from "../../resolve/undefined-names.js";
import type { Job } from "./merge-slice.js";

export function explainPrelink(
  target: Target,
  ordered: readonly LoadedMember[],
  named: ReadonlyMap<LoadedMember, NamedRoot>,
  resolved: Resolved,
  job: Job,
): SliceMap | undefined {
  const context = checkedContext(
    target,
    resolved.resolution.objects.map(({ member }) => member),
    job,
  );
  return job.settings.explain ? mapPrelink(ordered, resolved, named, context) : undefined;
}

/** A repack has learnt only what members define, so it reads them again for what they need. */
export async function explainRepack(
  target: Target,
  ordered: readonly Member[],
  job: Job,
): Promise<SliceMap | undefined> {
  const members = await loadMembers(ordered, job.pool);
  const context = checkedContext(target, members, job);
  return job.settings.explain ? mapRepack(members, context) : undefined;
}

function checkedContext(target: Target, merged: readonly LoadedMember[], job: Job): MapContext {
  const { noUndefined, allowUndefined } = job.settings;
  const missing = findUndefined(merged);
  if (noUndefined) requireDefined(missing, allowUndefined, target);
  // An excluded member is never read, so only its container can say which slice it was meant for.
  const excluded = job.libraries
    .filter(({ listing }) => listing === undefined || target.platforms.includes(listing.platform))
    .flatMap(({ entries }) => entries.filter((entry) => job.excluded.has(entry)))
    .filter(({ sliceCpu }) => sliceCpu === undefined || architectureName(sliceCpu) === target.architecture);
  return { excluded, missing };
}
