import pLimit from "p-limit";
import { throwIfAborted } from "./abort.js";
import { indexMembers, loadMembers } from "./extract/extract.js";
import type { MemberEntry } from "./extract/member.js";
import { scanLibraries } from "./extract/scan.js";
import { groupIntoSlices } from "./extract/slices.js";
import { type Job, type MergedSlice, prelink, repack } from "./merge-slice.js";
import { type MergeOptions, settle } from "./options.js";
import { matchGlobs } from "./order/member-globs.js";
import { readLayoutOrder } from "./order/layout-order.js";
import { readOrderFile } from "./order/order-file.js";
import { writeOutput } from "./pack/output.js";
import { ProgressMeter } from "./progress.js";
import { combineDiagnostics, type MergeReport, requireNoWarnings } from "./report/merge-report.js";
import { readHidingPolicy } from "./resolve/hiding-policy.js";
import { allInOrder } from "./workers/in-order.js";
import { WorkerPool } from "./workers/pool.js";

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
  const libraries = scanLibraries(settings.inputs, settings.architectures);
  const found = libraries.flatMap(({ entries }) => entries);
  const excluded = matchGlobs(found, "--exclude", settings.exclude);
  const entries = found.filter((entry) => !excluded.matched.has(entry));

  const pool = new WorkerPool(settings.jobs, settings.signal, progress);
  try {
    const slices = await mergeSlices(entries, { settings, libraries, order, layout, hiding, pool, progress });
    const diagnostics = [...excluded.diagnostics, ...combineDiagnostics(slices.map((slice) => slice.diagnostics))];
    if (settings.fatalWarnings) requireNoWarnings(diagnostics);
    progress.enter("write");
    diagnostics.push(...(await writeOutput(slices, settings)));
    const mode = settings.prelink ? "prelink" : "repack";
    return { output: settings.output, mode, slices: slices.map(({ report }) => report), diagnostics };
  } finally {
    await pool.close();
  }
}

async function mergeSlices(entries: readonly MemberEntry[], job: Job): Promise<MergedSlice[]> {
  const { settings, libraries, pool } = job;
  if (!settings.prelink) {
    const slices = groupIntoSlices(libraries, await indexMembers(entries, pool), settings.architectures);
    return slices.map((slice) => repack(slice, job));
  }
  const slices = groupIntoSlices(libraries, await loadMembers(entries, pool), settings.architectures);
  const limit = pLimit(SLICES_IN_FLIGHT);
  return allInOrder(slices.map((slice) => limit(() => prelink(slice, job))));
}
