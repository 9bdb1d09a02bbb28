import { readLinkedImages } from "../extract/linked-images.js";
import { listLoadMethods } from "../initializers/load-methods.js";
import { Program } from "../initializers/program.js";
import { describeInitializer, type InitializerReport } from "../initializers/report.js";
import { readInitializers } from "../initializers/run-order.js";
import { throwIfAborted } from "../messages/abort.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import type { LoadedMember, Slice } from "../model/member.js";
import { isLinkable } from "../model/member-kind.js";
import { demangleNames } from "../model/symbol-name.js";
import { type InspectOptions, settleInspect } from "../options/reading-options.js";
import { inspectImage } from "../report/inspect-image.js";
import { type InspectedSlice, inspectSlice } from "../report/inspect-slice.js";
import { throwHostFailure } from "./host-failures.js";
import type { Job } from "./job.js";
import { selectAsMerged, type Studied, studySlices } from "./study-slices.js";

export interface InspectReport {
  /** Those of the static libraries, which are read together, and then those of each linked image. */
  readonly slices: readonly InspectedSlice[];
  readonly diagnostics: readonly Diagnostic[];
}

export async function inspect(options: InspectOptions): Promise<InspectReport> {
  const settings = settleInspect(options);
  throwIfAborted(settings.signal);
  const { images, others } = await readLinkedImages(settings.inputs, settings.architectures).catch(throwHostFailure);
  const onlyImages = images.length > 0 && others.length === 0;
  const { result, diagnostics } = onlyImages
    ? { result: [], diagnostics: [] }
    : await studySlices({ ...settings, inputs: others }, async (slice, job) => {
        const inspected = await inspectSlice(slice, job.pool);
        const listed = settings.initializers ? await listInitializers(slice, job) : undefined;
        return { result: { ...inspected, initializers: listed?.result }, diagnostics: listed?.diagnostics ?? [] };
      });
  const slices = [...result, ...images.map((image) => inspectImage(image, settings.initializers))];
  if (settings.demangle) {
    const names = slices.flatMap((slice) => [
      ...slice.exports,
      ...slice.undefinedSymbols,
      ...(slice.initializers ?? []),
    ]);
    await demangleNames(names, settings.signal).catch(throwHostFailure);
  }
  return { slices, diagnostics };
}

async function listInitializers(slice: Slice<LoadedMember>, job: Job): Promise<Studied<InitializerReport[]>> {
  // A merge would stop at bitcode that it needs. The list of members says which those are.
  const members = slice.members.filter(({ summary }) => isLinkable(summary));
  if (!members.some(({ summary }) => summary.hasInitializers || summary.registersWithRuntime))
    return { result: [], diagnostics: [] };
  const { resolution, diagnostics } = selectAsMerged({ ...slice, members }, job);
  const initializers = await readInitializers(new Program(resolution, job.pool), false);
  const loadMethods = listLoadMethods(resolution);
  const rest = initializers.map((_, i) => describeInitializer(initializers, i, resolution, loadMethods.length));
  return { result: [...loadMethods, ...rest], diagnostics };
}
