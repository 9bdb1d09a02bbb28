import { readdir, readFile, stat } from "node:fs/promises";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { leavingNoTrace, OUTPUT } from "./command-line.js";

const INITIALIZER = "volatile static int ready; __attribute__((constructor)) static void start(void) { ready = 1; }";

async function libraries(target) {
  const dir = await scratchDir(target);
  const helper = { file: await dir.object("helper.o", "int absent(void); int helper(void) { return absent(); }") };
  await dir.library("liba.a", {
    "api.o":
      "int helper(void); __attribute__((weak)) int optional(void); int api(void) { return helper() + optional(); }",
    "helper.o": helper,
    "first.o": "int first = 1;",
    "forced.o": "int forced = 1;",
    "plugin.o": INITIALIZER,
    "unused.o": `int unused = 1; ${INITIALIZER}`,
    "banned.o": "int banned = 1;",
  });
  await dir.library("libb.a", { "copy.o": helper });
  await dir.write("init.order", "liba.a@first.o\n");
  return dir;
}

const JOB =
  "-q -k ^api$ --order-file init.order --force-load *@forced.o --exclude *@banned.o -o out.a liba.a libb.a".split(" ");

describe.each([
  { target: MACOS_ARM64, _: "_", slice: "arm64 macOS" },
  { target: compileOnlyTarget("riscv64-linux-gnu"), _: "", slice: "riscv64" },
])("for $target.triple", ({ target, _, slice }) => {
  test("the map says why each member is in or out, and what became of each name", async () => {
    const dir = await libraries(target);
    await arweld([...JOB, "--map", "out.map"], { cwd: dir.root });
    const text = await readFile(dir.path("out.map"), "utf8");
    expect(text.replace(/ +\d{3,} /g, " SIZE ").replace(/^ +/gm, "")).toBe(`# arweld map 1, prelink

# Slice ${slice}

## Merged: position, bytes, member, why
1 SIZE  liba.a@first.o  root: in the order file
2 SIZE  liba.a@api.o  root: defines the kept symbol ${_}api
3 SIZE  liba.a@forced.o  root: --force-load
4 SIZE  liba.a@helper.o  liba.a@api.o needs ${_}helper
5 SIZE  liba.a@plugin.o  root: has initializers, and nothing that could pull it in

## Left out: bytes, member, why
SIZE  liba.a@unused.o  nothing needs it; its initializers will not run
SIZE  libb.a@copy.o  the same bytes as liba.a@helper.o
SIZE  liba.a@banned.o  --exclude

## Kept: symbol, member
${_}api  liba.a@api.o

## Hidden: symbol, member
${_}first  liba.a@first.o
${_}forced  liba.a@forced.o
${_}helper  liba.a@helper.o

## Undefined: symbol, first member that needs it
${_}absent  liba.a@helper.o
${_}optional  liba.a@api.o  weak
`);

    const { stdout } = await arweld([...JOB, "--json", "--map", "out.json"], { cwd: dir.root });
    const { version, slices } = JSON.parse(await readFile(dir.path("out.json"), "utf8"));
    expect(version).toBe(1);
    expect(slices[0]).toMatchObject(JSON.parse(stdout).slices[0].map);
    const { size } = await stat(dir.path("helper.o"));
    const needed = { reason: "needed", symbol: `${_}helper`, neededBy: "liba.a@api.o" };
    expect(slices[0].members[3]).toEqual({ member: "liba.a@helper.o", position: 4, size, ...needed });
  });

  test.each([["--prelink"], ["--no-prelink"]])(
    "--no-undefined with %s names the member, and writes nothing",
    async (mode) => {
      const dir = await libraries(target);
      const job = (...args: string[]) =>
        arweld(["-o", OUTPUT, mode, "--map", "out.map", "--no-undefined", "liba.a", ...args], { cwd: dir.root });
      expect(await leavingNoTrace(dir, job)).toMatchObject({
        status: 1,
        stderr: `arweld: error: liba.a@helper.o: it needs "${_}absent", which no input defines. Add the library that has it or, if the app or the system supplies it, name it with --allow-undefined.\n`,
      });
      expect(await job("--allow-undefined", "^absent$")).toMatchObject({ status: 0 });
      expect(await job(await dir.library("libc.a", "int absent(void) { return 0; }"))).toMatchObject({ status: 0 });
    },
  );
});

test("a repack's map lists every member and its names", async () => {
  const dir = await libraries(MACOS_ARM64);
  const { slices } = await merge({ inputs: [dir.path("libb.a")], output: dir.path("out.a"), explain: true });
  expect(slices[0].map).toMatchObject({
    members: [{ member: "libb.a@copy.o", position: 1, reason: "repack" }],
    kept: [{ name: "_helper", member: "libb.a@copy.o" }],
    undefined: [{ name: "_absent", neededBy: "libb.a@copy.o", weak: false }],
  });
});

test.each([
  ["--map missing/out.map", 1],
  ["--map out.map --depfile missing/out.d", 1],
  ["--map liba.a", 2],
  [`--depfile ${OUTPUT}`, 2],
  ["--map same --depfile same", 2],
])("%s changes no file", async (line, status) => {
  const dir = await scratchDir();
  await dir.library("liba.a", "int a = 1;");
  const job = () => arweld(["-o", OUTPUT, "liba.a", ...line.split(" ")], { cwd: dir.root });
  expect(await leavingNoTrace(dir, job)).toMatchObject({
    status,
    stderr: expect.stringMatching(/^arweld: error: .*\n$/),
  });
});

test.each(["--map", "--depfile"])("%s may not lie in the xcframework that is replaced", async (option) => {
  const dir = await scratchDir(MACOS_ARM64);
  const inputs = [await dir.library("libmac.a", "int api;")];
  await merge({ inputs, output: dir.path("Sdk.xcframework") });
  const args = ["-o", "Sdk.xcframework", option, "Sdk.xcframework/side", ...inputs];
  expect(await arweld(args, { cwd: dir.root })).toMatchObject({
    status: 2,
    stderr: `arweld: error: ${option}: Sdk.xcframework/side lies in a folder that this job replaces. Put it beside the output.\n`,
  });
  expect(await readdir(dir.path("Sdk.xcframework"))).toEqual(["Info.plist", "macos-arm64"]);
});

test("--no-undefined leaves PowerPC's .TOC. to the final linker", async () => {
  const dir = await scratchDir(compileOnlyTarget("powerpc64le-linux-gnu"));
  await dir.library("liba.a", "int count; int api(void) { return ++count; }");
  const outcome = await arweld(["--no-undefined", "-o", OUTPUT, "liba.a"], { cwd: dir.root });
  expect(outcome).toEqual({ status: 0, stdout: "", stderr: "" });
});
