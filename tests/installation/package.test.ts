import { cp, readdir, readFile, symlink } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { run } from "../support/command.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const dir = await scratchDir(undefined, afterAll);
const NPM_FLAGS = ["--prefer-offline", "--no-audit", "--no-fund"];

/** It also counts the tasks that workers finish, since the calling thread would quietly do them all. */
const COUNT_REPLIES = `
  const threads = require("node:worker_threads");
  const { emit } = threads.Worker.prototype;
  let done = 0;
  threads.Worker.prototype.emit = function (event, reply, ...rest) {
    if (event === "message" && reply.kind === "ready") ready();
    if (event === "message" && reply.kind === "done") done++;
    return emit.call(this, event, reply, ...rest);
  };
  // The calling thread yields between tasks. Holding it there until a worker is up takes luck out of the test.
  const timers = require("node:timers/promises");
  const { setImmediate } = timers;
  let ready;
  const started = new Promise((resolve) => (ready = resolve));
  timers.setImmediate = () => started.then(() => setImmediate());
  require("node:module").syncBuiltinESMExports();
  process.on("exit", () => console.log(done > 0 ? "workers ran" : "no worker ran"));`;

const CONSUMER = `
  import { ArweldError, inspect, merge, type MergeReport } from "arweld";
  const report: MergeReport = await merge({ inputs: ["../libsdk.a"], output: "api.a", keep: ["^sdk_[a-z]+$"], jobs: 2 });
  // @ts-expect-error: the types must be real, not any.
  const refusal: unknown = await merge({ inputs: "libsdk.a", output: "api.a" }).catch((error: unknown) => error);
  const { slices } = await inspect({ inputs: ["../open.o"] });
  console.log(report.mode, refusal instanceof ArweldError && refusal.code, slices[0].exports[0].name);`;

/** A copy, so that packing does not rebuild the dist that other tests are running. */
const checkout = dir.path("checkout");

beforeAll(async () => {
  const sources = (await readdir(ROOT)).filter((name) => ![".git", ".cache", "dist", "node_modules"].includes(name));
  for (const name of sources) await cp(join(ROOT, name), join(checkout, name), { recursive: true });
  const git = (...args: string[]) => run("git", args, { cwd: checkout });
  await git("init", "--quiet");
  await git("add", "--all");
  await git("-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--quiet", "--message=test");

  await dir.write("count-replies.cjs", COUNT_REPLIES);
  await dir.object("open.o", cxx("namespace sdk { void open(int) {} }"));
  const tables = Array.from({ length: 8 }, (_, i) => [`t${i}.o`, `const char table${i}[3 << 20] = {${i}};`] as const);
  const sum = tables.map((_, i) => `({ extern const char table${i}[]; table${i}[0]; })`).join(" + ");
  await dir.library("libsdk.a", [...tables, ["sdk.o", `int sdk_sum(void) { return ${sum}; }`]]);
});

/** It packs the build that the other tests run. Installing from git shows that `prepare` makes one from nothing. */
async function tarball() {
  await cp(join(ROOT, "dist"), join(checkout, "dist"), { recursive: true });
  // Before version 11, npm runs `prepare` in spite of --ignore-scripts.
  await symlink(join(ROOT, "node_modules"), join(checkout, "node_modules"));
  await run("npm", ["pack", "--ignore-scripts", "--pack-destination", dir.root], { cwd: checkout });
  const path = dir.path((await readdir(dir.root)).filter((name) => name.endsWith(".tgz"))[0]);
  await run(join(ROOT, "node_modules/.bin/publint"), ["run", path, "--strict"]);
  return path;
}

test.each([
  ["a tarball that passes publint", tarball],
  ["a git URL", async () => `git+${pathToFileURL(checkout).href}`],
])("installed from %s, the command and the typed API do the job, on workers", async (name, source) => {
  const cwd = dir.path(name);
  await dir.write(`${name}/package.json`, '{ "private": true, "type": "module" }');
  await dir.write(`${name}/consumer.ts`, CONSUMER);
  await run("npm", ["install", ...NPM_FLAGS, await source()], { cwd });
  const counting = (...args: string[]) => run(process.execPath, ["-r", "../count-replies.cjs", ...args], { cwd });

  // The pattern's class and the C++ name each need a package's WebAssembly.
  const merging = ["-j2", "-k", "^sdk_[a-z]+$", "-o", "command.a", "../libsdk.a"];
  expect(await counting("node_modules/.bin/arweld", ...merging)).toBe("workers ran\n");
  expect(await run("npx", ["--no", "--", "arweld", "--version"], { cwd })).toMatch(/^arweld \d/);
  expect(await run("node_modules/.bin/arweld", ["inspect", "../open.o"], { cwd })).toContain("sdk::open(int)");
  await run(join(ROOT, "node_modules/.bin/tsc"), ["--strict", "--module", "nodenext", "consumer.ts"], { cwd });
  expect(await counting("consumer.js")).toBe("prelink usage sdk::open(int)\nworkers ran\n");
  expect(await readdir(join(cwd, "node_modules/arweld/cmake"))).toContain("Arweld.cmake");

  expect((await readFile(join(cwd, "api.a"))).equals(await readFile(join(cwd, "command.a")))).toBe(true);
  const main = `#include <stdio.h>
    const char table1[] = {100}; int sdk_sum(void); int main(void) { printf("%d", sdk_sum() + table1[0]); }`;
  expect(await (await dir.link([join(cwd, "api.a")], main)).run()).toBe("128");
});
