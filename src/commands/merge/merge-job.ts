import type { InputSlices, Member, Slice, Target } from "../../model/member.js";
import { canPrelink, rulesFor } from "../../model/object-formats.js";
import type { LayoutOrder } from "../../model/ordering.js";
import { warnOfEmptyFile, warnOfEmptyPatterns } from "../../options/empty-options.js";
import { isSharedLibrary, type Settings } from "../../options/merge-settings.js";
import type { Arrangement } from "../../order/arrange.js";
import { readLayoutOrder } from "../../order/layout-order.js";
import { compileRustRegexes, type NamePattern } from "../../patterns/rust-regex.js";
import { hidesAnything } from "../../resolve/hiding-policy.js";
import type { ResolveInput } from "../../resolve/resolve.js";
import { type Job, withJob } from "../job.js";

export interface MergeJob extends Job<Settings> {
  readonly layout: LayoutOrder;
  readonly allowUndefined: readonly NamePattern[];
  /** Under `--no-undefined` with an SDK: those of some names that it does not supply. */
  readonly missingFromSystem?: (names: readonly string[], target: Target) => ReadonlySet<string>;
}

/** The job once its inputs have been found. */
export interface SliceJob extends MergeJob, Pick<InputSlices<Member>, "libraries" | "excluded"> {}

export function withMergeJob<T>(settings: Settings, work: (job: MergeJob) => Promise<T>): Promise<T> {
  return withJob(settings, async (job) => {
    const layout = await readLayoutOrder(settings);
    const allowUndefined = await compileRustRegexes(settings.allowUndefined);
    const { noUndefined, sdks } = settings;
    const system = noUndefined && sdks.length > 0 ? await import("./system-symbols.js") : undefined;
    const missingFromSystem: MergeJob["missingFromSystem"] =
      system && ((names, target) => system.missingFromSystem(names, sdks, target));
    const diagnostics = [
      ...job.diagnostics,
      ...(await warnOfEmptyFile("--symbol-order-file", settings.symbolOrderFile, layout.symbols?.entryCount ?? 0)),
      ...(await warnOfEmptyFile("--section-order-file", settings.sectionOrderFile, layout.sections?.entryCount ?? 0)),
      ...warnOfEmptyPatterns("--allow-undefined", settings.allowUndefined),
    ];
    return work({ ...job, layout, allowUndefined, missingFromSystem, diagnostics });
  });
}

/** The job in the mode that its inputs' format allows. All slices of a job have one format. */
export function withModeFor(slices: readonly Slice<Member>[], job: MergeJob): MergeJob {
  const { settings } = job;
  const lacksPrelink = slices.some(({ target }) => target.format !== undefined && !canPrelink(target));
  return lacksPrelink ? { ...job, settings: { ...settings, mode: settings.modeWithoutPrelink } } : job;
}

/** Which names get a prefix, if any do. Stripping alone keeps the members apart and renames nothing global. */
export function renamedNames({ settings: { mode, prefix }, hiding }: MergeJob): ResolveInput["renames"] {
  if (hidesAnything(hiding)) return mode === "rename" || prefix !== undefined ? "hidden" : undefined;
  return prefix === undefined ? undefined : "all";
}

export function resolveInput(arrangement: Arrangement, target: Target, job: MergeJob): ResolveInput {
  const { settings, hiding } = job;
  const { allowMultipleDefinition } = settings;
  const output = settings.mode === "rename" ? "apart" : isSharedLibrary(settings.outputKind) ? "shared" : "static";
  return {
    ...arrangement,
    hiding,
    allowMultipleDefinition,
    output,
    renames: renamedNames(job),
    rules: rulesFor(target),
  };
}
