// The merged slices as the file or folder that the output's name asks for.
import { writeAtomically } from "../../io/write-file.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { InputSlices, Member } from "../../model/member.js";
import type { Settings } from "../../options/merge-settings.js";
import { makeBundle, writeBundle, zipBundle } from "../../pack/bundle.js";
import { type FinalLink, writeImage } from "../../pack/final-link.js";
import type { OutputPlan } from "../../pack/output-plan.js";
import { packLibrary } from "../../pack/pack.js";
import { packObject } from "../../pack/pack-object.js";
import { buildsByPlatform, type BuiltSlice } from "../../pack/platform-build.js";
import { checksumOf } from "../../pack/zip.js";

/** An output that is ready to be written. */
export interface PackedOutput {
  /** The libraries, headers and resources that go into it. */
  readonly filesRead: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
  /** A zip's. */
  readonly checksum?: string;
  readonly write: () => Promise<void>;
}

export async function packOutput(
  plan: OutputPlan,
  inputs: InputSlices<Member>,
  slices: readonly BuiltSlice[],
  images: readonly FinalLink[],
  settings: Settings,
): Promise<PackedOutput> {
  const libraryFiles = inputs.libraries.flatMap(({ files }) => files);
  if (plan.bundle === undefined) {
    return { filesRead: libraryFiles, diagnostics: [], write: () => writeBinary(slices, images, settings) };
  }
  const bundle = await makeBundle(plan.bundle, buildsByPlatform(plan.bundle, inputs, slices, images), settings);
  const { sources, diagnostics } = bundle;
  const filesRead = [...libraryFiles, ...sources.map(({ range }) => range.file.path)];
  if (!settings.zipped) return { filesRead, diagnostics, write: () => writeBundle(bundle, settings) };
  const zip = await zipBundle(bundle, settings);
  const write = (): Promise<void> => writeAtomically(settings.output, [zip], settings.signal);
  return { filesRead, diagnostics, checksum: checksumOf(zip), write };
}

function writeBinary(
  slices: readonly BuiltSlice[],
  images: readonly FinalLink[],
  { output, outputKind, signal }: Settings,
): Promise<void> {
  if (images.length > 0) return writeImage(output, images[0], signal);
  return writeAtomically(output, outputKind === "object" ? packObject(slices) : packLibrary(slices), signal);
}
