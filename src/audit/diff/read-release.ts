// Reads one release, whatever it is: static slices, linked images, or an xcframework that has some of each.
import { loadMembers } from "../../extract/extract.js";
import { readLinkedImages } from "../../extract/linked-images.js";
import { readSlices } from "../../extract/read-slices.js";
import { SliceChoice } from "../../extract/slice-choice.js";
import { findSources } from "../../extract/sources.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { Bundle } from "../../model/member.js";
import type { InputSettings } from "../../options/input-options.js";
import type { WorkerPool } from "../../workers/pool.js";
import type { ReleaseSlice } from "./release.js";
import { ofLinkedImage, ofStaticSlice } from "./release-slices.js";

export interface Release {
  readonly path: string;
  readonly slices: readonly ReleaseSlice[];
  readonly diagnostics: readonly Diagnostic[];
}

export async function readRelease(path: string, settings: InputSettings, pool: WorkerPool): Promise<Release> {
  const sources = await findSources([path], new SliceChoice(settings.architectures));
  const bundleOf = (binary: string): Bundle | undefined => sources.find((source) => source.path === binary)?.bundle;
  const { images, others } = await readLinkedImages([path], settings.architectures);
  const slices = images.map((image) => ofLinkedImage(image, bundleOf(image.identity.path)));
  if (others.length === 0) return { path, slices, diagnostics: [] };
  const inputs = await readSlices({ ...settings, inputs: others }, loadMembers, pool);
  for (const slice of inputs.slices)
    slices.push(await ofStaticSlice(slice, bundleOf(slice.members[0].libraryPath), pool));
  return { path, slices, diagnostics: inputs.diagnostics };
}
