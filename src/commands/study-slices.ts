// A merge's first stages, for the commands that stop before the link.
import { loadMembers } from "../extract/extract.js";
import { readSlices } from "../extract/read-slices.js";
import { combineDiagnostics } from "../messages/combine-diagnostics.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import type { LoadedMember, Slice } from "../model/member.js";
import { describeKind, isLinkable } from "../model/member-kind.js";
import { canPrelink, type LinkerRules, rulesFor } from "../model/object-formats.js";
import type { Resolution } from "../model/resolution.js";
import type { SelectionSettings } from "../options/selection-options.js";
import { arrange } from "../order/arrange.js";
import { findUnlinkable, resolveSymbols } from "../resolve/resolve.js";
import { type Job, withJob } from "./job.js";

export interface Studied<T> {
  readonly result: T;
  readonly diagnostics: readonly Diagnostic[];
}

/** Reads the inputs and has `study` look at each slice in turn. */
export function studySlices<T>(
  settings: SelectionSettings,
  study: (slice: Slice<LoadedMember>, job: Job) => Promise<Studied<T>>,
): Promise<Studied<T[]>> {
  return withJob(settings, async (job) => {
    const inputs = await readSlices(settings, loadMembers, job.pool);
    const studied: Studied<T>[] = [];
    for (const slice of inputs.slices) studied.push(await study(slice, job));
    const diagnostics = [
      ...job.diagnostics,
      ...inputs.diagnostics,
      ...combineDiagnostics(studied.map((each) => each.diagnostics)),
    ];
    return { result: studied.map(({ result }) => result), diagnostics };
  });
}

export interface Selection {
  readonly resolution: Resolution;
  readonly rules: LinkerRules;
  /** The members that the order file names. */
  readonly listed: ReadonlySet<LoadedMember>;
  readonly diagnostics: readonly Diagnostic[];
}

/** The members that a prelink would take, in its order. A duplicate definition is no reason to stop here. */
export function selectAsMerged(slice: Slice<LoadedMember>, job: Job): Selection {
  const { settings, order, hiding, progress } = job;
  const { members } = slice;
  if (!canPrelink(slice.target)) throw unreadableCode(members[0]);
  const rules = rulesFor(slice.target);
  progress.enter("order");
  const arrangement = arrange(members, order, settings);
  progress.enter("resolve");
  const input = { ...arrangement, hiding, allowMultipleDefinition: true, rules };
  const obstacle = members.some(({ summary }) => !isLinkable(summary)) ? findUnlinkable(input) : undefined;
  if (obstacle !== undefined) throw unreadableCode(obstacle.member);
  const { resolution, ...resolving } = resolveSymbols(input);
  return {
    resolution,
    rules,
    listed: new Set(members.filter((member) => arrangement.forced.get(member) === "order-file")),
    diagnostics: [...arrangement.diagnostics, ...resolving.diagnostics],
  };
}

/** To pass over it would be to call a library sound whose code nobody has read. */
function unreadableCode({ place, summary }: LoadedMember): ArweldError {
  return new ArweldError("unsupported-input", {
    place,
    reason: `it is ${describeKind(summary)}, and arweld follows initializers only through Mach-O and ELF code`,
    remedy: "Pass a build without -flto, or leave the member out with --exclude.",
  });
}
