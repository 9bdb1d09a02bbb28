import pLimit from "p-limit";
import { indexMembers, loadMembers } from "../../extract/extract.js";
import { type MemberReader, readSlices } from "../../extract/read-slices.js";
import { throwIfAborted } from "../../messages/abort.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import { ProgressMeter } from "../../messages/progress.js";
import type { Member, Slice } from "../../model/member.js";
import { type MergeOptions, settle } from "../../options/merge-options.js";
import { readLayoutOrder } from "../../order/layout-order.js";
import { readOrderFile } from "../../order/order-file.js";
import type { XcframeworkPlan } from "../../pack/xcframework/xcframework.js";
import { combineDiagnostics, type MergeReport, requireNoWarnings } from "../../report/merge-report.js";
import { readHidingPolicy } from "../../resolve/hiding-policy.js";
import { allInOrder } from "../../workers/in-order.js";
import { WorkerPool } from "../../workers/pool.js";
import { type Job, type MergedSlice, prelink, repack } from "./merge-slice.js";
import { writeOutput } from "./output.js";

/** While one slice is in a serial step, another keeps the workers busy. More would only hold more memory. */
const SLICES_IN_FLIGHT = 2;

/** Merges static libraries into one. Prints nothing; if it throws, the old output is untouched. */
export async function merge(options: MergeOptions): Promise<MergeReport> {
  const settings = settle(options);
  throwIfAborted(settings.signal);
  const progress = new ProgressMeter(settings.onProgress);
  progress.enter("extract");
  const hiding = await readHidingPolicy(settings);
  const order = settings.orderFile === undefined ? undefined : await readOrderFile(settings.orderFile);
  const layout = await readLayoutOrder(settings);

  const pool = new WorkerPool(settings.jobs, settings.signal, progress);
  try {
    const job = { settings, order, layout, hiding, pool, progress };
    const { slices, xcframework, filesRead, diagnostics } = settings.prelink
      ? await mergeSlices(loadMembers, prelink, job)
      : await mergeSlices(indexMembers, repack, job);
    if (settings.fatalWarnings) requireNoWarnings(diagnostics);
    const mode = settings.prelink ? "prelink" : "repack";
    const report = { output: settings.output, mode, slices: slices.map(({ report }) => report), diagnostics } as const;

    progress.enter("write");
    const write = async (): Promise<void> => {
      if (xcframework === undefined) diagnostics.push(...(await writeOutput(slices, settings)));
      else await xcframework.write(slices);
    };
    if ((settings.map ?? settings.depfile) === undefined) await write();
    else await (await import("./side-files.js")).withSideFiles(settings, report, filesRead, write);
    return report;
  } finally {
    await pool.close();
  }
}

interface Merged {
  readonly slices: readonly MergedSlice[];
  readonly xcframework?: XcframeworkPlan;
  readonly filesRead: readonly string[];
  readonly diagnostics: Diagnostic[];
}

async function mergeSlices<T extends Member>(
  read: MemberReader<T>,
  mergeSlice: (slice: Slice<T>, job: Job) => Promise<MergedSlice>,
  job: Omit<Job, "libraries" | "excluded">,
): Promise<Merged> {
  const { settings, pool } = job;
  const onePlatform = settings.outputKind !== "xcframework";
  const inputs = await readSlices({ ...settings, onePlatform }, read, pool);
  const xcframework = onePlatform
    ? undefined
    : (await import("../../pack/xcframework/xcframework.js")).planXcframework(inputs, settings);
  const { libraries, excluded } = inputs;
  const limit = pLimit(SLICES_IN_FLIGHT);
  const slices = await allInOrder(
    inputs.slices.map((slice) => limit(() => mergeSlice(slice, { ...job, libraries, excluded }))),
  );
  const ofSlices = combineDiagnostics(slices.map((slice) => slice.diagnostics));
  const diagnostics = [...inputs.diagnostics, ...ofSlices, ...(xcframework?.diagnostics ?? [])];
  const filesRead = [...libraries.flatMap(({ files }) => files), ...(xcframework?.filesRead ?? [])];
  return { slices, xcframework, filesRead, diagnostics };
}
