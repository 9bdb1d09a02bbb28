import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, watch } from "node:fs";
import { lstat, mkdir, readdir, rm, stat, symlink, truncate, utimes } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, beforeEach, expect, test } from "vitest";
import { arweld, ARWELD_BIN } from "../support/arweld-command.js";
import { attempt } from "../support/command.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { filesIn, identifiersIn } from "./bundle-files.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const folder = dir.path("out");
const output = dir.path("out/Sdk.xcframework");
const intel = await dir.library("libintel.a", "char table[100000] = {1};");
const arm = await dir.for(MACOS_ARM64).library("libarm.a", "char table[100000] = {2};");
beforeEach(async () => {
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder);
});

async function leavingNoTrace<T>(job: () => Promise<T>): Promise<T> {
  const snapshot = async () => [await readdir(folder), await filesIn(folder)];
  const before = await snapshot();
  const result = await job();
  expect(await snapshot()).toEqual(before);
  return result;
}

test("an old xcframework is replaced whole, as is an empty folder", async () => {
  await mkdir(output);
  await merge({ inputs: [intel], output });
  await merge({ inputs: [arm], output });
  expect(Object.keys(await filesIn(folder))).toEqual([
    "Sdk.xcframework/Info.plist",
    "Sdk.xcframework/macos-arm64/libSdk.a",
  ]);
});

test("an output that is a symbolic link stays one", async () => {
  await mkdir(`${folder}/store`);
  await symlink("store", output);
  for (const input of [intel, arm]) await merge({ inputs: [input], output: `${output}/` });
  expect((await lstat(output)).isSymbolicLink()).toBe(true);
  expect(await identifiersIn(`${folder}/store`)).toEqual(["macos-arm64"]);
});

test.each(["Sdk.xcframework", "Sdk.xcframework/notes.txt", "Sdk.xcframework/Info.plist"])(
  "what is no xcframework is never replaced: %s",
  async (file) => {
    await dir.write(`out/${file}`, "<plist><dict/></plist>");
    expect(await leavingNoTrace(() => arweld(["-o", "Sdk.xcframework", intel], { cwd: folder }))).toEqual({
      status: 1,
      stdout: "",
      stderr:
        "arweld: error: Sdk.xcframework: the output exists and is not an xcframework, so arweld will not replace it. " +
        "Move or delete it, or name another output.\n",
    });
  },
);

test("a folder that appears during the merge is not replaced either", async () => {
  const onProgress = ({ stage }: { stage: string }) => {
    if (stage === "write") mkdirSync(`${output}/mine`, { recursive: true });
  };
  await expect(merge({ inputs: [intel], output, onProgress })).rejects.toMatchObject({ code: "unwritable-output" });
  expect(await readdir(folder, { recursive: true })).toEqual(["Sdk.xcframework", "Sdk.xcframework/mine"]);
});

test("the output's own folder must exist", async () => {
  await expect(merge({ inputs: [intel], output: `${folder}/missing/Sdk.xcframework` })).rejects.toMatchObject({
    reason: "cannot write the output: no such file or directory",
  });
});

test("a write that fails halfway leaves the old output", async () => {
  await merge({ inputs: [arm], output });
  const limited = ["-c", 'ulimit -f 16; exec "$@"', "sh", process.execPath, ARWELD_BIN, "-o", output, intel];
  expect(await leavingNoTrace(() => attempt("/bin/sh", limited))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("cannot write the output: file too large"),
  });
});

test.each(["SIGINT", "SIGTERM"] as const)("%s during the write leaves the old output", async (signal) => {
  await merge({ inputs: [arm], output });
  // A hole, large enough that the write is far from over when the signal arrives.
  await truncate(await dir.write("include/huge.h", ""), 2 ** 30);
  const ending = await leavingNoTrace(async () => {
    const watcher = watch(folder);
    const child = spawn(process.execPath, [ARWELD_BIN, "-o", output, "--headers", dir.path("include"), intel]);
    watcher.once("change", () => child.kill(signal));
    return once(child, "close").finally(() => watcher.close());
  });
  expect(ending).toEqual([null, signal]);
});

test("several runs onto one output leave one whole result", async () => {
  const whole: object[] = [];
  for (const input of [intel, arm]) whole.push(await merge({ inputs: [input], output }).then(() => filesIn(folder)));
  const outcomes = await Promise.all([intel, arm, intel, arm].map((input) => arweld(["-o", output, input])));
  expect(outcomes.map(({ stderr }) => stderr)).toEqual(["", "", "", ""]);
  expect(whole).toContainEqual(await filesIn(folder));
  expect(await readdir(folder)).toEqual(["Sdk.xcframework"]);
});

test("an unchanged xcframework keeps its time stamps, and any change is written", async () => {
  const paths = [output, `${output}/Info.plist`, `${output}/macos-x86_64/libSdk.a`];
  const isKept = async () => {
    await merge({ inputs: [intel], output, headers: dir.path("headers") });
    const stamps = await Promise.all(paths.map(async (path) => (await stat(path)).mtimeMs));
    for (const path of paths) await utimes(path, 1, 1);
    return stamps.every((stamp) => stamp === 1000);
  };
  const extra = await dir.write("headers/extra.h", "");
  await dir.write("headers/api.h", "one");
  await isKept();
  expect(await isKept()).toBe(true);
  await dir.write("headers/api.h", "two");
  expect(await isKept()).toBe(false);
  await rm(extra);
  expect(await isKept()).toBe(false);
  expect(await filesIn(`${output}/macos-x86_64/Headers`)).toEqual({ "api.h": "two" });
  expect(await readdir(folder)).toEqual(["Sdk.xcframework"]);
});
