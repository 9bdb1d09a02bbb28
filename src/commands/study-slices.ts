// A merge's first stages, for the commands that stop before the link.
import { loadMembers } from "../extract/extract.js";
import { readSlices } from "../extract/read-slices.js";
import { builtInLinker } from "../link/linker.js";
import { throwIfAborted } from "../messages/abort.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import { ProgressMeter } from "../messages/progress.js";
import type { LoadedMember, Slice } from "../model/member.js";
import type { LinkerRules, Resolution } from "../model/resolution.js";
import type { Settings } from "../options/merge-options.js";
import { arrange } from "../order/arrange.js";
import { type OrderEntry, readOrderFile } from "../order/order-file.js";
import { combineDiagnostics } from "../report/merge-report.js";
import { type HidingPolicy, readHidingPolicy } from "../resolve/hiding-policy.js";
import { findUnlinkable, resolveSymbols } from "../resolve/resolve.js";
import { WorkerPool } from "../workers/pool.js";

export interface ReadingJob {
  readonly settings: Settings;
  readonly order: readonly OrderEntry[];
  readonly hiding: HidingPolicy;
  readonly pool: WorkerPool;
  readonly progress: ProgressMeter;
}

export interface Studied<T> {
  readonly result: T;
  readonly diagnostics: readonly Diagnostic[];
}

/** Reads the inputs and has `study` look at each slice in turn. */
export async function studySlices<T>(
  settings: Settings,
  study: (slice: Slice<LoadedMember>, job: ReadingJob) => Promise<Studied<T>>,
): Promise<Studied<T[]>> {
  throwIfAborted(settings.signal);
  const progress = new ProgressMeter(settings.onProgress);
  progress.enter("extract");
  const hiding = await readHidingPolicy(settings);
  const order = settings.orderFile === undefined ? [] : await readOrderFile(settings.orderFile);

  const pool = new WorkerPool(settings.jobs, settings.signal, progress);
  try {
    const inputs = await readSlices(settings, loadMembers, pool);
    const studied: Studied<T>[] = [];
    for (const slice of inputs.slices) {
      studied.push(await study(slice, { settings, order, hiding, pool, progress }));
    }
    const diagnostics = [...inputs.diagnostics, ...combineDiagnostics(studied.map((each) => each.diagnostics))];
    return { result: studied.map(({ result }) => result), diagnostics };
  } finally {
    await pool.close();
  }
}

export interface Selection {
  readonly resolution: Resolution;
  readonly rules: LinkerRules;
  /** The members that the order file names. */
  readonly listed: ReadonlySet<LoadedMember>;
  readonly diagnostics: readonly Diagnostic[];
}

/** The members that a prelink would take, in its order. A duplicate definition is no reason to stop here. */
export async function selectAsMerged(slice: Slice<LoadedMember>, job: ReadingJob): Promise<Selection> {
  const { settings, order, hiding, progress } = job;
  const { members } = slice;
  const rules = (await builtInLinker(slice.target))?.rules;
  if (rules === undefined) throw unreadableCode(members[0]);
  progress.enter("order");
  const arrangement = arrange(members, order, settings);
  progress.enter("resolve");
  const input = { ...arrangement, hiding, allowMultipleDefinition: true, rules };
  const obstacle = members.some(({ summary }) => summary.opaque) ? findUnlinkable(input) : undefined;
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
    reason: `it is ${summary.opaque}, and arweld follows initializers only through Mach-O and ELF code`,
    remedy: "Pass a build without -flto, or leave the member out with --exclude.",
  });
}
