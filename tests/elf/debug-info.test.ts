import { describe, expect, test } from "vitest";
import { linkWithEach, PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { COMPILERS } from "../support/elf/machines.js";
import { merged } from "../support/elf/merged.js";
import { sourceLines } from "../support/elf/source-lines.js";
import { relocations, sections, symbolTable } from "../support/elf/tables.js";
import { everyMachine, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { arweld } from "../support/arweld-command.js";
import { attempt } from "../support/command.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { definedGlobals, symbols } from "../support/symbols.js";
import { runTool, tool } from "../support/tools.js";

const keep = ["^api"];
const HEADER = `inline thread_local int calls;
  __attribute__((noinline)) inline int shared(int n) {
    for (int i = 0; i < n; i++) { int step = calls++ * i; if (step > 99) throw step; n -= step; }
    return n;
  }
  struct Pair { int first, second; };`;
// b.o's copy of shared() is discarded, and other functions follow it in that member's lists.
const sources = (flags: string[]) => ({
  "a.o": cxx(
    `#include "shared.h"\nextern "C" int second(int);\nextern "C" int api() { return shared(1) + second(1); }`,
    flags,
  ),
  "b.o": cxx(
    `#include "shared.h"
    extern "C" int last(Pair);
    extern "C" int second(int n) { return shared(n) + last({n, 39}); }
    extern "C" __attribute__((noinline)) int last(Pair pair) { return pair.first + pair.second; }`,
    flags,
  ),
});
const FUNCTIONS = ["api", "second", "last", "_Z6sharedi"];

async function build(target, flags: string[], options = {}) {
  const dir = await scratchDir(target);
  await dir.write("shared.h", HEADER);
  const library = await dir.library("liba.a", sources(["-O1", "-ffunction-sections", ...flags]));
  return { dir, library, ...(await merged(dir, [library], { keep, ...options })) };
}

async function expectSameLines(target, flags: string[], linkers?) {
  const { dir, library, output } = await build(target, flags);
  // lld no longer reads .zdebug sections.
  const reference = flags.includes("-gz=zlib-gnu") ? "bfd" : "lld";
  const [[, original]] = await linkWithEach(dir, [library], PRINT_API, { linkers: [reference] });
  const expected = await sourceLines(original, FUNCTIONS);
  expect(expected).toMatchObject({ api: ["a.cpp:3"], second: ["b.cpp:3"], last: ["b.cpp:4"] });
  for (const [linker, program] of await linkWithEach(dir, [output], PRINT_API, { linkers })) {
    expect([linker, await sourceLines(program, FUNCTIONS)]).toEqual([linker, expected]);
  }
  return output;
}

describe.each([4, 5])("DWARF %i", (version) => {
  test.each(everyMachine({ compiler: "gcc" }))("from GCC gives the original lines on $arch", async (target) => {
    await expectSameLines(target, [`-gdwarf-${version}`]);
  });

  test.each(everyMachine())("from clang gives the original lines on $arch", async (target) => {
    // For RISC-V, clang writes ULEB128 relocations, which GNU ld 2.40 and mold 1.10 predate.
    await expectSameLines(
      target,
      [`-gdwarf-${version}`],
      target.arch === "riscv64" && version === 5 ? ["lld"] : undefined,
    );
  });

  test.each(COMPILERS)("with type units and macros from %s gives the original lines", async (compiler) => {
    const macros = compiler === "gcc" ? "-g3" : "-fdebug-macro";
    await expectSameLines(HOST_ELF.with({ compiler }), [`-gdwarf-${version}`, "-fdebug-types-section", macros]);
  });

  test("passes llvm-dwarfdump's verifier, and gives lld's program the same entries and lines", async () => {
    const { dir, library, output } = await build(HOST_ELF, [`-gdwarf-${version}`]);
    expect(await runTool("llvm-dwarfdump", ["--verify", output])).toContain("No errors.");
    const dump = async (input: string) => {
      const [[, { path }]] = await linkWithEach(dir, [input], PRINT_API, { linkers: ["lld"] });
      return (await runTool("llvm-dwarfdump", ["--debug-info", "--debug-line", path])).replace(path, "");
    };
    expect(await dump(output)).toBe(await dump(library));
  });
});

test.each([
  ["clang", "x86_64", "-gz=zlib"],
  ["clang", "x86_64", "-gz=zstd"],
  ["clang", "arm", "-gz=zlib"],
  ["gcc", "s390x", "-gz=zlib"],
  ["gcc", "x86_64", "-gz=zlib-gnu"],
] as const)("what %s compresses for %s with %s is written plain", async (compiler, arch, flag) => {
  const output = await expectSameLines(linuxTarget(arch, { compiler }), ["-g", flag], ["lld"]);
  expect(
    (await sections(output)).filter(({ name, flags }) => name.startsWith(".zdebug") || flags.includes("C")),
  ).toEqual([]);
});

test.each(
  COMPILERS.flatMap((compiler) =>
    (["x86_64", "arm", "riscv64"] as const).map((arch) => linuxTarget(arch, { compiler })),
  ),
)("a discarded copy ends no list of ranges early ($arch, $toolchain.compiler)", async (target) => {
  const { dir, output } = await build(target, [
    "-gdwarf-4",
    ...(target.toolchain.compiler === "gcc" ? [] : ["-gdwarf-aranges"]),
  ]);
  for (const [linker, { path }] of await linkWithEach(dir, [output], PRINT_API)) {
    const { stdout, stderr } = await attempt(tool("llvm-dwarfdump"), ["--debug-info", "--debug-aranges", path]);
    const unit = /DW_AT_name\s+\(".*b\.cpp"\)[^]*?DW_AT_ranges\s+\(\w+((?:\s+\[\w+, \w+\))*)/.exec(stdout)?.[1];
    const starts = [...(unit ?? "").matchAll(/\[(\w+)/g)].map(([, start]) => Number(start));
    const functions = (await symbols(path)).filter(({ name }) => name === "second" || name === "last");
    expect([linker, stderr, starts.filter((start) => start > 1)]).toEqual([
      linker,
      "",
      functions.map(({ address }) => address),
    ]);
  }
});

test.each(["x86_64", "i386"] as const)("a name index marks a discarded type unit as lld does (%s)", async (arch) => {
  const dir = await scratchDir(linuxTarget(arch));
  const member = (name: string) =>
    cxx(`struct Pair { int first, second; } ${name};`, ["-gdwarf-5", "-gpubnames", "-fdebug-types-section"]);
  const library = await dir.library("liba.a", { "a.o": member("api_a"), "b.o": member("api_b") });
  const { output } = await merged(dir, [library], { keep });
  const { path } = await dir.link([output], "extern int api_a; int main(void) { return api_a; }");
  const units = (await runTool("llvm-dwarfdump", ["--debug-names", path])).match(/(?<=LocalTU\[0\]: )\w+/g);
  expect(units).toEqual(["0x00000000", "0xffffffff"]);
});

test("debug info in another format is dropped, with a note", async () => {
  const dir = await scratchDir(HOST_ELF.with({ compiler: "gcc" }));
  const library = await dir.library("liba.a", c("int api(void) { return 42; }", ["-gctf"]));
  const { output, report } = await merged(dir, [library], { keep });
  expect(report.diagnostics).toMatchObject([
    {
      severity: "note",
      code: "debug-info-dropped",
      reason: "debug info in a format other than DWARF is dropped: liba.a@a.o (.ctf)",
    },
  ]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
});

test("split DWARF that is left in the object is dropped, and its skeleton stays", async () => {
  const { output } = await build(HOST_ELF, ["-g", "-gsplit-dwarf=single"]);
  const names = (await sections(output)).map(({ name }) => name);
  expect(names).toContain(".debug_line");
  expect(names.filter((name) => name.endsWith(".dwo"))).toEqual([]);
});

describe("stripDebug", () => {
  test.each([
    ["x86_64", "gcc", ["-g3", "-fdebug-types-section", "-gz=zlib-gnu"]],
    ["arm", "clang", ["-g", "-gz"]],
    ["riscv64", "clang", ["-g"]],
  ])("leaves no debug section, and the program still unwinds (%s)", async (arch, compiler, flags) => {
    const dir = await scratchDir(linuxTarget(arch, { compiler }));
    const library = await dir.library("liba.a", {
      "a.o": cxx(
        `struct Code { int n; }; void fail(); extern "C" int api() { try { fail(); } catch (Code code) { return code.n; } return 0; }`,
        flags,
      ),
      "b.o": cxx("struct Code { int n; }; void fail() { throw Code{42}; }", flags),
    });
    const { output, report } = await merged(dir, [library], { keep, stripDebug: true });
    expect(report.diagnostics).toEqual([]);
    expect((await sections(output)).filter(({ name }) => name.includes("debug"))).toEqual([]);
    expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
  });

  test("is --strip-debug, and keeps the functions' names", async () => {
    const { dir, library } = await build(HOST_ELF, ["-g"]);
    expect(await arweld(["--strip-debug", "-o", dir.path("out.a"), library])).toMatchObject({ status: 0, stderr: "" });
    expect((await sections(dir.path("out.a"))).filter(({ name }) => name.includes("debug"))).toEqual([]);
    expect(await definedGlobals(dir.path("out.a"))).toEqual(expect.arrayContaining(FUNCTIONS));
  });

  test("drops the labels that only debug info used", async () => {
    const { output } = await build(linuxTarget("riscv64", { compiler: "gcc" }), ["-g"], { stripDebug: true });
    const used = new Set((await relocations(output)).map(({ symbol }) => symbol.trim()));
    const labels = (await symbolTable(output)).map(({ name }) => name.trim()).filter((name) => name.startsWith(".L"));
    expect(labels.length).toBeGreaterThan(0);
    expect(labels.filter((name) => !used.has(name))).toEqual([]);
  });

  test("drops a global that lies in a debug section", async () => {
    const dir = await scratchDir(HOST_ELF);
    const source = `int api(void) { return 42; } __asm__(".pushsection .debug_info; .weak unit; unit: .long 0; .popsection");`;
    const { output } = await merged(dir, [await dir.library("liba.a", source)], { prelink: true, stripDebug: true });
    expect(await definedGlobals(output)).toEqual(["api"]);
  });
});
