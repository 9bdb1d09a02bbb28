// Diagnostics that the tests of their own subjects see only as printed text, which has no code in it.
import { copyFile } from "node:fs/promises";
import { createOrder, merge, mergeOrders } from "arweld";
import { afterAll, expect, test } from "vitest";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { runTool } from "../support/tools.js";

const dir = await scratchDir(MACOS_ARM64, afterAll);
const library = await dir.library("liba.a", "int api(void) { return 1; }");

async function mergeSays(options) {
  return (await merge({ inputs: [library], output: dir.path("libout.a"), ...options })).diagnostics;
}

test("a line of the order file that matches no member", async () => {
  const orderFile = await dir.write("init.order", "liba.a@typo.o\n");
  expect(await mergeSays({ orderFile })).toMatchObject([
    { severity: "warning", code: "unmatched-order-entry", place: `${orderFile}:1` },
  ]);
});

test("a pattern that matches no symbol", async () => {
  expect(await mergeSays({ keep: ["api", "typo"] })).toMatchObject([
    { severity: "warning", code: "unmatched-pattern", place: expect.stringContaining("typo") },
  ]);
});

test("a glob that matches no member", async () => {
  expect(await mergeSays({ exclude: ["liba.a@typo.o"] })).toMatchObject([
    { severity: "warning", code: "unmatched-glob", place: "--exclude 'liba.a@typo.o'" },
  ]);
});

test("a member that is no object, in a prelink", async () => {
  const stray = await dir.archive("libstray.a", [await dir.write("notes.txt", "some text")]);
  expect(await mergeSays({ inputs: [library, stray], prelink: true })).toMatchObject([
    { severity: "note", code: "members-not-linkable", reason: expect.stringContaining("libstray.a@notes.txt") },
  ]);
});

test("bitcode whose symbols nothing lists, in a repack", async () => {
  // With no target, LLVM writes no symbol table.
  const bitcode = dir.path("lto.o");
  await runTool("llvm-as", [await dir.write("lto.ll", "@lto = global i32 1\n"), "-o", bitcode]);
  expect(await mergeSays({ inputs: [library, bitcode] })).toMatchObject([
    { severity: "warning", code: "member-not-indexed", place: "lto.o" },
  ]);
});

test("a framework's resources, in an xcframework", async () => {
  await dir.write("Kit.framework/icon.png", "");
  await copyFile(library, dir.path("Kit.framework/Kit"));
  expect(await mergeSays({ inputs: [dir.path("Kit.framework")], output: dir.path("Kit.xcframework") })).toMatchObject([
    { severity: "warning", code: "bundle-contents", reason: expect.stringContaining("icon.png") },
  ]);
});

test("a profile with a function that the libraries lack", async () => {
  const profile = await dir.write("run.trace", "main\napi\n");
  expect((await createOrder({ profile, inputs: [library] })).diagnostics).toMatchObject([
    { severity: "note", code: "unmatched-layout-entry", place: profile },
  ]);
});

test("two orders that contradict each other", async () => {
  const files = [await dir.write("one.order", "a\nb\n"), await dir.write("two.order", "b\na\n")];
  expect((await mergeOrders({ files })).diagnostics).toMatchObject([{ severity: "note", code: "orders-disagree" }]);
});
