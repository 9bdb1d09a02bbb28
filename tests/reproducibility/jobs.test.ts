import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { Worker } from "node:worker_threads";
import { ArweldError, merge, type MergeOptions } from "arweld";
import { afterAll, expect, test } from "vitest";
import { expectValidMachO, leavingNoTrace, OUTPUT } from "../cli/command-line.js";
import { announcing, runApi } from "../order/announcing.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";

// 88 MiB, which repays seven workers.
const COUNT = 44;
const numbers = Array.from({ length: COUNT }, (_, i) => i + 10);
const dir = await scratchDir(MACOS_X86_64, afterAll);
const link = (n: number) => `
  const char table${n}[2 << 20] = {${n}};
  int sum${n + 1}(int);
  __attribute__((weak)) int add(int a, int b) { return a + b; }
  int sum${n}(int i) { return add(table${n}[i], sum${n + 1}(i)); }`;
const library = await dir.library("libbig.a", {
  "api.o": `int sum10(int); int sum${COUNT + 10}(int i) { return i; } int api(void) { return sum10(0); }`,
  ...Object.fromEntries(numbers.map((n) => [`m${n}.o`, announcing(String(n), link(n))])),
});
const job = { inputs: [library], output: dir.path(OUTPUT) };

/**
 * Merges, and counts the workers and the tasks that they answer. The calling thread takes tasks too, so it is held
 * back while a worker is starting; otherwise it might finish alone.
 */
async function watchedMerge(options: MergeOptions, onAnswer = (): void => {}) {
  const seen = { workers: 0, ready: 0, answers: 0 };
  const holdBack = (): void => {
    if (seen.ready === seen.workers) return;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    setImmediate(holdBack);
  };
  const watch = (worker: Worker): void => {
    let ready = false;
    const markReady = (): void => {
      if (!ready) seen.ready++;
      ready = true;
    };
    if (seen.workers++ === 0) setImmediate(holdBack);
    worker.on("exit", markReady).on("message", ({ kind }) => {
      if (kind === "ready") return markReady();
      seen.answers++;
      onAnswer();
    });
  };
  process.on("worker", watch);
  const result = await merge(options).catch((error) => error);
  process.off("worker", watch);
  return { ...seen, result };
}

test.each([
  ["prelink", { keep: ["^api$"] }],
  ["repack", {}],
])("a %s gives the same bytes on 1, 2 and 8 threads", async (mode, options) => {
  const digests = new Set<string>();
  for (const jobs of [1, 2, 8]) {
    const { workers, answers, result } = await watchedMerge({ ...job, ...options, jobs });
    expect(result).toMatchObject({ mode });
    expect({ workers, worked: answers > 0 }).toEqual({ workers: jobs - 1, worked: jobs > 1 });
    digests.add(
      createHash("sha256")
        .update(await readFile(job.output))
        .digest("hex"),
    );
  }
  expect(digests.size).toBe(1);
  await expectValidMachO(job.output);
  expect(await runApi(dir, job.output)).toBe(`${numbers.join(" ")} ${numbers.reduce((sum, n) => sum + n)}`);
});

test("a small job starts no worker", async () => {
  const { workers, result } = await watchedMerge({ ...job, exclude: ["*@m*"], prelink: true, jobs: 8 });
  expect({ workers, mode: result.mode }).toEqual({ workers: 0, mode: "prelink" });
});

test("the first damaged member is the one named, whichever thread meets it", async () => {
  const bytes = await readFile(library);
  for (const n of numbers.slice(COUNT / 2)) {
    const header = bytes.indexOf("\xcf\xfa\xed\xfe", bytes.indexOf(`m${n}.o`), "latin1");
    bytes.writeUInt32LE(0xffffffff, header + 20);
  }
  const inputs = [await dir.write("libdamaged.a", bytes)];
  for (const jobs of [1, 4]) {
    const { result } = await leavingNoTrace(dir, () => watchedMerge({ ...job, inputs, jobs }));
    expect(result).toBeInstanceOf(ArweldError);
    expect(result).toMatchObject({ code: "malformed-input", place: "libdamaged.a@m32.o" });
  }
});

test("a signal stops a job whose workers are busy", async () => {
  const controller = new AbortController();
  const options = { ...job, prelink: true, jobs: 2, signal: controller.signal };
  const { result } = await leavingNoTrace(dir, () => watchedMerge(options, () => controller.abort()));
  expect(result).toMatchObject({ code: "aborted" });
});

test("a worker that dies fails the job, and leaves the old output", async () => {
  const workers: Worker[] = [];
  process.once("worker", (worker) => workers.push(worker));
  const options = { ...job, prelink: true, jobs: 2 };
  const { result } = await leavingNoTrace(dir, () => watchedMerge(options, () => void workers[0].terminate()));
  expect(result).toMatchObject({ code: "worker-failed", remedy: expect.stringContaining("--jobs 1") });
});
