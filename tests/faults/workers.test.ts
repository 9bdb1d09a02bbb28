import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdir, readFile, symlink, truncate } from "node:fs/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { merge } from "arweld";
import { build } from "esbuild";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { WorkerPool } from "../../src/workers/pool.js";
import { attempt } from "../support/command.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { shell, SILENT } from "./shell.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const API = fileURLToPath(new URL("../../dist/index.js", import.meta.url));
const dir = await scratchDir(MACOS_X86_64, afterAll);
// 16 MiB, which repays a worker.
const members = [1, 2, 3, 4].map((n) => [`m${n}.o`, `char table${n}[4 << 20] = {${n}};`] as const);
const job = { inputs: [await dir.library("libbig.a", members)], prelink: true, allLoad: true };
await merge({ ...job, output: dir.path("alone.a"), jobs: 1 });

async function expectUsualBytes(output: string) {
  expect((await readFile(dir.path(output))).equals(await readFile(dir.path("alone.a")))).toBe(true);
}

test.each([
  ["esm", "app.mjs"],
  ["cjs", "app.cjs"],
] as const)(
  "the API, bundled as %s, merges a large library and runs no worker.js of the app's",
  async (format, name) => {
    const options = JSON.stringify({ ...job, output: `${format}.a`, jobs: 2 });
    const contents = `import { merge } from ${JSON.stringify(API)}; merge(${options});`;
    const outfile = dir.path(format, name);
    await build({
      stdin: { contents, resolveDir: dir.root },
      bundle: true,
      platform: "node",
      format,
      outfile,
      logLevel: "error",
    });
    await dir.write(`${format}/worker.js`, 'require("node:fs").writeFileSync("ran", "");');
    expect(await attempt(process.execPath, [outfile], { cwd: dir.root })).toEqual(SILENT);
    await expectUsualBytes(`${format}.a`);
    expect(existsSync(dir.path("ran"))).toBe(false);
  },
);

test.each([
  ["esm", "app.mjs"],
  ["cjs", "app.cjs"],
] as const)(
  "the API, bundled as %s, says what to mark external for its WebAssembly, and that works",
  async (format, name) => {
    const app = await scratchDir();
    await app.library("liba.a", cxx("int sdk_open(int) { return 1; }"));
    const contents = `import { inspect, merge } from "arweld";
    const show = (job) => job.then(console.log, (error) => console.log(error.code, error.remedy));
    show(merge({ inputs: ["liba.a"], output: "out.a", keep: ["sdk_[a-z]+"] }).then(({ mode }) => mode)).then(() =>
      show(inspect({ inputs: ["liba.a"] }).then((report) => JSON.stringify(report).includes("sdk_open(int)"))));`;
    const bundleAndRun = async (external: string[]) => {
      const stdin = { contents, resolveDir: ROOT };
      await build({
        stdin,
        bundle: true,
        platform: "node",
        format,
        external,
        outfile: app.path(name),
        logLevel: "error",
      });
      return (await attempt(process.execPath, [name], { cwd: app.root, env: { NODE_PATH: "" } })).stdout;
    };
    const advice = 'missing-tool Mark "arweld" as external in the bundler, and install it beside the bundle.\n';
    expect(await bundleAndRun([])).toBe(advice + advice);
    await mkdir(app.path("node_modules"));
    await symlink(ROOT, app.path("node_modules/arweld"));
    expect(await bundleAndRun(["arweld"])).toBe("prelink\ntrue\n");
  },
);

test("a worker that fails before it is ready leaves its tasks to the calling thread", async () => {
  const pool = new WorkerPool(pathToFileURL(dir.path("missing.js")), 2, undefined);
  onTestFinished(() => pool.close());
  const started = once(process, "worker");
  pool.prepareFor(Infinity);
  const [worker] = await started;
  await new Promise((resolve) => worker.once("exit", resolve));
  expect(await pool.map({ name: "double", run: (n: number) => 2 * n }, [1, 2, 3])).toEqual([2, 4, 6]);
});

test("a job that may start no thread does without", async () => {
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
  const node = `"$NODE" --no-warnings ${flag} '--allow-fs-read=*' '--allow-fs-write=*' "$BIN"`;
  expect(await shell(dir, `${node} -j2 --prelink --all-load -o denied.a libbig.a`)).toEqual(SILENT);
  await expectUsualBytes("denied.a");
});

// macOS does not enforce the cap.
if (process.platform === "linux") {
  test("under the lowest cap on addresses that one thread fits in, two jobs work too", async () => {
    const capped = (jobs: number) =>
      `(ulimit -c 0 -v $cap; arweld -j${jobs} --prelink --all-load -o capped${jobs}.a libbig.a)`;
    // What Node itself needs differs from version to version, and a little from run to run.
    const script = `for ((cap = 1000000; cap < 4000000; cap += 200000)); do ${capped(1)} && break; done 2> /dev/null
      ((cap += 100000)); ${capped(2)}`;
    expect(await shell(dir, script)).toEqual(SILENT);
    await expectUsualBytes("capped2.a");
  });

  test("a cap that leaves no room for WebAssembly is an error whose remedy works", async () => {
    const capped = "ulimit -v 4000000; arweld -k 'table[0-9]+' -o regex.a libbig.a";
    const { status, stderr } = await shell(dir, capped);
    expect(stderr).toMatch(/^arweld: error: a regex needs WebAssembly.*\n$/);
    expect(status).toBe(1);
    expect(await shell(dir, `export ${/NODE_OPTIONS=\S+/.exec(stderr)![0]}; ${capped}`)).toEqual(SILENT);
  });

  test("a member that does not fit under the cap is an error of one line", async () => {
    await truncate(await dir.object("huge.o", "int a = 1;"), 4e9);
    const { stderr } = await shell(dir, "ulimit -v 4000000; arweld --prelink -o huge.a huge.o");
    expect(stderr).toBe("arweld: error: the job ran out of memory. Give it more, as by raising ulimit -v.\n");
  });
}
