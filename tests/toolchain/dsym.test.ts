import { copyFile, mkdir, readdir, readFile, rm, stat } from "node:fs/promises";
import { expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { machOLinker, runTool, tool } from "../support/tools.js";
import { expectReproducible, messages, pathWith, refusal, reported } from "./tool-runs.js";

const LINK = ["-k", "^api", "--linker", machOLinker()];
const DWARF = "libsdk.dylib.dSYM/Contents/Resources/DWARF/libsdk.dylib";

function debugLibrary(dir) {
  return dir.library(`${dir.target.arch}/libsdk.a`, {
    "a.o": c("int other(void);\nstatic int step(void) { return 1; }\nint api(void) { return step() + other(); }", [
      "-g",
    ]),
    "b.o": c("static int step(void) { return 2; }\n\n\nint other(void) { return step(); }", ["-gdwarf-5"]),
  });
}

test("a universal dylib's .dSYM has its UUIDs, and each function's file and line", async () => {
  const dir = await scratchDir();
  const inputs = await Promise.all(MACOS_TARGETS.map((target) => debugLibrary(dir.for(target))));
  await dir.write("libsdk.dylib.dSYM/stale", "");
  await dir.write(DWARF, "old");
  const env = await pathWith(dir, ["dsymutil", "dsymutil"]);
  expect(await messages(dir, ["-o", "libsdk.dylib", ...LINK, ...inputs], env)).toBe("");
  for (const input of [...inputs, dir.path(".build")]) await rm(input, { recursive: true });

  expect(await readdir(dir.path("libsdk.dylib.dSYM"))).toEqual(["Contents"]);
  const [dylib, dsym] = [dir.path("libsdk.dylib"), dir.path("libsdk.dylib.dSYM")];
  const uuids = async (file) => (await runTool("llvm-dwarfdump", ["--uuid", file])).match(/UUID: \S+ \(\w+\)/g);
  expect(await uuids(dylib)).toHaveLength(2);
  expect(await uuids(dsym)).toEqual(await uuids(dylib));
  expect(await runTool("llvm-dwarfdump", ["--verify", dsym])).toContain("No errors.");
  for (const { arch } of MACOS_TARGETS) {
    const functions = (await symbols(dylib, [`--arch=${arch}`])).filter(({ name }) => /^_(api|step|other)/.test(name));
    const addresses = functions.map(({ address }) => `0x${address.toString(16)}`);
    const lines = await runTool("llvm-symbolizer", [
      `--obj=${dir.path(DWARF)}`,
      `--default-arch=${arch}`,
      ...addresses,
    ]);
    expect(lines.match(/\w\.c:\d+/g)?.sort()).toEqual(["a.c:2", "a.c:3", "b.c:1", "b.c:4"]);
  }
});

test("a dylib and its .dSYM have the same bytes in any folder", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const plist = "libsdk.dylib.dSYM/Contents/Info.plist";
  await expectReproducible(dir, [...LINK, await debugLibrary(dir)], "libsdk.dylib", DWARF, plist);
});

test("without dsymutil, a note says that there is no .dSYM; with --strip-debug, none is wanted", async () => {
  const dir = await scratchDir();
  const library = await debugLibrary(dir);
  // A copy, since dsymutil is also looked for beside the linker.
  const env = await pathWith(dir);
  await copyFile(tool("ld64.lld"), dir.path("bin/ld64.lld"));
  expect(await messages(dir, ["-o", "libsdk.dylib", library], env)).toBe(
    "arweld: note: libsdk.dylib.dSYM: there is no dsymutil on PATH, so the debug info is lost. " +
      "Install dsymutil from a recent LLVM or Xcode, or do without debug info with --strip-debug.\n",
  );
  expect(await reported(dir, ["-o", "libsdk.dylib", library], env)).toMatchObject([
    { severity: "note", code: "dsym-not-written" },
  ]);
  expect(await messages(dir, ["-o", "libsdk.dylib", "--strip-debug", ...LINK, library])).toBe("");
  expect(await readdir(dir.root)).not.toContain("libsdk.dylib.dSYM");
});

test("a dsymutil that fails costs only the .dSYM, with a warning", async () => {
  const dir = await scratchDir();
  const env = await pathWith(dir, ["dsymutil", "false"]);
  await copyFile(tool("ld64.lld"), dir.path("bin/ld64.lld"));
  expect(await reported(dir, ["-o", "libsdk.dylib", await debugLibrary(dir)], env)).toMatchObject([
    { severity: "warning", code: "dsym-not-written", reason: expect.stringContaining("ended with status 1") },
  ]);
  expect((await readdir(dir.root)).filter((name) => name.startsWith("libsdk"))).toEqual(["libsdk.dylib"]);
});

test("if the dylib cannot be written, the old .dSYM stays", async () => {
  const dir = await scratchDir();
  const library = await debugLibrary(dir);
  const old = await dir.write(DWARF, "old");
  await mkdir(dir.path("libsdk.dylib"));
  const before = await readdir(dir.root);
  const { status } = await arweld(["-o", "libsdk.dylib", ...LINK, library], { cwd: dir.root });
  expect([status, await readFile(old, "utf8"), await readdir(dir.root)]).toEqual([1, "old", before]);
});

test("a folder that is no .dSYM is not replaced, and the old dylib stays", async () => {
  const dir = await scratchDir();
  const library = await debugLibrary(dir);
  await dir.write("libsdk.dylib.dSYM/notes.txt", "");
  expect(await refusal(dir, "libsdk.dylib", [...LINK, library])).toMatch(
    /^libsdk.dylib.dSYM: the output exists and is not a .dSYM/,
  );
  expect(await readdir(dir.path("libsdk.dylib.dSYM"))).toEqual(["notes.txt"]);
});

test("an unchanged .dSYM keeps its time stamps", async () => {
  const dir = await scratchDir();
  const args = ["-o", "libsdk.dylib", ...LINK, await debugLibrary(dir)];
  await messages(dir, args);
  const { mtimeMs } = await stat(dir.path(DWARF));
  await messages(dir, args);
  expect(await stat(dir.path(DWARF))).toMatchObject({ mtimeMs });
});
