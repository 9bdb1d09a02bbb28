// Error codes that the tests of their own subjects see only as printed text, which has no code in it.
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { ArweldError, createOrder, merge } from "arweld";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { WorkerPool } from "../../dist/workers/pool.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { machOLinker } from "../support/tools.js";

const dir = await scratchDir(MACOS_ARM64, afterAll);
const inputs = [await dir.library("liba.a", "int absent(void); int api(void) { return absent(); }")];
const archive = { inputs, output: dir.path("libout.a") };
const dylib = { inputs, output: dir.path("libout.dylib") };

async function expectError(job, expected) {
  await expect(job).rejects.toBeInstanceOf(ArweldError);
  await expect(job).rejects.toMatchObject(expected);
}

test("a version script that does not parse", async () => {
  const script = await dir.write("api.map", "{ global: api;");
  await expectError(merge({ ...archive, versionScripts: [script] }), {
    code: "invalid-version-script",
    place: `${script}:1`,
  });
});

test("a name that no input defines, under noUndefined", async () => {
  await expectError(merge({ ...archive, keep: ["api"], noUndefined: true }), {
    code: "undefined-symbol",
    place: "liba.a@a.o",
  });
});

test("a profile of another program", async () => {
  const profile = await dir.write("other.trace", "main\n");
  await expectError(createOrder({ profile, inputs }), { code: "no-profile", place: profile });
});

test("a linker that is not there", async () => {
  await expectError(merge({ ...dylib, linker: dir.path("ld") }), { code: "missing-tool", place: "--linker" });
});

test("a linker that refuses a flag", async () => {
  await expectError(merge({ ...dylib, linker: machOLinker(), ldflags: ["-no_such_flag"] }), {
    code: "linker-failed",
    reason: expect.stringContaining("-no_such_flag"),
  });
});

test("a worker that dies while it runs a task", async () => {
  const serve = new URL("../../dist/workers/serve.js", import.meta.url);
  const workerFile = await dir.write(
    "worker.mjs",
    `import { serveTasks } from ${JSON.stringify(serve)};
     serveTasks({ echo: async () => ({ run: () => process.exit(7) }) });`,
  );
  const pool = new WorkerPool(pathToFileURL(workerFile), 2, undefined);
  onTestFinished(() => pool.close());
  const started = once(process, "worker");
  pool.prepareFor(Infinity);
  // A worker gets no task before its first message, which says that it is ready.
  const [worker] = await started;
  await once(worker, "message");

  // This thread takes the first input, and the worker the second.
  await expectError(pool.map({ name: "echo", run: (input) => input }, [1, 2]), {
    code: "worker-failed",
    reason: expect.stringContaining("status 7"),
  });
});
