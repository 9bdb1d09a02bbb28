// The main jobs write and print the same bytes on the newest Node LTS and on Node for Windows as on this Node.
import { createHash } from "node:crypto";
import { cp, mkdir, mkdtemp, symlink } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { entryFor, filesIn, writeManifest } from "../bundles/bundle-files.js";
import { libraryOf, THREE_OBJECTS } from "../initializers/targets.js";
import { announcing } from "../order/announcing.js";
import { HOST_ELF } from "../support/elf/target.js";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { newestLts, nodeForWindows, THIS_NODE, type Host } from "./hosts.js";

const HOSTS = [await newestLts(), await nodeForWindows(afterAll)];
const dir = await scratchDir(HOST_ELF, afterAll);

const TWICE = "inline int twice(int n) { static int calls; if (n < 0) throw n; return 2 * n + calls++; }";
const CORE = {
  "api.o": cxx(`${TWICE} int dep(); extern "C" int sdk_open() { return twice(dep()); }`, ["-g"]),
  "größe.o": announcing("größe", "int sdk_größe(void) { return 1; }"),
  "Zone.o": announcing("Zone"),
};
for (const [folder, target] of [
  ["elf", HOST_ELF],
  ["macos", MACOS_ARM64],
] as const) {
  await dir.for(target).library(`project/${folder}/libcore.a`, CORE);
  await dir.for(target).library(`project/${folder}/libdep.a`, cxx(`${TWICE} int dep() { return twice(3); }`, ["-g"]));
}
for (const [folder, target] of [
  ["device", appleTarget("arm64-apple-ios15")],
  ["simulator-arm64", appleTarget("arm64-apple-ios15-simulator")],
  ["simulator-x86_64", appleTarget("x86_64-apple-ios15-simulator")],
] as const) {
  await dir.for(target).library(`project/${folder}/libsdk.a`, "int inner = 1; int sdk_open(void) { return inner; }");
}
for (const name of ["found", "listed", "named"]) {
  await dir.for(MACOS_ARM64).library(`project/${name}/libtwin.a`, `int sdk_${name} = 1;`);
}
const bundled = await dir.for(MACOS_ARM64).library("libbundled.a", "int sdk_bundled = 1;");
await cp(bundled, dir.path("project/Twin.xcframework/macos-arm64/libtwin.a"));
await writeManifest(dir, "project/Twin.xcframework", [entryFor("macos-arm64", "libtwin.a")]);
await dir.write("project/twins.txt", "libtwin.a\r\n");
await libraryOf(dir, "project/elf/libbug.a", THREE_OBJECTS, ["-O2"]);
await dir.library("project/elf/libdebug.a", "int debug(void) { return 1; }");
await dir.library("project/new größe/libnew.a", "int dep(void) { return 2; }");
await dir.write("project/init.order", "größe.o\r\nlibcore.a@Zone.o\r\n");
await dir.write("project/link.rsp", `-Lelf -lcore -ldep -ldebug\r\n@remap.rsp\r\n`);
await dir.write(
  "project/remap.rsp",
  `--remap-inputs */libdebug.a=/dev/null --remap-inputs "elf/libdep.a=new größe/libnew.a"`,
);
// Windows lists a folder without regard to case.
for (const name of ["sdk.h", "Zone.h", "detail/größe.h"]) await dir.write(`project/include/${name}`, `// ${name}\r\n`);

// 16 MiB, which repays a worker.
const TABLES = [1, 2, 3, 4, 5, 6, 7, 8].map((n) => [`m${n}.o`, `char table${n}[2 << 20] = {${n}};`] as const);
await dir.library("libbig-elf.a", TABLES);
await dir.for(MACOS_X86_64).library("libbig-macos.a", TABLES);

// The calling thread takes tasks too, and might finish alone. It yields between them, and is held there until a worker is up.
await dir.write(
  "watch-worker.cjs",
  `const timers = require("node:timers/promises");
  const { setImmediate: nextTurn } = timers;
  let started;
  timers.setImmediate = () => nextTurn().then(() => started);
  process.once("worker", (worker) => {
    started = new Promise((resolve) => worker.once("message", resolve).once("exit", resolve));
    worker.on("message", ({ kind }) => kind === "done" && require("node:fs").writeFileSync("out/worker-answered", ""));
  });`,
);

// The API is other files than the command's bundle, and has its own way to its WebAssembly.
await symlink(fileURLToPath(new URL("../..", import.meta.url)), dir.path("arweld"));
await dir.write(
  "api.mjs",
  `import { merge } from "./arweld/dist/index.js";
  const report = await merge({ inputs: process.argv.slice(2), output: "out/lib.a", keep: ["^table[1-7]$"] });
  console.log(report.slices[0].members.join(" "));`,
);

const HIDING = "-k ^sdk_ --order-file init.order";
const WATCHING = ["--require", "../watch-worker.cjs"];

/** `writes` has each file that must appear in `out`, with some text that shows that the job did what its title says. */
const JOBS = [
  {
    title: "a repack",
    line: "-o out/lib.a elf/libcore.a elf/libdep.a",
    writes: { "lib.a": "Zone.o/" },
  },
  {
    title: "an ELF prelink that hides and orders, with its map",
    line: `${HIDING} --map out/map.txt -o out/lib.a elf/libcore.a elf/libdep.a`,
    writes: { "lib.a": "merged.o/", "map.txt": "libdep.a@dep.o" },
  },
  {
    title: "a Mach-O prelink that hides and orders, with its map as JSON",
    line: `${HIDING} --map out/map.json -o out/lib.a macos/libcore.a macos/libdep.a`,
    writes: { "lib.a": "__.SYMDEF", "map.json": "order-file" },
  },
  {
    title: "a regex that needs the WebAssembly engine",
    line: String.raw`-k (?i)^SDK_[\p{Latin}--p]+$ --all-load --map /dev/stdout -o out/lib.a elf/libcore.a elf/libdep.a`,
    writes: { "lib.a": "merged.o/" },
    prints: "sdk_größe",
  },
  ...["elf", "macos"].map((folder) => ({
    title: `a worker's share of libbig-${folder}.a`,
    nodeFlags: WATCHING,
    line: `--jobs 2 --prelink -o out/lib.a ../libbig-${folder}.a`,
    writes: { "lib.a": "table8", "worker-answered": "" },
  })),
  {
    title: "an xcframework with headers",
    line: "-k ^sdk_ --headers include -o out/SDK.xcframework device/libsdk.a simulator-arm64/libsdk.a simulator-x86_64/libsdk.a",
    writes: Object.fromEntries([
      ["SDK.xcframework/Info.plist", "<string>Headers</string>"],
      ...["ios-arm64", "ios-arm64_x86_64-simulator"].flatMap((slice) => [
        [`SDK.xcframework/${slice}/libSDK.a`, "_sdk_open"],
        ...["sdk.h", "Zone.h", "detail/größe.h"].map((name) => [`SDK.xcframework/${slice}/Headers/${name}`, ".h\r\n"]),
      ]),
    ]),
  },
  {
    title: "response files with -L, -l and --remap-inputs",
    line: "@link.rsp --map out/map.txt -o out/lib.a",
    writes: { "lib.a": "new.o/", "map.txt": "libnew.a@new.o" },
  },
  {
    title: "a report that names libraries of one name by their paths",
    line: "--json -k ^sdk_ -Lfound -ltwin --filelist twins.txt,listed named/libtwin.a Twin.xcframework -o out/lib.a",
    writes: { "lib.a": "_sdk_bundled" },
    prints: "Twin.xcframework/macos-arm64/libtwin.a@bundled.o",
  },
  {
    title: "whole archives, and hiding by library",
    line: "--keep-library elf/libcore.a elf/libdep.a -Wl,--whole-archive elf/libcore.a elf/libdebug.a -Wl,--no-whole-archive --map out/map.txt -o out/lib.a",
    writes: { "lib.a": "merged.o/", "map.txt": "libdebug.a@debug.o  root" },
  },
  {
    title: "the API",
    script: "../api.mjs",
    line: "../libbig-elf.a",
    writes: { "lib.a": "table7" },
    prints: "libbig-elf.a@m7.o\n",
  },
  { title: "inspect", line: "inspect macos/libcore.a macos/libdep.a", prints: "twice(int)" },
  { title: "order check", line: "order check elf/libbug.a", status: 1, prints: "config::limit" },
];

/** Each run has a copy of the project to itself, so that all can use the same relative paths. */
async function runOn(host: Host, { line, nodeFlags = [], script = host.bin }) {
  const cwd = await mkdtemp(dir.path("run-"));
  await cp(dir.path("project"), cwd, { recursive: true });
  await mkdir(join(cwd, "out"));
  const outcome = await host.node([...nodeFlags, script, ...line.split(" ")], { cwd });
  return { outcome, files: await filesIn(join(cwd, "out")) };
}

/** A difference between two libraries is of no use in a failure's message, and slow to work out. */
function digests(files: Record<string, string>) {
  return Object.entries(files).map(([name, bytes]) => [name, createHash("sha256").update(bytes).digest("hex")]);
}

test.each(HOSTS)("Node $version for $platform is what runs", async ({ node, platform, version }) => {
  const { stdout } = await node(["--print", "`${process.platform} ${process.versions.node}`"]);
  expect(stdout).toBe(`${platform} ${version}\n`);
});

describe("every host gives the same bytes", () => {
  test.each(JOBS)("for $title", async ({ writes = {}, prints = "", status = 0, ...job }) => {
    const here = await runOn(THIS_NODE, job);
    expect(here.outcome).toMatchObject({ status, stdout: expect.stringContaining(prints) });
    expect(Object.keys(here.files)).toEqual(Object.keys(writes).sort());
    for (const [name, text] of Object.entries(writes)) expect(here.files[name].includes(text), name).toBe(true);

    for (const host of HOSTS) {
      const there = await runOn(host, job);
      const where = `Node ${host.version} for ${host.platform}`;
      expect.soft(there.outcome, where).toEqual(here.outcome);
      expect.soft(digests(there.files), where).toEqual(digests(here.files));
    }
  });
});
