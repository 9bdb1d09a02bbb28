import { merge, type MergeOptions, type MergeReport } from "arweld";
import { expect } from "vitest";
import { validateMachOLibrary } from "../macho-validator/index.js";
import type { ScratchDir } from "../scratch.js";

export interface Merged {
  /** The path of the merged library. */
  output: string;
  report: MergeReport;
}

/**
 * Merges Mach-O inputs and asserts that the strict validator finds nothing wrong with the result.
 * `output` is a name within `dir`, "libmerged.a" unless given, and must not be one of the inputs.
 */
export async function merged(
  dir: ScratchDir,
  inputs: readonly string[],
  { output: name = "libmerged.a", ...options }: Partial<Omit<MergeOptions, "inputs">> = {},
): Promise<Merged> {
  const output = dir.path(name);
  const report = await merge({ ...options, inputs, output });
  const [repacked, reordered] = [report.mode === "repack", options.symbolOrderFile !== undefined];
  const changes = { repacked, reordered, renamed: report.mode === "rename", deadStripped: options.deadStrip };
  expect(await validateMachOLibrary(output, { inputs, ...changes })).toEqual([]);
  return { output, report };
}
