import { mkdir, readdir, readFile, symlink } from "node:fs/promises";
import type { Diagnostic } from "arweld";
import { expect } from "vitest";
import { arweld } from "../support/arweld-command.js";
import type { ScratchDir } from "../support/scratch.js";
import { runTool, tool } from "../support/tools.js";

/** A PATH that has only these tools, each as [its name there, its plain name]. */
export async function pathWith(dir: ScratchDir, ...tools: (readonly [string, string])[]): Promise<{ PATH: string }> {
  await mkdir(dir.path("bin"), { recursive: true });
  for (const [name, original] of tools) await symlink(tool(original), dir.path("bin", name));
  return { PATH: dir.path("bin") };
}

/** Runs `job` with an old `output` and an empty TMPDIR, and checks that it changes neither them nor `dir`. */
export async function withoutTrace<T>(
  dir: ScratchDir,
  output: string,
  job: (TMPDIR: string) => Promise<T>,
): Promise<T> {
  await dir.write(output, "old");
  await mkdir(dir.path("tmp"), { recursive: true });
  const before = await readdir(dir.root);
  const result = await job(dir.path("tmp"));
  expect(await readFile(dir.path(output), "utf8")).toBe("old");
  expect(await readdir(dir.root)).toEqual(before);
  expect(await readdir(dir.path("tmp"))).toEqual([]);
  return result;
}

/** The one message of a run that must fail and leave no trace. */
export async function refusal(dir: ScratchDir, output: string, args: string[], env = {}, status = 1): Promise<string> {
  const { stderr, ...rest } = await withoutTrace(dir, output, (TMPDIR) =>
    arweld(["-o", output, ...args], { cwd: dir.root, env: { ...env, TMPDIR } }),
  );
  expect(rest, stderr).toEqual({ status, stdout: "" });
  expect(stderr).toMatch(/^arweld: error: .*\n$/);
  return stderr.slice("arweld: error: ".length, -1);
}

/** What a run that must succeed prints. */
export async function messages(dir: ScratchDir, args: string[], env = {}): Promise<string> {
  const { stderr, ...rest } = await arweld(args, { cwd: dir.root, env });
  expect(rest, stderr).toEqual({ status: 0, stdout: "" });
  return stderr;
}

/** The diagnostics of a run that must succeed, as --json gives them. */
export async function reported(dir: ScratchDir, args: string[], env = {}): Promise<Diagnostic[]> {
  const { status, stdout, stderr } = await arweld(["--json", ...args], { cwd: dir.root, env });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout).diagnostics;
}

/** Runs one command in two folders, each with a TMPDIR of its own, and compares what it writes. */
export async function expectReproducible(dir: ScratchDir, args: string[], ...outputs: string[]): Promise<void> {
  const runs: Buffer[][] = [];
  for (const folder of ["one", "a second/'folder' é"]) {
    const cwd = dir.path(folder);
    await mkdir(cwd, { recursive: true });
    const { status, stderr } = await arweld(["-o", outputs[0], ...args], { cwd, env: { TMPDIR: cwd } });
    expect(status, stderr).toBe(0);
    runs.push(await Promise.all(outputs.map((name) => readFile(dir.path(folder, name)))));
  }
  outputs.forEach((name, i) => expect(runs[0][i].equals(runs[1][i]), name).toBe(true));
}

/** The values of one tag of a .so's dynamic section. */
export async function dynamicEntries(library: string, tag: "NEEDED" | "SONAME"): Promise<string[]> {
  const listing = await runTool("llvm-readelf", ["--dynamic", library]);
  return [...listing.matchAll(new RegExp(`\\(${tag}\\).*\\[(.*)\\]`, "g"))].map(([, name]) => name);
}
