// Reads one release, whatever it is: static slices, linked images, or an xcframework that has some of each.
import { readLinkedImages } from "../../extract/linked-images.js";
import { SliceChoice } from "../../extract/slice-choice.js";
import { findSources } from "../../extract/sources.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { Bundle } from "../../model/member.js";
import { identifySlice } from "../../model/slice-identity.js";
import type { InputSettings } from "../../options/input-options.js";
import type { WorkerPool } from "../../workers/pool.js";
import { readAlone } from "../read-alone.js";
import type { SliceSource } from "./release.js";

export interface Release {
  readonly path: string;
  readonly slices: readonly SliceSource[];
  readonly diagnostics: readonly Diagnostic[];
}

export async function readRelease(path: string, settings: InputSettings, pool: WorkerPool): Promise<Release> {
  const sources = await findSources([path], new SliceChoice(settings.architectures));
  const bundleOf = (binary: string): Bundle | undefined => sources.find((source) => source.path === binary)?.bundle;
  const { images, others } = await readLinkedImages([path], settings.architectures);
  const slices = images.map((image): SliceSource => {
    const { format, architecture, platforms } = image;
    return { identity: { format, architecture, platforms }, image, bundle: bundleOf(image.identity.path) };
  });
  if (others.length === 0) return { path, slices, diagnostics: [] };
  const inputs = await readAlone(path, { ...settings, inputs: others }, pool);
  for (const archive of inputs.slices) {
    slices.push({ identity: identifySlice(archive.target), archive, bundle: bundleOf(archive.members[0].libraryPath) });
  }
  return { path, slices, diagnostics: inputs.diagnostics };
}
