// A merge, stage by stage. merge-slice.ts has the stages that each slice goes through on its own.
import { readSlices } from "../../extract/read-slices.js";
import { requireNoWarnings } from "../../messages/combine-diagnostics.js";
import type { Member } from "../../model/member.js";
import type { MergeOptions } from "../../options/merge-options.js";
import { settleMerge } from "../../options/merge-settings.js";
import { planOutput } from "../../pack/output-plan.js";
import { buildReport, type MergeReport } from "../../report/merge-report.js";
import { withFinalLink } from "./final-link.js";
import { tellApp } from "./left-to-app.js";
import { type MergeJob, withMergeJob, withModeFor } from "./merge-job.js";
import { LOADED, mergeSlices, REPACK, type SliceMerger } from "./merge-slice.js";
import { packOutput } from "./output.js";
import { prefixHeaderOf, searchedResources, withSideFiles } from "./side-files.js";

/** Merges static libraries into one. Prints nothing; if it throws, the old output is untouched. */
export async function merge(options: MergeOptions): Promise<MergeReport> {
  const settings = settleMerge(options);
  return withMergeJob(settings, (job) => (settings.mode === "repack" ? run(REPACK, job) : run(LOADED, job)));
}

async function run<T extends Member>(merger: SliceMerger<T>, asked: MergeJob): Promise<MergeReport> {
  const onePlatform = asked.settings.wrapper?.kind !== "xcframework";
  const inputs = await readSlices({ ...asked.settings, onePlatform }, merger.read, asked.pool);
  const job = withModeFor(inputs.slices, asked);
  const { settings, progress } = job;
  const plan = planOutput(inputs, settings);
  const merged = await mergeSlices(inputs, merger, job);
  return withFinalLink(merged.slices, job, async (linked) => {
    progress.enter("write");
    const packed = await packOutput(plan, inputs, merged.slices, linked.images, settings);
    const header = prefixHeaderOf(merged.slices, job);
    const report = buildReport(settings, merged.slices, [
      job,
      inputs,
      merged,
      plan,
      packed,
      linked,
      header,
      tellApp(settings),
    ]);
    if (settings.fatalWarnings) requireNoWarnings(report.diagnostics);
    const filesRead = [...packed.filesRead, ...(await searchedResources(merged.slices, inputs.libraries, settings))];
    await withSideFiles(settings, report, header?.text, filesRead, packed.write);
    return report;
  });
}
