// What only Windows has: drive letters, backslashes, and names that differ in case alone.
import { readdir, readFile } from "node:fs/promises";
import { afterAll, expect, test } from "vitest";
import { filesIn } from "../bundles/bundle-files.js";
import { SILENT } from "../faults/shell.js";
import { HOST_ELF } from "../support/elf/target.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir, type ScratchDir } from "../support/scratch.js";
import { runTool } from "../support/tools.js";
import { windowsPath } from "../support/wine.js";
import { nodeForWindows, THIS_NODE } from "./hosts.js";

const windows = await nodeForWindows(afterAll);

const onWindows = (dir: ScratchDir, ...args: string[]) => windows.node([windows.bin, ...args], { cwd: dir.root });
const onLinux = (dir: ScratchDir, ...args: string[]) => THIS_NODE.node([THIS_NODE.bin, ...args], { cwd: dir.root });

async function withLibraries(target = HOST_ELF) {
  const dir = await scratchDir(target);
  for (const name of ["core", "debug"]) await dir.library(`libs/lib${name}.a`, `int ${name}(void) { return 1; }`);
  return dir;
}

test("a remapping that is written with slashes drops a library that -l finds", async () => {
  const dir = await withLibraries();
  const line = ["-Llibs", "-lcore", "-ldebug", "--remap-inputs", "*/libdebug.a=/dev/null"];
  expect(await onLinux(dir, "-o", "linux.a", ...line)).toEqual(SILENT);
  expect(await onWindows(dir, "-o", "windows.a", ...line)).toEqual(SILENT);
  expect(await runTool("llvm-ar", ["t", dir.path("windows.a")])).toBe("core.o\n");
  expect(await readFile(dir.path("windows.a"))).toEqual(await readFile(dir.path("linux.a")));
});

test.each([
  ["an input", "libs/LIBCORE.A"],
  ["an output that is yet to be written", "OUT.A"],
])("a map whose name differs only in case from that of %s is refused", async (_, map) => {
  const dir = await withLibraries();
  const before = await filesIn(dir.root);
  expect(await onWindows(dir, "-o", "out.a", "libs/libcore.a", "--map", map)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`${map} is another of this job's files`),
  });
  expect(await filesIn(dir.root)).toEqual(before);
});

test("paths with a drive and backslashes work in a response file, a file list and a thin archive", async () => {
  const dir = await withLibraries();
  await dir.object("objects/thin.o", "int thin(void) { return 1; }");
  await runTool("llvm-ar", ["qcsT", "libs/libthin.a", "objects/thin.o"], { cwd: dir.root });
  await dir.write("inputs.txt", "libs\\libthin.a\r\n");
  const libs = windowsPath(dir.path("libs"));
  const response = `"${libs}\\libcore.a" -L "${libs}" -ldebug --filelist inputs.txt -o libs\\windows.a\r\n`;
  // This is how Windows PowerShell and MSBuild write text.
  await dir.write("link.rsp", Buffer.from(`\ufeff${response}`, "utf16le"));

  expect(await onWindows(dir, "@link.rsp")).toEqual(SILENT);
  expect(await onLinux(dir, "libs/libcore.a", "libs/libdebug.a", "libs/libthin.a", "-o", "linux.a")).toEqual(SILENT);
  expect(await readFile(dir.path("libs/windows.a"))).toEqual(await readFile(dir.path("linux.a")));
});

test("an order file tells libraries of one name apart by their folders, however their paths are spelled", async () => {
  const dir = await scratchDir(HOST_ELF);
  for (const name of ["x", "x1", "y"]) await dir.library(`${name}/libinit.a`, `int ${name}(void) { return 1; }`);
  await dir.write("init.order", "y/libinit.a@init.o\n");
  // A slash sorts before "1", and a backslash after it.
  const job = (name: string) => ["--order-file", "init.order", "-o", `${name}.a`, "x1/libinit.a"];
  expect(await onLinux(dir, ...job("linux"), "x/libinit.a", "y/libinit.a")).toEqual(SILENT);
  expect(await onWindows(dir, ...job("windows"), "x\\libinit.a", windowsPath(dir.path("y/libinit.a")))).toEqual(SILENT);
  expect(await readFile(dir.path("windows.a"))).toEqual(await readFile(dir.path("linux.a")));
});

test("a library can replace its own input, and NUL takes the map", async () => {
  const dir = await withLibraries();
  expect(await onWindows(dir, "-o", "libs\\libcore.a", "libs\\libcore.a", "libs\\libdebug.a", "--map", "NUL")).toEqual(
    SILENT,
  );
  expect(await runTool("llvm-ar", ["t", dir.path("libs/libcore.a")])).toBe("core.o\ndebug.o\n");
  expect(await readdir(dir.path("libs"))).toEqual(["libcore.a", "libdebug.a"]);
});

test("an xcframework is read, and replaced by a changed one", async () => {
  const dir = await withLibraries(MACOS_ARM64);
  await dir.write("include/sdk/core.h", "int core(void);\n");
  for (const name of ["linux", "windows"]) {
    const first = ["--headers", "include", "-o", `${name}/SDK.xcframework`, "libs/libcore.a"];
    await dir.write(`${name}/beside`, "");
    expect(await onLinux(dir, ...first)).toEqual(SILENT);
  }
  const again = (bundle: string) => ["-o", bundle, bundle, "libs/libdebug.a"];
  expect(await onLinux(dir, ...again("linux/SDK.xcframework"))).toEqual(SILENT);
  expect(await onWindows(dir, ...again("windows\\SDK.xcframework\\"))).toEqual(SILENT);
  expect(await filesIn(dir.path("windows"))).toEqual(await filesIn(dir.path("linux")));
});

test("a depfile keeps the colon of a drive", async () => {
  const dir = await withLibraries();
  expect(await onWindows(dir, "--depfile", "out.d", "-o", "out.a", "libs/libcore.a")).toEqual(SILENT);
  const input = windowsPath(dir.path("libs/libcore.a"));
  expect(await readFile(dir.path("out.d"), "utf8")).toBe(`out.a: \\\n  ${input}\n\n${input}:\n`);
});
