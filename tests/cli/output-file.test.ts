import { spawn } from "node:child_process";
import { once } from "node:events";
import { watch } from "node:fs";
import { lstat, mkdir, readdir, readFile, stat, symlink, truncate, utimes } from "node:fs/promises";
import { text } from "node:stream/consumers";
import { merge } from "arweld";
import { expect, test } from "vitest";
import { arweld, ARWELD_BIN } from "../support/arweld-command.js";
import { attempt } from "../support/command.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";
import { expectValidMachO, leavingNoTrace, OUTPUT, succeeds } from "./command-line.js";

const CANNOT_WRITE = "Check that the path names a file in a folder that exists, is writable and has room.";

test.each([[[]], [["--prelink"]]])("the output may be one of the inputs, with %j", async (flags) => {
  const dir = await scratchDir();
  await dir.library(OUTPUT, "int a = 1;");
  await dir.library("libb.a", "int b = 2;");
  await succeeds(dir, ...flags, "libb.a", OUTPUT);
  expect(await definedGlobals(dir.path(OUTPUT))).toEqual(["_a", "_b"]);
});

test("an output that is a symbolic link stays one", async () => {
  const dir = await scratchDir();
  await dir.library("liba.a", "int a = 1;");
  const real = await dir.write("store/real.a", "old");
  await symlink(real, dir.path(OUTPUT));
  await succeeds(dir, "liba.a");
  expect((await lstat(dir.path(OUTPUT))).isSymbolicLink()).toBe(true);
  await expectValidMachO(real);
});

test.each([
  ["missing/out.a", `cannot write the output: no such file or directory. ${CANNOT_WRITE}`],
  ["folder", "the output is a folder. Name the library to write, such as -o libsdk.a."],
])("the output cannot be %s", async (output, message) => {
  const dir = await scratchDir();
  await dir.library("liba.a", "int a = 1;");
  await mkdir(dir.path("folder"));
  const outcome = await leavingNoTrace(dir, () => arweld(["-o", output, "liba.a"], { cwd: dir.root }));
  expect(outcome).toEqual({ status: 1, stdout: "", stderr: `arweld: error: ${output}: ${message}\n` });
});

test("a write that fails halfway leaves the old output", async () => {
  const dir = await scratchDir();
  await dir.library("liba.a", "char table[100000] = {1};");
  const limited = ["-c", 'ulimit -f 16; exec "$@"', "sh", process.execPath, ARWELD_BIN, "-o", OUTPUT, "liba.a"];
  expect(await leavingNoTrace(dir, () => attempt("/bin/sh", limited, { cwd: dir.root }))).toEqual({
    status: 1,
    stdout: "",
    stderr: `arweld: error: ${OUTPUT}: cannot write the output: file too large. ${CANNOT_WRITE}\n`,
  });
});

test.each(["SIGINT", "SIGTERM", "SIGHUP"] as const)(
  "%s during the write removes the temporary file",
  async (signal) => {
    const dir = await scratchDir();
    // A hole, large enough that the write is far from over when the signal arrives.
    const object = await dir.object("a.o", "int a = 1;");
    await truncate(object, 2 ** 29);

    const outcome = await leavingNoTrace(dir, async () => {
      const watcher = watch(dir.root);
      const child = spawn(process.execPath, [ARWELD_BIN, "-o", OUTPUT, "a.o"], { cwd: dir.root });
      watcher.on("change", (_, name) => {
        if (!String(name).endsWith(".tmp")) return;
        watcher.close();
        child.kill(signal);
      });
      const ended = await Promise.all([once(child, "close"), text(child.stderr)]);
      watcher.close();
      return ended;
    });
    expect(outcome).toEqual([[null, signal], "arweld: error: the job was cancelled. The output was left as it was.\n"]);
  },
);

test.each([false, true])("an unchanged output keeps its time stamp, with prelink: %s", async (prelink) => {
  const dir = await scratchDir();
  const output = dir.path(OUTPUT);
  const stampAfter = async (last: number) => {
    // The change lies beyond the first part that is compared, and leaves the size as it was.
    const inputs = [await dir.library("liba.a", `char table[600000] = {[599999] = ${last}};`)];
    await merge({ inputs, output, prelink });
    const { mtimeMs } = await stat(output);
    await utimes(output, 1, 1);
    return mtimeMs;
  };
  await stampAfter(1);
  const first = await readFile(output);
  expect(await stampAfter(1)).toBe(1000);
  expect(await stampAfter(2)).toBeGreaterThan(1000);
  const changed = await readFile(output);
  expect([changed.length, changed.equals(first)]).toEqual([first.length, false]);
  expect((await readdir(dir.root)).sort()).toEqual([".build", "liba.a", OUTPUT]);
});

test("two runs onto one output leave one whole result", async () => {
  const dir = await scratchDir();
  const output = dir.path(OUTPUT);
  const inputs = await Promise.all([1, 2].map((n) => dir.library(`lib${n}.a`, `char table[${n}500000] = {${n}};`)));
  const whole: Buffer[] = [];
  for (const input of inputs) whole.push(await merge({ inputs: [input], output }).then(() => readFile(output)));
  await Promise.all([...inputs, ...inputs].map((input) => merge({ inputs: [input], output })));
  const result = await readFile(output);
  expect(whole.some((bytes) => bytes.equals(result))).toBe(true);
  expect((await readdir(dir.root)).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});
