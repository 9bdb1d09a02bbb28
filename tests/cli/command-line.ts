import { readdir, readFile } from "node:fs/promises";
import { expect } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { validateMachOLibrary } from "../support/macho-validator/index.js";
import type { ScratchDir } from "../support/scratch.js";

export const OUTPUT = "libout.a";
const OLD_OUTPUT = "the output of an earlier run";

/** A prelink's output is known by its member's name. */
export async function expectValidMachO(library: string): Promise<void> {
  const repacked = !(await readFile(library)).includes("merged.o\0");
  expect(await validateMachOLibrary(library, { repacked })).toEqual([]);
}

/** Runs arweld in `dir` to write a valid Mach-O `OUTPUT`, and returns what it printed, times aside. */
export async function succeeds(dir: ScratchDir, ...args: string[]): Promise<string> {
  const { stderr, ...rest } = await arweld(["-o", OUTPUT, ...args], { cwd: dir.root });
  expect(rest, stderr).toEqual({ status: 0, stdout: "" });
  await expectValidMachO(dir.path(OUTPUT));
  return stderr.replace(/^arweld: time: .*\n/m, "");
}

/** Runs `job` with an old `OUTPUT` in place, and checks that it changes nothing in `dir`. */
export async function leavingNoTrace<T>(dir: ScratchDir, job: () => Promise<T>): Promise<T> {
  const output = await dir.write(OUTPUT, OLD_OUTPUT);
  const before = await readdir(dir.root);
  const result = await job();
  expect(await readFile(output, "utf8")).toBe(OLD_OUTPUT);
  expect(await readdir(dir.root)).toEqual(before);
  return result;
}

/** Runs arweld in `dir`, which must end with `status` and this one message, and leave no trace. */
export async function expectError(dir: ScratchDir, args: string[], message: string, status = 1): Promise<void> {
  const outcome = await leavingNoTrace(dir, () => arweld(["-o", OUTPUT, ...args], { cwd: dir.root }));
  expect(outcome).toEqual({ status, stdout: "", stderr: `arweld: error: ${message}\n` });
}
