import { writeAtomically } from "../../io/write-file.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import { isSharedLibrary, type Settings } from "../../options/merge-options.js";
import { type OutputSlice, packLibrary } from "../../pack/pack.js";

/** Writes an output that is one file. */
export async function writeOutput(slices: readonly OutputSlice[], settings: Settings): Promise<Diagnostic[]> {
  const { output, outputKind, signal } = settings;
  if (isSharedLibrary(outputKind)) {
    return (await import("../../toolchain/shared/shared-library.js")).writeSharedLibrary(slices, settings);
  }
  await writeAtomically(output, packLibrary(slices), signal);
  return [];
}
