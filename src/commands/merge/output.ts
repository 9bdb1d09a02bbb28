import { writeAtomically } from "../../io/write-file.js";
import type { Settings } from "../../options/merge-settings.js";
import { type FinalLink, writeImage } from "../../pack/final-link.js";
import type { OutputPlan } from "../../pack/output-plan.js";
import { type OutputSlice, packLibrary } from "../../pack/pack.js";
import { packObject } from "../../pack/pack-object.js";
import { writeXcframework } from "../../pack/xcframework/xcframework.js";

export function writeOutput(
  { xcframework }: OutputPlan,
  slices: readonly OutputSlice[],
  images: readonly FinalLink[],
  { output, outputKind, signal }: Settings,
): Promise<void> {
  if (images.length > 0) return writeImage(output, images[0], signal);
  if (xcframework !== undefined) return writeXcframework(output, xcframework, slices, signal);
  return writeAtomically(output, outputKind === "object" ? packObject(slices) : packLibrary(slices), signal);
}
