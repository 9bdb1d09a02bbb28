import { basename, dirname, extname, join } from "node:path";
import { clashes, type ClashReport, merge } from "arweld";
import { expect } from "vitest";
import type { ScratchDir } from "../support/scratch.js";

/** Merges each library with the options of all its cures, checks that no clash is left, and returns the new link line. */
export async function cured(
  dir: ScratchDir,
  inputs: readonly string[],
  { findings }: ClashReport,
  { fatalWarnings = true } = {},
): Promise<string[]> {
  const cures = findings.flatMap((finding) => finding.cures);
  expect(cures).not.toEqual([]);
  const outputs: string[] = [];
  for (const [i, input] of inputs.entries()) {
    const options = {};
    for (const cure of cures.filter(({ library }) => library === input)) {
      for (const [name, value] of Object.entries(cure.options)) {
        options[name] = Array.isArray(value) ? [...new Set([...(options[name] ?? []), ...value])] : value;
      }
    }
    if (Object.keys(options).length === 0) {
      outputs.push(input);
      continue;
    }
    const folder = dirname(await dir.write(`cured-${i}/empty`, ""));
    const output = join(folder, extname(input) === ".o" ? "lib.a" : basename(input));
    await merge({ inputs: [input], output, ...options, fatalWarnings });
    outputs.push(output);
  }
  expect((await clashes({ inputs: outputs })).findings).toEqual([]);
  return outputs;
}

/** For a compiler driver with GNU's options. */
export const wholeArchives = (inputs: readonly string[]) => [
  "-Wl,--whole-archive",
  ...inputs,
  "-Wl,--no-whole-archive",
];

/** The sorted symbols of the findings that fail the link. */
export function failingSymbols({ findings }: ClashReport): string[] {
  return findings
    .flatMap(({ effect, names }) => (effect === "fails-link" ? names.map(({ symbol }) => symbol) : []))
    .sort();
}

/** The sorted symbols that a failed link calls duplicates, in the words of lld or of ld64. It must not demangle them. */
export async function reportedDuplicates(link: Promise<unknown>): Promise<string[]> {
  const { message } = await link.then(
    () => new Error(),
    (error) => error,
  );
  const found = [...message.matchAll(/duplicate symbol(?:: | ')([^\s']+)/g)].map(([, symbol]) => symbol);
  return [...new Set(found)].sort();
}
