import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { attempt } from "../support/command.js";
import { HOST_ELF } from "../support/elf/target.js";
import { sectionSizes } from "../support/macho/sections.js";
import { appleTarget } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c } from "../support/source.js";
import { archiveIndex, definedGlobals, memberNames, undefinedSymbols } from "../support/symbols.js";
import { ON_MAC, runTool, tool } from "../support/tools.js";

test("a missing tool is named", () => {
  expect(() => tool("no-such-linker")).toThrow("The tests need no-such-linker");
});

test("a library has the members asked for, even under one name", async () => {
  const dir = await scratchDir();
  const library = await dir.library("libtwins.a", [
    ["twin.o", "int outside(void); static int inner; int b(void) { return outside() + inner; }"],
    ["twin.o", { file: await dir.object("other.o", "int a = 1;") }],
  ]);
  expect(await memberNames(library)).toEqual(["twin.o", "twin.o"]);
  expect(await definedGlobals(library)).toEqual(["_a", "_b"]);
  expect(await undefinedSymbols(library)).toEqual(["_outside"]);
  expect(await archiveIndex(library)).toContainEqual({ name: "_b", member: "twin.o" });
});

test.each([
  ["a header", (n) => ["n.h", `int n${n};`], '#include "n.h"'],
  ["a header in angle brackets", (n) => ["n.h", `int n${n};`], "#include <n.h>"],
  ["a header that a flag names", (n) => ["n.h", `int n${n};`], c("", ["-include", "n.h"])],
  ["included bytes", (n) => ["n.bin", `${n}`], asm('.incbin "n.bin"')],
  ["__FILE__", () => ["unused", ""], "const char *file = __FILE__;"],
  ["compressed debug info", () => ["unused", ""], c("int n;", ["-g", "-gz"])],
])("a source is compiled again in another folder if its object depends on %s", async (_, fileFor, source) => {
  const objects = [];
  for (const n of [1, 2]) {
    const dir = await scratchDir(HOST_ELF);
    await dir.write(...fileFor(n));
    objects.push(await readFile(await dir.object("a.o", source)));
  }
  expect(objects[0].equals(objects[1])).toBe(false);
});

test("a command that cannot start is an error, and later ones run", async () => {
  await expect(attempt("no-such-command", [])).rejects.toMatchObject({ code: "ENOENT" });
  expect(await attempt("sh", ["-c", "echo a; echo b >&2; exit 3"])).toEqual({
    status: 3,
    stdout: "a\n",
    stderr: "b\n",
  });
});

test.each([
  ["arm64-apple-ios15", "ios"],
  ["x86_64-apple-ios15-simulator", "iossimulator"],
  ["arm64-apple-ios15-macabi", "macCatalyst"],
])("a program for %s links", async (triple, platform) => {
  const dir = await scratchDir(appleTarget(triple));
  const program = await dir.link([], `#include <stdio.h>\nint main(void) { puts("hello"); }`);
  expect(await runTool("llvm-objdump", ["--macho", "--private-headers", program.path])).toContain(
    `platform ${platform}\n`,
  );
});

test("arm64e compiles", async () => {
  const dir = await scratchDir(appleTarget("arm64e-apple-ios15"));
  const object = await dir.object("a.o", "#include <stdio.h>\nint (*say)(const char *) = puts;");
  expect(await runTool("llvm-objdump", ["--macho", "--private-header", object])).toMatch(/ARM64 +E /);
});

test("a linker warning fails the link", async () => {
  const dir = await scratchDir();
  const newer = await dir.for(appleTarget("x86_64-apple-macos14")).object("newer.o", "int newer;");
  await expect(dir.link([newer], "int main(void) {}")).rejects.toThrow("newer");
});

test("section sizes show what dead stripping removes", async () => {
  const dir = await scratchDir();
  const main = "char used[1000] = {1}, unused[3000] = {1}; int main(void) { return used[0]; }";
  const dataSize = async (flags) => (await sectionSizes((await dir.link([], main, { flags })).path))["__DATA,__data"];
  expect(await dataSize([])).toBeGreaterThanOrEqual(4000);
  expect(await dataSize(["-dead_strip"])).toBeLessThan(1100);
});

test("an ELF library builds", async () => {
  const dir = await scratchDir(HOST_ELF);
  expect(await definedGlobals(await dir.library("libanswer.a", "int answer = 42;"))).toEqual(["answer"]);
});

test.runIf(!ON_MAC)("an ELF program runs", async () => {
  const dir = await scratchDir(HOST_ELF);
  expect(await (await dir.link([], `#include <stdio.h>\nint main(void) { puts("hello"); }`)).run()).toBe("hello\n");
});
