import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { expectError } from "../cli/command-line.js";
import { runApi } from "../order/announcing.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, objc } from "../support/source.js";
import { archiveIndex, memberNames } from "../support/symbols.js";
import { runTool } from "../support/tools.js";
import { rawArchive } from "./raw-archive.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const output = dir.path("merged.a");
const WINDOWS = "x86_64-pc-windows-msvc";
const LONG_NAME = "a member with a rather long name.obj";
const API = "int part(void); int api(void) { return part() + 1; }";
const PART = "int part(void) { return 41; }";
const EVERY_KIND = `int tentative; _Thread_local int per_thread = 1; __attribute__((weak)) int weak = 1;
  __attribute__((visibility("hidden"))) int hidden_and_with_a_long_name = 1;
  extern int imported; int call(void); static int own; int *strong[] = {&imported, &own};
  int eight_ch(void) { return call(); }`;

async function compile(name: string, triple: string, source: string, ...flags: string[]): Promise<string> {
  const input = await dir.write(`${name}.c`, source);
  await runTool("clang", [`--target=${triple}`, "-nostdlibinc", ...flags, "-c", input, "-o", dir.path(name)]);
  return dir.path(name);
}

const indexOf = async (library: string) => (await archiveIndex(library)).map((e) => `${e.name} ${e.member}`).sort();

async function expectIndexLikeLlvms(objects: string[]) {
  const report = await merge({ inputs: objects, output });
  const expected = await indexOf(await dir.archive("reference.a", objects, { format: "gnu" }));
  expect(expected).not.toEqual([]);
  expect(await indexOf(output)).toEqual(expected);
  expect(report.diagnostics).toEqual([]);
  return report;
}

describe.each([[[]], [["-flto"]], [["-flto=thin"]]])("compiled with %j", (flags) => {
  test.each([
    ["arm64-apple-ios15-simulator", "macho", "arm64", ["iOS Simulator"]],
    ["x86_64-apple-ios15-macabi", "macho", "x86_64", ["Mac Catalyst"]],
    ["armv7k-apple-watchos7", "macho", "armv7k", ["watchOS"]],
    ["armv7a-linux-androideabi29", "elf", "arm", []],
    ["aarch64-linux-gnu", "elf", "aarch64", []],
    ["i686-pc-windows-msvc", "coff", "i386", []],
    ["aarch64-pc-windows-msvc", "coff", "aarch64", []],
    ["x86_64-w64-mingw32", "coff", "x86_64", []],
    ["wasm32-unknown-unknown", "wasm", "wasm32", []],
    ["wasm64-unknown-unknown", "wasm", "wasm64", []],
  ])("an object for %s is indexed as llvm-ar would", async (triple, format, architecture, platforms) => {
    const common = format === "wasm" ? [] : ["-fcommon"];
    const object = await compile("kinds.o", triple, EVERY_KIND, "-g", ...common, ...flags);
    expect((await expectIndexLikeLlvms([object])).slices).toMatchObject([{ format, architecture, platforms }]);
  });
});

describe("LLVM bitcode", () => {
  test("links with lld after a repack, with no index in the input", async () => {
    const members = { "api.o": c(API, ["-flto=thin"]), "part.o": c(PART, ["-flto"]) };
    await merge({ inputs: [await dir.library("liblto.a", members, { index: false })], output });
    expect(await runApi(dir, output)).toBe("42");
  });

  test("does no harm to a prelink that does not need it, with no index in the input", async () => {
    const members = { "api.o": API + PART, "lto.o": c("int other;", ["-flto"]) };
    await merge({ inputs: [await dir.library("libmixed.a", members, { index: false })], output, keep: ["api"] });
    expect(await runApi(dir, output)).toBe("42");
  });

  test.each([
    ["an initializer", c("void f(void); __attribute__((constructor)) static void init(void) { f(); }", ["-flto"])],
    [
      "a category",
      objc("#include <objc/NSObject.h>\n@implementation NSObject (More)\n- (void)more {}\n@end", ["-flto"]),
    ],
  ])("is not dropped in silence if it holds %s", async (_, source) => {
    const inputs = [await dir.library("libroot.a", { "api.o": API + PART, "lto.o": source })];
    await expect(merge({ inputs, output, keep: ["api"], linker: "builtin" })).rejects.toMatchObject({
      code: "unlinkable-member",
      place: "libroot.a@lto.o",
    });
  });

  test("for another platform is refused", async () => {
    await compile("device.o", "arm64-apple-ios15", API);
    await compile("sim.o", "arm64-apple-ios15-simulator", PART, "-flto");
    await expect(merge({ inputs: [dir.path("device.o"), dir.path("sim.o")], output })).rejects.toMatchObject({
      reason: "it is built for iOS Simulator, but device.o is built for iOS",
    });
  });

  test.each([
    ["x86_64-apple-macosx13.0.0", "macho", "x86_64", ["macOS"]],
    ["arm64-apple-xros1.0-simulator", "macho", "arm64", ["visionOS Simulator"]],
    ["aarch64-unknown-linux-gnu", "elf", "aarch64", []],
  ])("without a symbol table is known to be for %s", async (triple, format, architecture, platforms) => {
    // With no data layout, LLVM writes no symbol table.
    const source = await dir.write("bare.ll", `target triple = "${triple}"\n@bare = global i64 -1\n`);
    await runTool("llvm-as", [source, "-o", dir.path("bare.o")]);
    const report = await merge({ inputs: [dir.path("bare.o")], output });
    expect(report.diagnostics).toMatchObject([{ code: "member-not-indexed" }]);
    expect(report.slices).toMatchObject([{ format, architecture, platforms }]);
  });

  test("with a symbol table of an unknown version is refused beside another target", async () => {
    const bytes = await readFile(await compile("future.o", "arm64-apple-ios15", PART, "-flto=thin"));
    // The table begins with its version, its producer's name, and the place of a list of one module.
    const header = /03000000.{4}0000..000000..00000001000000/g;
    bytes[[...bytes.toString("hex").matchAll(header)].at(-1)!.index / 2] = 99;
    const future = await dir.write("future.o", bytes);
    expect((await merge({ inputs: [future], output })).diagnostics).toMatchObject([{ code: "member-not-indexed" }]);
    const inputs = [future, await compile("linux.o", "aarch64-linux-gnu", API)];
    await expect(merge({ inputs, output })).rejects.toMatchObject({ code: "incompatible-inputs" });
  });

  test("without a symbol table takes its symbols from the input's index", async () => {
    await runTool("llvm-as", [await dir.write("bare.ll", "@bare = global i32 1\n"), "-o", dir.path("bare.o")]);
    await merge({ inputs: [await dir.archive("libbare.a", [dir.path("bare.o")])], output });
    expect(await indexOf(output)).toEqual(["bare bare.o"]);
  });
});

test("repacked WebAssembly links with wasm-ld, and runs", async () => {
  const objects = [await compile("api.o", "wasm32", API), await compile("part.o", "wasm32", PART, "-flto")];
  await merge({ inputs: [await dir.archive("libwasm.a", objects, { format: "gnu", index: false })], output });
  await runTool("wasm-ld", ["--no-entry", "--export=api", output, "-o", dir.path("api.wasm")]);
  const { instance } = await WebAssembly.instantiate(await readFile(dir.path("api.wasm")));
  expect((instance.exports.api as () => number)()).toBe(42);
  await expect(merge({ inputs: [dir.path("api.wasm")], output })).rejects.toMatchObject({
    reason: "this is a linked WebAssembly module, not an object",
  });
});

describe("a Windows library", () => {
  async function importLibrary(name: string, machine = "x64"): Promise<string> {
    const definition = await dir.write(`${name}.def`, `LIBRARY ${name}.dll\nEXPORTS\n${name}_f\n${name}_v DATA\n`);
    await runTool("llvm-lib", [`/def:${definition}`, `/machine:${machine}`, `/out:${dir.path(`${name}.lib`)}`]);
    return dir.path(`${name}.lib`);
  }

  test("of objects, bitcode and imports links with lld-link", async () => {
    const part = `int one_f(void), two_f(void); __declspec(dllimport) extern int one_v;
      int part(void) { return one_f() + two_f() + one_v; }`;
    await compile("api.obj", WINDOWS, API, "-flto");
    await compile(LONG_NAME, WINDOWS, part);
    await runTool("llvm-lib", ["/out:code.lib", "api.obj", LONG_NAME], { cwd: dir.root });
    const inputs = [dir.path("code.lib"), await importLibrary("one"), await importLibrary("two")];
    await merge({ inputs, output: dir.path("sdk.lib") });
    expect(await memberNames(dir.path("sdk.lib"))).toEqual((await Promise.all(inputs.map(memberNames))).flat());

    await runTool("lld-link", ["/entry:api", "/subsystem:console", "/out:app.exe", "sdk.lib", "/machine:x64"], {
      cwd: dir.root,
    });
    const imports = await runTool("llvm-readobj", ["--coff-imports", dir.path("app.exe")]);
    expect(imports.match(/\w+\.dll|\w+_[fv]\b/g)?.sort()).toEqual(["one.dll", "one_f", "one_v", "two.dll", "two_f"]);
  });

  test("has the sorted index that llvm-lib writes, with the first of two definitions", async () => {
    const objects = [
      await compile("z.obj", WINDOWS, API + PART),
      await compile("a.obj", WINDOWS, `int b = 1; ${PART}`),
    ];
    await merge({ inputs: [...objects, await importLibrary("one")], output });
    const index = await archiveIndex(output);
    expect(index.filter(({ name }) => name === "part")).toEqual([{ name: "part", member: "z.obj" }]);
    await runTool("llvm-lib", ["/out:reference.lib", "z.obj", "a.obj", "one.lib"], { cwd: dir.root });
    const names = (await archiveIndex(dir.path("reference.lib"))).map(({ name }) => name);
    expect(index.map(({ name }) => name)).toEqual(names);
  });

  test("links when it has more members than the sorted index can number", async () => {
    const names = Array.from({ length: 65_600 }, (_, i) => `f${i}`);
    await dir.write("many.def", `LIBRARY many.dll\nEXPORTS\n${names.join("\n")}\n`);
    await runTool("llvm-lib", ["/def:many.def", "/machine:x64", "/out:many.lib"], { cwd: dir.root });
    const api = await compile("last.obj", WINDOWS, "int f65599(void); int api(void) { return f65599(); }");
    await merge({ inputs: [dir.path("many.lib"), api], output: dir.path("all.lib") });
    await runTool("lld-link", ["/entry:api", "/subsystem:console", "/out:many.exe", "all.lib", "/machine:x64"], {
      cwd: dir.root,
    });
    expect(await runTool("llvm-readobj", ["--coff-imports", dir.path("many.exe")])).toContain("Symbol: f65599 ");
  });

  test("may hold a big object", async () => {
    const sections = Array.from({ length: 65_600 }, (_, i) => `.section .d$${i},"dr"\n.byte 0\n`);
    // The low half of this symbol's section number is zero.
    sections.splice(65_533, 0, ".globl in_a_high_section\nin_a_high_section:\n.long imported\n");
    const source = await dir.write("big.s", sections.join(""));
    await runTool("clang", [`--target=${WINDOWS}`, "-c", source, "-o", dir.path("big.obj")]);
    expect((await readFile(dir.path("big.obj"))).toString("hex", 0, 6)).toBe("0000ffff0200");
    await expectIndexLikeLlvms([dir.path("big.obj")]);
  });

  test("keeps the index entries of an object in the compiler's own form", async () => {
    const object = Buffer.concat([Buffer.from("0000ffff01006486", "hex"), Buffer.alloc(56, 1)]);
    const index = Buffer.concat([Buffer.from("0000000100000050", "hex"), Buffer.from("api\0")]);
    const library = rawArchive([
      ["/", index],
      ["ltcg.obj/", object],
    ]);
    await merge({ inputs: [await dir.write("ltcg.lib", library)], output });
    expect((await readFile(output)).toString("latin1").match(/api\0/g)).toHaveLength(2);
  });

  test("for ARM64EC is refused", async () => {
    await expect(merge({ inputs: [await importLibrary("ec", "arm64ec")], output })).rejects.toMatchObject({
      reason: "arweld cannot index code for ARM64EC or ARM64X",
    });
  });

  test("holds one architecture", async () => {
    await compile("intel.obj", WINDOWS, API);
    await compile("arm.obj", "aarch64-pc-windows-msvc", PART);
    await expectError(
      dir,
      ["intel.obj", "arm.obj"],
      "arm.obj: it is built for aarch64, but intel.obj is built for x86_64. " +
        "A COFF library holds one architecture: merge each one separately.",
    );
  });
});

test.each([
  ["bitcode", "x86_64-linux-gnu", ["-flto"]],
  ["wrapped bitcode", "arm64-apple-macos13", ["-flto"]],
  ["WebAssembly", "wasm32", []],
  ["COFF", WINDOWS, []],
])("damaged %s is indexed or refused, and never crashes", async (_, triple, flags) => {
  const whole = await readFile(await compile("whole.o", triple, EVERY_KIND, ...flags));
  const codes = new Set<unknown>();
  for (let at = 8; at < whole.length; at += Math.ceil(whole.length / 60)) {
    for (const damaged of [whole.subarray(0, at), Buffer.from(whole).fill(0xff, at, Math.min(at + 4, whole.length))]) {
      await merge({ inputs: [await dir.write("damaged.o", damaged)], output }).catch((error) => codes.add(error.code));
    }
  }
  codes.delete("not-a-library");
  expect([...codes]).toEqual(["malformed-input"]);
});
