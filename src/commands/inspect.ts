import { Program } from "../initializers/program.js";
import { describeInitializer, type InitializerReport } from "../initializers/report.js";
import { readInitializers } from "../initializers/run-order.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import type { LoadedMember, Slice } from "../model/member.js";
import { FLAG, type OptionTypes, usage } from "../options/option-types.js";
import { READING_OPTION_TYPES, type ReadingOptions, settleReading } from "../options/reading-options.js";
import { demangleNames } from "../patterns/demangle.js";
import { type InspectedSlice, inspectSlice } from "../report/inspect-slice.js";
import { type ReadingJob, selectAsMerged, type Studied, studySlices } from "./study-slices.js";

export interface InspectOptions extends ReadingOptions {
  /** List the static initializers too, in the order that a merge with `orderFile` would give them. */
  readonly initializers?: boolean;
}

export interface InspectReport {
  readonly slices: readonly InspectedSlice[];
  readonly diagnostics: readonly Diagnostic[];
}

const OPTION_TYPES: OptionTypes<InspectOptions> = { ...READING_OPTION_TYPES, initializers: FLAG };

export async function inspect(options: InspectOptions): Promise<InspectReport> {
  const settings = settleReading(options, OPTION_TYPES);
  if (options.orderFile !== undefined && !options.initializers) {
    throw usage("--order-file", "it orders only the list of initializers", "Add --initializers, or drop the option.");
  }
  const { result: slices, diagnostics } = await studySlices(settings, async (slice, job) => {
    const inspected = await inspectSlice(slice, job.pool);
    const listed = options.initializers ? await listInitializers(slice, job) : undefined;
    return { result: { ...inspected, initializers: listed?.result }, diagnostics: listed?.diagnostics ?? [] };
  });
  if (options.demangle !== false) {
    const names = slices.flatMap((slice) => [
      ...slice.exports,
      ...slice.undefinedSymbols,
      ...(slice.initializers ?? []),
    ]);
    await demangleNames(names, settings.signal);
  }
  return { slices, diagnostics };
}

async function listInitializers(slice: Slice<LoadedMember>, job: ReadingJob): Promise<Studied<InitializerReport[]>> {
  // A merge would stop at bitcode that it needs. The list of members says which those are.
  const members = slice.members.filter(({ summary }) => summary.opaque === undefined);
  if (!members.some(({ summary }) => summary.hasInitializers)) return { result: [], diagnostics: [] };
  const { resolution, diagnostics } = await selectAsMerged({ ...slice, members }, job);
  const initializers = await readInitializers(new Program(resolution, job.pool), false);
  return { result: initializers.map((_, i) => describeInitializer(initializers, i, resolution)), diagnostics };
}
