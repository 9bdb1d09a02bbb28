import { merge, type MergeOptions } from "arweld";
import { expect } from "vitest";
import type { Merged } from "../macho/merged.js";
import type { ScratchDir } from "../scratch.js";
import { validateElfLibrary } from "./validator/index.js";

/**
 * Merges ELF inputs and asserts that the validator finds nothing wrong with the result.
 * `output` is a name within `dir`, "libmerged.a" unless given; its path is returned.
 */
export async function merged(
  dir: ScratchDir,
  inputs: readonly string[],
  options: Partial<Omit<MergeOptions, "inputs">> = {},
): Promise<Merged> {
  const report = await merge({ ...options, inputs, output: dir.path(options.output ?? "libmerged.a") });
  expect(await validateElfLibrary(report.output, { repacked: report.mode === "repack" })).toEqual([]);
  return { output: report.output, report };
}
