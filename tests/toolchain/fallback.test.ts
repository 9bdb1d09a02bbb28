import { describe, expect, test } from "vitest";
import { announcing, runApi } from "../order/announcing.js";
import { merged as mergedElf } from "../support/elf/merged.js";
import { compileOnlyTarget, HOST_ELF } from "../support/elf/target.js";
import { merged as mergedMachO } from "../support/macho/merged.js";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { definedGlobals, undefinedSymbols } from "../support/symbols.js";
import { expectReproducible, pathWith, refusal } from "./tool-runs.js";

const GCC = HOST_ELF.with({ compiler: "gcc" });

describe.each([
  ["LLVM bitcode for ELF", HOST_ELF, "-flto", mergedElf],
  ["ThinLTO bitcode for ELF", HOST_ELF, "-flto=thin", mergedElf],
  ["GCC's bytecode", GCC, "-flto", mergedElf],
  ["LLVM bitcode for x86_64 Mach-O", MACOS_X86_64, "-flto", mergedMachO],
  ["ThinLTO bitcode for arm64 Mach-O", MACOS_ARM64, "-flto=thin", mergedMachO],
])("%s", (_, target, flag, merged) => {
  const lto = (source) => c(source, [flag, "-O1", "-g"]);
  const mixed = (dir) =>
    dir.library("libsdk.a", {
      "a.o": lto(announcing("a", "int native(void); int api(void) { return native() + 1; }")),
      "b.o": announcing("b", "int seed(void); int native(void) { return seed(); }"),
      "c.o": lto(announcing("c", '__attribute__((visibility("hidden"))) int seed(void) { return 41; }')),
      "d.o": lto(announcing("d")),
      "unused.o": lto(announcing("unused", "int unused = 1;")),
    });

  test("is compiled, with a note, and then selected, ordered and hidden like any object", async () => {
    const dir = await scratchDir(target);
    const orderFile = await dir.write("init.order", "libsdk.a@c.o\nlibsdk.a@b.o\n");
    const { output, report } = await merged(dir, [await mixed(dir)], { keep: ["^api"], orderFile, stripDebug: true });
    expect(report.diagnostics[0]).toMatchObject({ severity: "note", code: "linker-fallback", place: "libsdk.a@a.o" });
    expect(report.slices[0].leftOut).toEqual(["libsdk.a@unused.o"]);
    expect((await definedGlobals(output)).join()).toMatch(/^_?api$/);
    expect(await runApi(dir, output)).toBe("c b a d 42");
  });

  test("gives the same bytes in any folder", async () => {
    const dir = await scratchDir(target);
    await expectReproducible(dir, ["-k", "^api", await mixed(dir)], "libout.a");
  });

  test("is merged once if two libraries have it", async () => {
    const dir = await scratchDir(target);
    const file = await dir.object("a.o", lto(announcing("a", "int api(void) { return 1; }")));
    const inputs = [await dir.archive("liba.a", [file]), await dir.archive("libb.a", [file], { index: false })];
    expect(await runApi(dir, (await merged(dir, inputs, { prelink: true, allLoad: true })).output)).toBe("a 1");
  });
});

test("C++ bitcode shares its inline functions and catches its exceptions", async () => {
  const dir = await scratchDir(HOST_ELF);
  const shared = "inline int count() { static int calls; return ++calls; }";
  const library = await dir.library("libsdk.a", {
    "a.o": cxx(
      `${shared} void fail(); extern "C" int api() { try { fail(); } catch (int n) { return 10 * n + count(); } return 0; }`,
      ["-flto"],
    ),
    "b.o": cxx(`${shared} void fail() { throw count(); }`, ["-flto"]),
  });
  const { output, report } = await mergedElf(dir, [library], { keep: ["^api"], linker: "system" });
  expect(report.diagnostics).toEqual([]);
  expect(await runApi(dir, output)).toBe("12");
});

test.each([
  [24, ["__emutls_get_address"]],
  [29, []],
])("bitcode for Android %d gets the thread-locals that its loader has", async (level, imports) => {
  const dir = await scratchDir(compileOnlyTarget(`aarch64-linux-android${level}`));
  const library = await dir.library("liba.a", c("__thread int n; int api(void) { return ++n; }", ["-flto"]));
  expect(await undefinedSymbols((await mergedElf(dir, [library], { keep: ["^api"] })).output)).toEqual(imports);
});

describe("bitcode", () => {
  const NEEDED = "liba.a@a.o: the member is needed, but it is LLVM bitcode, which the built-in linker cannot link.";
  const OTHERS =
    "build it as a native object (without -flto), leave it out with --exclude, or repack: pass --no-prelink, without --prelink, --prefix or the options that hide, strip or lay out symbols.";

  test.each([
    [HOST_ELF, "ld.lld"],
    [MACOS_ARM64, "clang"],
  ])("is refused where nothing can compile it, for $triple", async (target, program) => {
    const dir = await scratchDir(target);
    await dir.library("liba.a", c("int api = 1;", ["-flto"]));
    const args = ["-k", "api", "liba.a"];
    expect(await refusal(dir, "libout.a", args, await pathWith(dir))).toBe(`${NEEDED} Install ${program}, ${OTHERS}`);
    expect(await refusal(dir, "libout.a", ["--linker=builtin", ...args])).toBe(
      `${NEEDED} Drop --linker builtin, ${OTHERS}`,
    );
  });

  test("that counts on seeing the whole program is refused", async () => {
    const dir = await scratchDir(HOST_ELF);
    const source =
      'struct A { virtual int f(); }; int A::f() { return 1; } extern "C" int api(A *a) { return a->f(); }';
    await dir.library("liba.a", cxx(source, ["-flto", "-fwhole-program-vtables", "-fvisibility=hidden", "-O1"]));
    expect(await refusal(dir, "libout.a", ["-k", "api", "liba.a"])).toMatch(
      /^liba.a@a.o: .* only with the whole program/,
    );
  });
});

test("a prelink of WebAssembly is refused whatever the linker", async () => {
  const dir = await scratchDir(compileOnlyTarget("wasm32-unknown-unknown"));
  await dir.object("a.o", "int api = 1;");
  expect(await refusal(dir, "libout.a", ["-k", "api", "--prelink", "--linker=system", "a.o"])).toBe(
    "a.o: it is a WebAssembly object, and only Mach-O and ELF objects can be joined into one. " +
      "Write a static library, without --prelink, --dead-strip or an order of symbols or sections. Hiding then renames.",
  );
});

test.each(["armv7k-apple-watchos8", "i386-apple-macos10.13"])("%s is refused without Apple's ld", async (triple) => {
  const dir = await scratchDir(appleTarget(triple));
  await dir.library("liba.a", "int api = 1;");
  const refused = (remedy) =>
    `liba.a@a.o: arweld cannot prelink ${dir.target.arch} objects. ` +
    `Choose the other slices with --arch, ${remedy}, or repack: pass --no-prelink, without --prelink, --prefix or the options that hide, strip or lay out symbols.`;
  const env = await pathWith(dir, ["ld64.lld", "ld64.lld"]);
  expect(await refusal(dir, "libout.a", ["-k", "api", "liba.a"], env)).toBe(refused("put Apple's ld on PATH"));
  expect(await refusal(dir, "libout.a", ["-k", "api", "--linker=builtin", "liba.a"])).toBe(
    refused("drop --linker builtin so that Apple's ld links it"),
  );
});
