import type { MergeOptions } from "arweld";
import { expect } from "vitest";
import type { ScratchDir } from "../scratch.js";
import type { Source } from "../source.js";
import { merged } from "./merged.js";

/** The tests' libraries start the names of their API with "api". */
export const KEEP_API = { keep: ["^api"] };

export const PRINT_API = `#include <stdio.h>
  int api(void);
  int main(void) { printf("%d", api()); }`;

/** What a program prints, which must not depend on `-dead_strip`. */
export async function printed(
  dir: ScratchDir,
  libraries: readonly string[],
  main: Source,
  flags: readonly string[] = [],
): Promise<string> {
  const inputs = [await dir.object("main.o", main), ...libraries];
  const runWith = async (...more: string[]) => (await dir.link(inputs, [], { flags: [...flags, ...more] })).run();
  const [whole, stripped] = await Promise.all([runWith(), runWith("-dead_strip")]);
  expect(stripped, "with -dead_strip").toBe(whole);
  return whole;
}

/** What a program prints when it is linked against the merged inputs. It must print the same against the originals. */
export async function printedAsOriginals(
  dir: ScratchDir,
  inputs: readonly string[],
  main: Source,
  options: Partial<MergeOptions> = KEEP_API,
): Promise<string> {
  const { output } = await merged(dir, inputs, options);
  const text = await printed(dir, [output], main);
  const original = await dir.link([dir.path("main.o"), ...inputs], [], { flags: ["-all_load"] });
  expect(text, "against the originals").toBe(await original.run());
  return text;
}

/** How a program ends that is linked against all of these libraries. */
export async function statusWith(dir: ScratchDir, libraries: readonly string[], main: Source) {
  return (await (await dir.link(libraries, main, { flags: ["-all_load"] })).attempt()).status;
}
