import { cp, readFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { merge } from "arweld";
import { afterAll, expect, test } from "vitest";
import { expectError } from "../cli/command-line.js";
import { linuxTarget } from "../support/elf/target.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { runTool } from "../support/tools.js";
import { rawArchive } from "./raw-archive.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const refusalOf = (name: string) =>
  merge({ inputs: [dir.path(name)], output: dir.path("never.a") }).then(
    () => "accepted",
    ({ code, reason }) => `${code}: ${reason}`,
  );
const LFS_POINTER = `version https://git-lfs.github.com/spec/v1\noid sha256:${"0".repeat(64)}\nsize 1234\n`;

const object = await dir.object("a.o", "int a = 1;");
await runTool("tar", ["-cf", "a.tar", "a.o"], { cwd: dir.root });
const tarball = await readFile(dir.path("a.tar"));
const dylib = dir.path("liba.dylib");
await runTool("ld64.lld", ["-arch", "x86_64", "-platform_version", "macos", "13", "13", "-dylib", object, "-o", dylib]);

test("a Git LFS pointer is named, with the remedy", async () => {
  await dir.write("liblfs.a", LFS_POINTER);
  const message = "this is a Git LFS pointer, not the file that it stands for. Fetch the file with git lfs pull.";
  await expectError(dir, ["liblfs.a"], `liblfs.a: ${message}`);
});

test.each([
  ["the file is empty", ""],
  ["this is a zip file", "PK\x03\x04\x14\0\0\0"],
  ["this is a tarball", tarball],
  ["this is a compressed file or tarball", gzipSync(tarball)],
  ["this is a compressed file or tarball", Buffer.from("fd377a585a000004", "hex")],
  ["this is a compressed file or tarball", Buffer.from("28b52ffd0458", "hex")],
  ["this is a Debian package", rawArchive([["debian-binary", "2.0\n"]])],
  ["this is a .tbd file, the stub of a dynamic library", "--- !tapi-tbd\ntbd-version: 4\n"],
  ["this is a .tbd file, the stub of a dynamic library", '{ "main_library": {}, "tapi_tbd_version": 5 }'],
  ["this is a Windows DLL or executable", "MZ\x90\0"],
  ["this is a linker script, not an archive", "/* GNU ld script\n*/\nGROUP ( libm-2.36.a libmvec.a )\n"],
  ["this is a linker script, not an archive", "INPUT(-lc++_static -lc++abi)"],
  ["this is a web page", "<!DOCTYPE html>\n<title>Not Found</title>"],
  ["this is a symbolic link that was saved as a text file", "Versions/Current/Kit"],
  ["this is neither an archive nor an object file", "int main(void) {}\n"],
])("%s (%#)", async (reason, contents) => {
  await dir.write("bad.a", contents);
  expect(await refusalOf("bad.a")).toBe(`not-a-library: ${reason}`);
});

test("a dylib and a .so are named, whatever their file names", async () => {
  await cp(dylib, dir.path("libdynamic.a"));
  expect(await refusalOf("libdynamic.a")).toBe("not-a-library: this is a dynamic library, not an object");
  const elf = await dir.for(linuxTarget("x86_64")).object("elf.o", "int a = 1;");
  await runTool("ld.lld", ["-shared", elf, "-o", dir.path("libshared.a")]);
  expect(await refusalOf("libshared.a")).toMatch(/^not-a-library: this is a shared library/);
});

test("a framework that is dynamic, a stub or without a binary is named", async () => {
  await dir.write("Kit.framework/Headers/Kit.h", "");
  expect(await refusalOf("Kit.framework")).toBe("not-a-library: the framework has no binary named Kit");
  await dir.write("Kit.framework/Kit.tbd", "--- !tapi-tbd\n");
  expect(await refusalOf("Kit.framework")).toBe("not-a-library: this is an SDK's stub of a dynamic framework");
  await runTool("llvm-lipo", ["-create", dylib, "-output", dir.path("Kit.framework/Kit")]);
  await expectError(
    dir,
    ["Kit.framework"],
    "Kit.framework: this is a dynamic framework. " +
      "Pass its static build (MACH_O_TYPE = staticlib), or ship it beside the merged library.",
  );
});

test("a Git LFS pointer in place of a thin archive's member or an Info.plist is named", async () => {
  const member = await dir.object("member.o", "int b;");
  await dir.archive("libthin.a", [member], { thin: true });
  await dir.write("member.o", LFS_POINTER);
  expect(await refusalOf("libthin.a")).toContain("this is a Git LFS pointer");
  await dir.write("A.xcframework/Info.plist", LFS_POINTER);
  expect(await refusalOf("A.xcframework")).toContain("this is a Git LFS pointer");
});
