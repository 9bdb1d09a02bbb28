import { merge, type MergeOptions, type MergeReport } from "arweld";
import { expect } from "vitest";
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
): Promise<{ output: string; report: MergeReport }> {
  const report = await merge({ ...options, inputs, output: dir.path(options.output ?? "libmerged.a") });
  expect(await validateElfLibrary(report.output, { repacked: report.mode === "repack" })).toEqual([]);
  return { output: report.output, report };
}
