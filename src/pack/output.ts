import type { Diagnostic } from "../diagnostics.js";
import { ArweldError } from "../errors.js";
import type { Settings } from "../options.js";
import { type OutputSlice, packLibrary } from "./pack.js";
import { writeAtomically } from "./write-file.js";

/** Writes an output that is one file. */
export async function writeOutput(slices: readonly OutputSlice[], settings: Settings): Promise<Diagnostic[]> {
  const { output, outputKind, signal } = settings;
  if (outputKind !== "archive") {
    throw new ArweldError("usage", {
      place: output,
      reason: "arweld writes only static libraries",
      remedy: "Name the output *.a.",
    });
  }
  await writeAtomically(output, packLibrary(slices), signal);
  return [];
}
