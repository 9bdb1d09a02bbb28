import { randomUUID } from "node:crypto";
import { expect } from "vitest";
import type { Program } from "../program.js";
import type { LinkOptions, ScratchDir } from "../scratch.js";
import type { Source } from "../source.js";
import { MACHINES, type Linker } from "./machines.js";
import type { LinuxTarget } from "./target.js";

export interface EveryLinkerOptions extends LinkOptions {
  /** All that serve the processor, unless given. */
  linkers?: readonly Linker[];
}

/** Compiles `main` once, and links it with each linker. */
export async function linkWithEach(
  dir: ScratchDir,
  inputs: readonly string[],
  main: Source,
  options: EveryLinkerOptions = {},
): Promise<[Linker, Program][]> {
  const target = dir.target as LinuxTarget;
  const { flags, linkers = MACHINES[target.arch].linkers } = options;
  const object = await dir.object(`.build/${randomUUID()}/main.o`, main);
  return Promise.all(
    linkers.map(async (linker): Promise<[Linker, Program]> => [
      linker,
      await dir.for(target.with({ linker })).link([object, ...inputs], [], { flags }),
    ]),
  );
}

/** What the program prints, which must not depend on the linker. */
export async function runWithEach(...args: Parameters<typeof linkWithEach>): Promise<string> {
  const programs = await linkWithEach(...args);
  const printed = await Promise.all(programs.map(async ([linker, program]) => [linker, await program.run()]));
  const [[, first]] = printed;
  expect(printed).toEqual(programs.map(([linker]) => [linker, first]));
  return first;
}

/** A program that prints the result of `int api(void)`. */
export const PRINT_API = `int printf(const char *, ...); int api(void); int main(void) { printf("%d", api()); }`;
