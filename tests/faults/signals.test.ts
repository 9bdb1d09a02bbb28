import { spawn } from "node:child_process";
import { once } from "node:events";
import { open } from "node:fs/promises";
import { merge } from "arweld";
import { expect, onTestFinished, test } from "vitest";
import { leavingNoTrace, OUTPUT } from "../cli/command-line.js";
import { ARWELD_BIN } from "../support/arweld-command.js";
import { run } from "../support/command.js";
import type { ScratchDir } from "../support/scratch.js";
import { withLibrary } from "./shell.js";

function start(dir: ScratchDir, args: string[]) {
  const child = spawn(process.execPath, [ARWELD_BIN, "-o", OUTPUT, ...args], { cwd: dir.root });
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

/** A library whose map is far more than a pipe holds. */
async function withLongMap() {
  const dir = await withLibrary();
  await dir.library("liblong.a", Array.from({ length: 300 }, (_, i) => `int v${i}${"x".repeat(4000)} = 1;`).join(""));
  return dir;
}

test.each([
  ["SIGINT", ["--order-file", "pipe"]],
  ["SIGTERM", ["--exported-symbols-list", "pipe"]],
  ["SIGHUP", ["@pipe"]],
] as const)("%s ends a run that waits for %j", async (signal, args) => {
  const dir = await withLibrary();
  await run("mkfifo", [dir.path("pipe")]);
  await leavingNoTrace(dir, async () => {
    const child = start(dir, [...args, "liba.a"]);
    // This returns once arweld has opened the other end.
    const pipe = await open(dir.path("pipe"), "w");
    child.kill(signal);
    expect(await once(child, "exit").finally(() => pipe.close())).toEqual([null, signal]);
  });
});

test.each(["--exclude", "--force-load"])(
  "a signal ends a run that is matching a glob of %s without end",
  async (option) => {
    const dir = await withLibrary();
    await dir.library("long.a", { [`${"a".repeat(240)}.o`]: "int a = 1;" });
    await run("mkfifo", [dir.path("pipe")]);
    await leavingNoTrace(dir, async () => {
      const child = start(dir, ["--order-file", "pipe", option, "long.a@*a*a*a*a*a*[b]", "long.a"]);
      await (await open(dir.path("pipe"), "w")).close();
      // The match starts within milliseconds of that. A signal that came sooner would have to end the run too.
      setTimeout(() => child.kill("SIGTERM"), 500);
      expect(await once(child, "exit")).toEqual([null, "SIGTERM"]);
    });
  },
);

test("a signal ends a run whose map nobody reads", async () => {
  const dir = await withLongMap();
  await leavingNoTrace(dir, async () => {
    const child = start(dir, ["--prelink", "--map", "/dev/stdout", "--depfile", "out.d", "liblong.a"]);
    await once(child.stdout, "readable");
    child.kill("SIGTERM");
    expect(await once(child, "exit")).toEqual([null, "SIGTERM"]);
  });
});

test("the API's signal stops a job whose map nobody reads, and the API handles no signal of the process", async () => {
  const dir = await withLongMap();
  const map = dir.path("pipe");
  await run("mkfifo", [map]);
  const handlers = () => ["SIGINT", "SIGTERM", "SIGHUP"].map((name) => process.listenerCount(name));
  const before = handlers();
  await leavingNoTrace(dir, async () => {
    const controller = new AbortController();
    const options = { inputs: [dir.path("liblong.a")], output: dir.path(OUTPUT), prelink: true, map };
    const job = merge({ ...options, signal: controller.signal });
    const pipe = await open(map, "r");
    expect(handlers()).toEqual(before);
    controller.abort();
    await expect(job).rejects.toMatchObject({ code: "aborted" });
    await pipe.close();
  });
});
