import { stat } from "node:fs/promises";
import { join } from "node:path";
import { merge } from "arweld";
import { expect, test } from "vitest";
import { announcing, runApi } from "../order/announcing.js";
import { exportedSymbols } from "../support/elf/shared-library.js";
import { compileOnlyTarget, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { CRYPTO_SDK, cryptoLibrary, SHA256_OF_ABC } from "../support/real/debian.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { undefinedSymbols } from "../support/symbols.js";
import { runTool, tool } from "../support/tools.js";
import { dynamicEntries, expectReproducible, messages, pathWith, refusal, reported } from "./tool-runs.js";

/** With its path as its soname, so that a program finds it. */
async function so(dir, inputs, options = {}) {
  const output = dir.path("libsdk.so");
  return merge({ inputs, output, installName: output, keep: ["^api"], ...options });
}

const orderedLibrary = (dir) =>
  dir.library("libsdk.a", {
    "a.o": announcing("a", "int seed(void); int api(void) { return seed() + 1; }"),
    "b.o": announcing("b", "int seed(void) { return 41; }"),
    "c.o": announcing("c"),
  });

test.each([
  ["the host's compiler", HOST_ELF, {}],
  ["ld.lld", HOST_ELF, { linker: tool("ld.lld") }],
  ["GNU ld", HOST_ELF, { linker: "ld.bfd" }],
  ["gold", HOST_ELF, { linker: "ld.gold" }],
  ["clang", HOST_ELF, { linker: tool("clang") }],
  ["the system's prelink", HOST_ELF, { linker: "system" }],
  ["GCC for i386", linuxTarget("i386", { compiler: "gcc" }), {}],
  ["ld.lld for arm", linuxTarget("arm"), {}],
  ["ld.lld for riscv64", linuxTarget("riscv64"), {}],
])("a .so made by %s exports the API alone, and initializes in order", async (_, target, options) => {
  const dir = await scratchDir(target);
  const orderFile = await dir.write("init.order", "libsdk.a@c.o\nlibsdk.a@b.o\n");
  const { output, diagnostics } = await so(dir, [await orderedLibrary(dir)], { orderFile, ...options });
  expect(diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);
  expect(await exportedSymbols(output)).toEqual(["api"]);
  const main = `int printf(const char *, ...), api(void); int seed(void) { return 7; }
    int main(void) { printf("%d %d", api(), seed()); }`;
  expect(await (await dir.link([output], main, { flags: ["--export-dynamic"] })).run()).toBe("c b a 42 7");
});

test.each([[undefined], [tool("ld.lld")]])("an API with hidden visibility is exported, by %s", async (linker) => {
  const dir = await scratchDir(HOST_ELF);
  const source = "int api_count = 41; int api(void); int (*api_self(void))(void) { return api; }";
  const library = await dir.library("libsdk.a", {
    "a.o": c(`${source} int api(void) { return api_self() == api ? ++api_count : 0; }`, ["-fvisibility=hidden"]),
  });
  const { output } = await so(dir, [library], { linker });
  expect(await exportedSymbols(output)).toEqual(["api", "api_count", "api_self"]);
  expect(await runApi(dir, output)).toBe("42");
});

test("a C++ .so brings its runtime, and throws to the program", async () => {
  const dir = await scratchDir(HOST_ELF);
  const source = `#include <stdexcept>
    #include <memory>
    extern "C" void api() { throw std::runtime_error(*std::make_shared<const char *>("thrown")); }`;
  const { output } = await so(dir, [await dir.library("libsdk.a", cxx(source))]);
  expect(await exportedSymbols(output)).toEqual(["api"]);
  expect(await dynamicEntries(output, "NEEDED")).toContain("libstdc++.so.6");
  const main = `#include <cstdio>
    #include <exception>
    extern "C" void api();
    int main() { try { api(); } catch (const std::exception &e) { std::printf("%s", e.what()); } }`;
  expect(await (await dir.link([output], cxx(main))).run()).toBe("thrown");
});

test("a .so with a private libcrypto loads with dlopen and runs", async () => {
  const dir = await scratchDir(HOST_ELF);
  const { output } = await so(dir, [await dir.library("libsdk.a", CRYPTO_SDK), cryptoLibrary()], { keep: ["^sdk_"] });
  expect(await exportedSymbols(output)).toEqual(["sdk_sha256"]);
  const main = `#include <dlfcn.h>
    #include <stdio.h>
    int main(int, char **argv) {
      char hex[65];
      int (*hash)(const char *, char *) = dlsym(dlopen(argv[1], RTLD_NOW), "sdk_sha256");
      printf("%d %s", hash("abc", hex), hex);
    }`;
  expect(await (await dir.link([], c(main, ["-std=c2x"]))).run(output)).toBe(`1 ${SHA256_OF_ABC}`);
});

test("the soname is the file's name unless --install-name gives one", async () => {
  const dir = await scratchDir(HOST_ELF);
  await dir.library("liba.a", "int api = 1, other = 2;");
  expect(await messages(dir, ["-o", "liba.so.1.2", "liba.a"])).toBe("");
  expect(await dynamicEntries(dir.path("liba.so.1.2"), "SONAME")).toEqual(["liba.so.1.2"]);
  expect(await exportedSymbols(dir.path("liba.so.1.2"))).toEqual(["api", "other"]);
  expect((await stat(dir.path("liba.so.1.2"))).mode & 0o100).toBe(0o100);
  await messages(dir, ["-o", "liba.so", "--install-name", "a, b; $(c)", "liba.a"]);
  expect(await dynamicEntries(dir.path("liba.so"), "SONAME")).toEqual(["a, b; $(c)"]);
});

test.each([["cc"], [tool("ld.lld")]])(
  "names that mean something in a version script are exported by %s",
  async (linker) => {
    const dir = await scratchDir(HOST_ELF);
    const names = ["api;}", "api*", "local"];
    const source = `.data\n${names.map((name) => `.globl "${name}"\n"${name}": .long 1\n`).join("")}`;
    const { output } = await so(dir, [await dir.library("liba.a", asm(source))], { keep: [], linker });
    expect(await exportedSymbols(output)).toEqual(names.toSorted());
  },
);

test("versions that the sources give their symbols survive", async () => {
  const dir = await scratchDir(HOST_ELF);
  const source = `int old(void) { return 1; } int current(void) { return 2; }
    __asm__(".symver old, api@V1; .symver current, api@@V2");`;
  const { output } = await so(dir, [await dir.library("liba.a", source)]);
  expect((await exportedSymbols(output)).filter((name) => name.startsWith("api"))).toEqual(["api@@V2", "api@V1"]);
  expect(await runApi(dir, output)).toBe("2");
});

test("--ldflag reaches the linker, also through a compiler", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library(
    "liba.a",
    "const char *zlibVersion(void); int api(void) { return *zlibVersion(); }",
  );
  await expect(so(dir, [library], { ldflags: ["-z", "defs"] })).rejects.toThrow(/undefined.*zlibVersion/);
  const { output } = await so(dir, [library], { ldflags: ["-z", "defs", "-lz"] });
  expect(await dynamicEntries(output, "NEEDED")).toContain("libz.so.1");
});

test("a bare linker notes that imports are unbound, unless it has a sysroot", async () => {
  const dir = await scratchDir(HOST_ELF);
  await dir.library("liba.a", announcing("a", "int api;"));
  const env = await pathWith(dir, ["ld.lld-19", "ld.lld"]);
  expect(await messages(dir, ["-o", "liba.so", "liba.a"], env)).toBe(
    "arweld: note: there is no sysroot, so the .so's imports are looked up at run time: printf. " +
      "To bind them now, give the target's C compiler with --linker, or its sysroot with --sdk.\n",
  );
  expect(await reported(dir, ["-o", "liba.so", "liba.a"], env)).toMatchObject([
    { severity: "note", code: "imports-unbound" },
  ]);
  expect(await messages(dir, ["-o", "liba.so", "--sdk", "/", "liba.a"], env)).toBe("");
  expect((await undefinedSymbols(dir.path("liba.so"), ["--dynamic"])).join()).toMatch(/^printf@GLIBC/);
});

test("code that needs its compiler's static libraries is not linked without them", async () => {
  const dir = await scratchDir(HOST_ELF);
  await dir.library("liba.a", "int atexit(void (*)(void)); void api(void) { atexit(api); }");
  expect(await refusal(dir, "liba.so", ["--linker", tool("ld.lld"), "liba.a"])).toBe(
    "liba.so: the code needs atexit from its compiler's static libraries, so the .so could fail to load. " +
      "Give the target's C compiler with --linker, or pass those libraries with --ldflag.",
  );
});

async function loadAlignments(library) {
  const listing = await runTool("llvm-readelf", ["--program-headers", library]);
  return [...new Set([...listing.matchAll(/^ +LOAD .* (0x\w+)$/gm)].map(([, alignment]) => Number(alignment)))];
}

test.each(["aarch64", "x86_64"])("an Android .so for %s has 16 KB pages and names bionic's libraries", async (arch) => {
  const dir = await scratchDir(compileOnlyTarget(`${arch}-linux-android24`));
  const source =
    "int *__errno(void), __android_log_write(); int api(void) { return *__errno() + __android_log_write(); }";
  const { output } = await so(dir, [await dir.library("liba.a", source)]);
  expect(await loadAlignments(output)).toEqual([16384]);
  expect(await dynamicEntries(output, "NEEDED")).toEqual(["liblog.so", "libm.so", "libdl.so", "libc.so"]);
});

test("an arm64 .so that may be for Android or for any Linux has pages that suit both", async () => {
  const dir = await scratchDir(linuxTarget("aarch64"));
  const { output } = await so(dir, [await dir.library("liba.a", "int api(void) { return 5; }")]);
  expect(await loadAlignments(output)).toEqual([65536]);
  expect(await runApi(dir, output)).toBe("5");
});

test("an NDK's sysroot supplies its oldest API level", async () => {
  const dir = await scratchDir(compileOnlyTarget("aarch64-linux-android24"));
  const libc = await dir.object("libc.o", "int *__errno(void) { return 0; }");
  for (const level of ["21", "100"]) {
    const path = await dir.write(join("ndk/usr/lib/aarch64-linux-android", level, "libc.so"), "");
    await runTool("ld.lld", ["-shared", "-soname", `libc${level}.so`, libc, "-o", path]);
  }
  const library = await dir.library("liba.a", "int *__errno(void); int api(void) { return *__errno(); }");
  const { output, diagnostics } = await so(dir, [library], { sdk: dir.path("ndk") });
  expect(diagnostics).toEqual([]);
  expect(await dynamicEntries(output, "NEEDED")).toEqual(["libc21.so"]);
});

test.each([[[]], [["--linker", tool("ld.lld")]], [["--linker", "system"]]])(
  "a .so has the same bytes in any folder, with %j",
  async (flags) => {
    const dir = await scratchDir(HOST_ELF);
    const withDebugInfo = await dir.library("libg.a", c("int api_line(void) { return 1; }", ["-g"]));
    await expectReproducible(dir, ["-k", "^api", ...flags, await orderedLibrary(dir), withDebugInfo], "libsdk.so");
  },
);
