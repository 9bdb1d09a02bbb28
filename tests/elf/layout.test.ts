import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { linkWithEach, PRINT_API } from "../support/elf/every-linker.js";
import { COMPILERS } from "../support/elf/machines.js";
import { merged } from "../support/elf/merged.js";
import { sourceLines } from "../support/elf/source-lines.js";
import { groups } from "../support/elf/tables.js";
import { everyMachine, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { linkSkiaSharedLibrary, skiaAndroidLibraries } from "../support/real/skia-android.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { symbols } from "../support/symbols.js";

const keep = ["^api"];
const SPLIT = ["-ffunction-sections", "-fdata-sections"];
const GC = { flags: ["--gc-sections"] };

/** Those of `names` that a file defines, by address. */
async function inAddressOrder(file: string, names: Iterable<string>): Promise<string[]> {
  const wanted = new Set(names);
  return (await symbols(file, ["--defined-only"])).map(({ name }) => name).filter((name) => wanted.has(name));
}

/** Merges with the given files, and checks that under each linker every list in `expected` is in address order. */
async function expectLayout(dir, library, files: { symbols?: string; sections?: string }, ...expected: string[]) {
  const symbolOrderFile = files.symbols && (await dir.write("symbols", files.symbols.replaceAll(" ", "\n")));
  const sectionOrderFile = files.sections && (await dir.write("sections", files.sections));
  const { output, report } = await merged(dir, [library], { keep, allLoad: true, symbolOrderFile, sectionOrderFile });
  for (const [linker, { path }] of await linkWithEach(dir, [output], PRINT_API)) {
    const found = await Promise.all(
      expected.map(async (list) => (await inAddressOrder(path, list.split(" "))).join(" ")),
    );
    expect([linker, ...found]).toEqual([linker, ...expected]);
  }
  return report.diagnostics;
}

const functions = (names: string, flags = SPLIT) => c(names.replace(/(\w+)/g, "int $1(void) { return 42; }"), flags);

describe.each([...everyMachine({ compiler: "gcc" }), linuxTarget("x86_64"), linuxTarget("arm")])(
  "on $arch, built by $toolchain.compiler",
  (target) => {
    const flags = ["-O2", "-g", ...SPLIT];
    const HEADER = `#define APART __attribute__((noinline))
      extern "C" { int printf(const char *, ...), thrower(int), relay(int), rare(int), often(int), plain(int); }
      extern volatile int zero;
      APART inline int shared(int n) { return thrower(n) + zero; }`;
    const members = {
      "a.o": cxx(
        `#include "shared.h"
        volatile int zero;
        extern "C" APART int api() { try { return relay(1); } catch (int n) { return n + rare(0) + often(0) + plain(0); } }
        __attribute__((constructor)) static void start() { printf("a%d ", shared(0)); }
        __attribute__((cold)) APART int rare(int n) { return n + zero; }
        APART int plain(int n) { return n * zero; }
        extern "C" int unused() { return zero; }`,
        flags,
      ),
      "b.o": cxx(
        `#include "shared.h"
        static int local(int) asm("local");
        APART int thrower(int n) { if (n) throw 42; return zero; }
        __attribute__((hot)) APART int often(int n) { return n - zero; }
        __attribute__((used)) APART static int local(int n) { return shared(n) + zero; }
        APART int relay(int n) { struct Guard { ~Guard() { printf("unwound "); } } guard; return local(n); }
        __attribute__((constructor)) static void start() { printf("b "); }`,
        flags,
      ),
    };

    test("listed functions lead the library's code in the app, which unwinds through them and has their lines", async () => {
      const dir = await scratchDir(target);
      await dir.write("shared.h", HEADER);
      const library = await dir.library("liba.a", members);
      const listed = ["local", "rare", "_Z6sharedi", "thrower", "api", "often", "relay"];
      const symbolOrderFile = await dir.write("symbols", [...listed, "unused"].join("\n"));
      const { output, report } = await merged(dir, [library], { keep, symbolOrderFile });
      expect(report.diagnostics).toEqual([]);

      const code = (await symbols(output)).filter(
        ({ name, type }) => type === "t" && !/^[.$]|^__x86|^unused/.test(name),
      );
      const [[, original]] = await linkWithEach(dir, [library], PRINT_API, { linkers: ["lld"] });
      const lines = await sourceLines(original, listed);
      expect(lines).toMatchObject({ local: ["b.cpp:5"], rare: ["a.cpp:5"] });
      for (const [linker, program] of await linkWithEach(dir, [output], PRINT_API, GC)) {
        const order = await inAddressOrder(program.path, ["api", ...code.map(({ name }) => name)]);
        expect(order).toContain("plain");
        expect([
          linker,
          order.slice(0, listed.length),
          await program.run(),
          await sourceLines(program, listed),
        ]).toEqual([linker, listed, "a0 b unwound 42", lines]);
      }
    });
  },
);

test("names that linkers gather neither overtake the list nor leave it, and their kinds stay together", async () => {
  const dir = await scratchDir(HOST_ELF);
  const kinds = (n: number) =>
    ["unlikely", "exit", "startup", "other", "hot"]
      .map((kind) => `__attribute__((section(".text.${kind}"))) void in_${kind}${n}(void) {}`)
      .join("\n");
  const library = await dir.library("liba.a", {
    "a.o": kinds(1),
    "b.o": functions("hotel very_unlikely exit_now sorted_list api hotter less_unlikely"),
    "c.o": kinds(2),
  });
  await expectLayout(
    dir,
    library,
    { symbols: "api less_unlikely hotter" },
    "api less_unlikely hotter in_hot1 in_hot2 in_other1 hotel very_unlikely exit_now sorted_list in_other2 " +
      "in_startup1 in_startup2 in_exit1 in_exit2 in_unlikely1 in_unlikely2",
  );
});

test.each(COMPILERS)("listed variables lead their own kind of data (%s)", async (compiler) => {
  const dir = await scratchDir(HOST_ELF.with({ compiler }));
  // GCC puts a pointer to a local into .data.rel.ro.local, which GNU ld and gold put first.
  const variables = (n: number, pointee: string) =>
    c(
      `int data${n} = 1, bss${n}; const int const${n} = 1; _Thread_local int tls${n} = 1;
      static int own; int *const relro${n} = &${pointee};`,
      SPLIT,
    );
  const library = await dir.library("liba.a", {
    "api.o": functions("api"),
    "b.o": variables(1, "own"),
    "c.o": variables(2, "data2"),
    "d.o": variables(3, "own"),
  });
  const kinds = ["data", "bss", "const", "tls", "relro"];
  const listed = kinds.map((kind) => `${kind}2 ${kind}3`).join(" ");
  const expected = kinds.map((kind) => `${kind}2 ${kind}3 ${kind}1`);
  expect(await expectLayout(dir, library, { symbols: listed }, ...expected)).toEqual([]);
});

test("a name means its winning definition and every local, unless an object is given; an underscore may lead", async () => {
  const dir = await scratchDir(HOST_ELF);
  const member = (n: number, strength: string) =>
    c(
      `int before${n}(void) { return 0; }
      __attribute__((used)) static int twin(void) { return 0; } __attribute__((used)) static int own(void) { return 0; }
      ${strength} int chosen(void) { return 0; }
      int twin${n}(void) __attribute__((alias("twin"))), own${n}(void) __attribute__((alias("own"))),
        chosen${n}(void) __attribute__((alias("chosen")));`,
      SPLIT,
    );
  const library = await dir.library("liba.a", {
    "api.o": functions("api"),
    "b.o": member(1, "__attribute__((weak))"),
    "c.o": member(2, ""),
  });
  const files = { symbols: "c.o:own _chosen twin twin2" };
  expect(await expectLayout(dir, library, files, "own2 chosen2 twin1 twin2 api before1 own1 chosen1 before2")).toEqual(
    [],
  );
});

test("lld's call-graph profile does not overrule the list", async () => {
  const dir = await scratchDir(HOST_ELF);
  const { text } = functions("api caller callee listed");
  const library = await dir.library("liba.a", c(`${text} __asm__(".cg_profile caller, callee, 1000");`, SPLIT));
  await expectLayout(dir, library, { symbols: "listed" }, "listed api caller callee");
});

describe("a section order", () => {
  const members = {
    "a.o": functions("api parse_a draw_a"),
    "b.o": c(`${functions("parse_b draw_b").text} __attribute__((section(".text.hot"))) void warm(void) {}`, SPLIT),
  };

  test.each([
    [".text.draw_*\n.text.hot\n.text.parse_b", "draw_a draw_b warm parse_b api parse_a"],
    [".text : { b.o(.text.draw_*) *(.text.parse_* .text.hot) }", "draw_b parse_a parse_b warm api draw_a"],
  ])("%j is followed", async (sections, expected) => {
    const dir = await scratchDir(HOST_ELF);
    expect(await expectLayout(dir, await dir.library("liba.a", members), { sections }, expected)).toEqual([]);
  });

  test("comes after a symbol order", async () => {
    const dir = await scratchDir(HOST_ELF);
    const files = { symbols: "draw_b parse_a", sections: ".text.draw_*" };
    await expectLayout(dir, await dir.library("liba.a", members), files, "draw_b parse_a draw_a warm api parse_b");
  });
});

describe("what cannot move", () => {
  const staying = (obstacle: string, names: string) => ({
    severity: "warning",
    code: "not-moved",
    reason: expect.stringMatching(
      new RegExp(`since ${obstacle}.*: ${names.replace(/\S+/g, "$& \\(liba\\.a@\\w+\\.o\\),?")}$`),
    ),
  });

  test.each([
    ["one of them", "second last", "last api first second", "second"],
    ["both, the other way round", "second first last", "last api first second", "second first"],
    ["both, with another between", "first last second", "last api first second", "first second"],
    ["both, as they lie", "last first second", "last first second api", ""],
  ])("two functions in one section: %s", async (_, symbols, expected, stuck) => {
    const dir = await scratchDir(HOST_ELF);
    const library = await dir.library("liba.a", {
      "a.o": functions("api"),
      "b.o": functions("first second", []),
      "c.o": functions("last", []),
    });
    expect(await expectLayout(dir, library, { symbols }, expected)).toMatchObject(
      stuck === "" ? [] : [staying("they share a section", stuck)],
    );
  });

  test("is reported with its reason, as is a name that matches nothing", async () => {
    const dir = await scratchDir(HOST_ELF);
    const library = await dir.library("liba.a", {
      "a.o": functions("api movable"),
      "b.o": c(`int pool; __attribute__((section("own"), constructor)) void apart(void) {}`, ["-fcommon"]),
      "c.o": asm(`.globl fixed\nfixed = 7\n.section .rodata.cst4, "aM", %progbits, 4\nconstant: .long 1`),
    });
    const files = { symbols: "pool apart fixed constant missing movable", sections: ".init_array" };
    expect(await expectLayout(dir, library, files, "movable api")).toMatchObject([
      {
        severity: "warning",
        code: "unmatched-layout-entry",
        reason: expect.stringMatching(/: missing \(.*symbols:5\)$/),
      },
      staying("they are commons", "pool"),
      staying("the app's linker places their section by its name", "apart"),
      staying("they are absolute", "fixed"),
      staying("the app's linker pools", "constant"),
      staying("they are initializers", ".init_array"),
    ]);
  });

  test("a section that names its group keeps its name", async () => {
    const dir = await scratchDir(HOST_ELF.with({ compiler: "gcc" }));
    const source = asm(`.section .text.hot.f, "axG", %progbits, .text.hot.f, comdat\n.globl api\napi: nop`);
    const symbolOrderFile = await dir.write("symbols", "api");
    const { output, report } = await merged(dir, [await dir.library("liba.a", source)], { symbolOrderFile });
    expect(await groups(output)).toMatchObject([{ comdat: true, members: [".text.hot.f"] }]);
    expect(report.diagnostics).toMatchObject([staying("the app's linker places their section by its name", "api")]);
  });
});

test("thousands of Skia's functions lead its shared library, whatever the number of threads", async () => {
  const dir = await scratchDir();
  const libraries = await skiaAndroidLibraries("armeabi-v7a");
  const code = async (file: string) =>
    (await symbols(file, ["--defined-only"])).filter(({ name, type }) => /[tTW]/.test(type) && !name.startsWith("$"));
  const options = { keep: ["^_Z.*Sk[A-Z]"], allLoad: true };
  const plain = await merge({ ...options, inputs: libraries, output: dir.path("plain.a") });
  const before = await code(await linkSkiaSharedLibrary(dir, "plain.so", "armeabi-v7a", [plain.output]));
  // A name that is defined twice, or shares its address, would not have one place in the order.
  const uses = new Map<string | number, number>();
  for (const key of before.flatMap(({ name, address }) => [name, address])) uses.set(key, (uses.get(key) ?? 0) + 1);
  const listed = before
    .filter(
      ({ name, address }, i) => i % 5 === 0 && /^_ZN\d+Sk/.test(name) && uses.get(name)! + uses.get(address)! === 2,
    )
    .map(({ name }) => name)
    .sort();
  expect(listed.length).toBeGreaterThan(1000);

  const symbolOrderFile = await dir.write("symbols", listed.join("\n"));
  const { output, report } = await merged(dir, libraries, { ...options, symbolOrderFile, jobs: 4 });
  expect(report.diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);
  const after = await code(await linkSkiaSharedLibrary(dir, "ordered.so", "armeabi-v7a", [output]));
  expect(after.slice(0, listed.length).map(({ name }) => name)).toEqual(listed);

  const serial = await merge({ ...options, inputs: libraries, symbolOrderFile, jobs: 1, output: plain.output });
  expect((await readFile(serial.output)).equals(await readFile(output))).toBe(true);
});
