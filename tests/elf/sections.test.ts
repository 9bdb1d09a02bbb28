import { describe, expect, test } from "vitest";
import { objcopy } from "../support/elf/binutils.js";
import { linkWithEach, PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { merged } from "../support/elf/merged.js";
import { sections, symbolTable } from "../support/elf/tables.js";
import { HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const keep = ["^api"];
const GC = { flags: ["--gc-sections"] };
const namesIn = async (path: string) => (await symbols(path)).map(({ name }) => name);

test.each([
  ["x86_64", ["bfd", "gold", "lld", "mold"]],
  // mold 1.10 discards no function that has an ARM unwind table, merged or not.
  ["arm", ["bfd", "gold", "lld"]],
] as const)("sections of one name stay apart, so --gc-sections drops an unused member (%s)", async (arch, linkers) => {
  const dir = await scratchDir(linuxTarget(arch));
  const member = (name: string) =>
    cxx(
      `static int ${name}_table[99] = {42}, ${name}_index; extern "C" int ${name}() { return ${name}_table[${name}_index]; }`,
    );
  const library = await dir.library("liba.a", { "a.o": member("api"), "b.o": member("api_unused") });
  const { output } = await merged(dir, [library], { keep });
  for (const [linker, program] of await linkWithEach(dir, [output], PRINT_API, { ...GC, linkers })) {
    const unused = (await namesIn(program.path)).filter((name) => name.includes("unused"));
    expect([linker, unused, await program.run()]).toEqual([linker, [], "42"]);
  }
});

test("SHF_GNU_RETAIN keeps its own section alive, and no other of that name", async () => {
  const dir = await scratchDir(HOST_ELF);
  const member = (name: string, attributes: string) =>
    `__attribute__((section(".data.mine")${attributes})) int ${name} = 1;`;
  const library = await dir.library("liba.a", {
    "api.o": "int api(void) { return 42; }",
    "a.o": member("retained", ", retain, used"),
    "b.o": member("unretained", ""),
  });
  const { output } = await merged(dir, [library], { keep, allLoad: true });
  for (const [linker, { path }] of await linkWithEach(dir, [output], PRINT_API, GC))
    expect([linker, (await namesIn(path)).filter((name) => name.endsWith("retained"))]).toEqual([linker, ["retained"]]);
});

test.each(["x86_64", "i386"] as const)("the app's linker still pools SHF_MERGE strings (%s)", async (arch) => {
  const dir = await scratchDir(linuxTarget(arch));
  const library = await dir.library("liba.a", {
    "a.o": `const char *other(void); int api(void) { const char *volatile own = "pooled"; return own == other(); }`,
    "b.o": `const char *before(void) { return "unrelated"; } const char *other(void) { return "pooled"; }`,
  });
  expect(await runWithEach(dir, [(await merged(dir, [library], { keep })).output], PRINT_API)).toBe("1");
});

test("an SHF_LINK_ORDER section goes with its function, and only with it", async () => {
  const dir = await scratchDir(HOST_ELF);
  const flags = ["-ffunction-sections", "-fpatchable-function-entry=2"];
  const shared = "inline int shared() { return 21; }";
  const library = await dir.library("liba.a", {
    "a.o": cxx(`${shared} int b(); extern "C" int api() { return shared() + b(); }`, flags),
    "b.o": cxx(`${shared} int b() { return shared(); }`, flags),
  });
  const table = await sections((await merged(dir, [library], { keep })).output);
  const followers = table.filter(({ name }) => name === "__patchable_function_entries");
  expect(followers.map(({ link }) => table[link].name).sort()).toEqual([
    ".text._Z1bv",
    ".text._Z6sharedv",
    ".text.api",
  ]);
});

test("__start_ and __stop_ enclose every member's entries in merge order, and the app's", async () => {
  const dir = await scratchDir(HOST_ELF);
  const entry = (n: number) => `__attribute__((used, retain, section("entries"))) static const int entry = ${n};`;
  const library = await dir.library("liba.a", {
    "api.o": `extern const int __start_entries[], __stop_entries[];
      int api(void) { int n = 0; for (const int *at = __start_entries; at < __stop_entries; at++) n = 10 * n + *at; return n; }`,
    "a.o": entry(3),
    "b.o": entry(2),
  });
  const { output } = await merged(dir, [library], { keep, orderFile: await dir.write("order", "*@b.o\n*@a.o") });
  expect(await runWithEach(dir, [output], entry(1) + PRINT_API, GC)).toBe("123");
});

test("data that objcopy wrapped is merged, with its absolute size", async () => {
  const dir = await scratchDir(linuxTarget("arm", { programFlags: ["-no-pie"] }));
  await dir.write("text", "42");
  await runTool(`${dir.target.triple}-objcopy`, ["-Ibinary", "-Oelf32-littlearm", "text", "text.o"], { cwd: dir.root });
  const api = c(
    `extern char _binary_text_start[], _binary_text_size[];
    int api(void) { return 100 * (int)_binary_text_size + _binary_text_start[0]; }`,
    ["-fno-pic"],
  );
  const { output } = await merged(dir, [await dir.object("api.o", api), dir.path("text.o")], { keep });
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("252");
});

describe("more than 65,280 sections", () => {
  const COUNT = 70_000;
  /** Words `from` to `to`, each in a section of its own and each with its number, and a table of their addresses. */
  function words(table: string, from: number, to: number) {
    const numbers = Array.from({ length: to - from }, (_, i) => from + i);
    return asm(
      numbers.map((n) => `.section .rodata.w${n}, "a"\n.p2align 2\n.globl w${n}\nw${n}: .long ${n}\n`).join("") +
        `.data\n.p2align 3\n.globl ${table}\n${table}:\n${numbers.map((n) => `.dc.a w${n}\n`).join("")}`,
    );
  }
  const counting = (split: number) => `extern const int *low[], *high[];
    int api(void) {
      int right = 0;
      for (int n = 0; n < ${COUNT}; n++) right += *(n < ${split} ? low[n] : high[n - ${split}]) == n;
      return right;
    }`;

  // Sections 0xfff1 and 0xfff2 are among them, which in a symbol's own field mean absolute and common.
  test.each([
    ["x86_64", "read and written, with hidden names", COUNT - 1, ["^api$"]],
    ["i386", "reached by merging, with kept names", COUNT / 2, ["^api$", "^w"]],
  ] as const)("on %s are %s", async (arch, _, split, patterns) => {
    const dir = await scratchDir(linuxTarget(arch));
    const library = await dir.library("liba.a", {
      "api.o": c(counting(split), ["-g"]),
      "low.o": words("low", 0, split),
      "high.o": words("high", split, COUNT),
    });
    const { output } = await merged(dir, [library], { keep: patterns });
    expect(await runWithEach(dir, [output], PRINT_API)).toBe(`${COUNT}`);
  });
});

describe("--icf=safe", () => {
  const flags = ["-O1", "-ffunction-sections"];
  const twins = (...names: string[]) =>
    names.map((name) => `__attribute__((noinline)) int ${name}(int n) { return n * 77 + 5; }`).join("\n");
  const API = c(
    `int called1(int), called2(int), taken1(int), taken2(int), other(void);
    int api(void) { int (*volatile a)(int) = taken1, (*volatile b)(int) = taken2; return (called1(0) + called2(0)) * (a != b) + other(); }`,
    flags,
  );
  const OTHER = `${twins("own1", "own2").replaceAll("int own", "static int own")}
    int other(void) { int (*volatile a)(int) = own1, (*volatile b)(int) = own2; return 100 * (a != b); }`;

  test.each([
    ["clang", (dir) => dir.object("other.o", c(OTHER, flags))],
    [
      "GCC, which writes no table",
      (dir) => dir.for(HOST_ELF.with({ compiler: "gcc" })).object("other.o", c(OTHER, flags)),
    ],
    ["objcopy, which leaves a stale one", async (dir) => objcopy(dir, await dir.object("other.o", c(OTHER, flags)))],
  ])("folds only functions whose address is not taken, beside a member from %s", async (_, other) => {
    const dir = await scratchDir(HOST_ELF);
    const objects = [
      await dir.object("api.o", API),
      await dir.object("twins.o", c(twins("called1", "called2", "taken1", "taken2"), flags)),
      await other(dir),
    ];
    const { output } = await merged(dir, objects, { keep });
    const options = { flags: ["--icf=safe"], linkers: ["lld", "mold"] } as const;
    for (const [linker, program] of await linkWithEach(dir, [output], PRINT_API, options)) {
      const called = (await symbolTable(program.path)).filter(({ name }) => name.startsWith("called"));
      expect([linker, new Set(called.map(({ value }) => value)).size, await program.run()]).toEqual([linker, 1, "110"]);
    }
  });
});

test.each(["x86_64", "arm"] as const)("lld lays out code by the members' call-graph profiles (%s)", async (arch) => {
  const dir = await scratchDir(linuxTarget(arch));
  const member = (names: string[], edge: string) =>
    c(`${names.map((name) => `int ${name}(void) { return 1; }`).join("\n")} __asm__(".cg_profile ${edge}");`, [
      "-ffunction-sections",
    ]);
  const library = await dir.library("liba.a", {
    "a.o": member(["api", "f_cold", "f_warm"], "f_warm, f_mild, 10"),
    "b.o": member(["f_mild", "f_callee", "f_hot"], "f_hot, f_callee, 1000"),
  });
  const { output } = await merged(dir, [library], { keep, allLoad: true });
  const [[, { path }]] = await linkWithEach(dir, [output], PRINT_API, { linkers: ["lld"] });
  expect((await namesIn(path)).filter((name) => name.startsWith("f_")).join(" ")).toBe(
    "f_hot f_callee f_warm f_mild f_cold",
  );
});

test("embedded bitcode is dropped", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", c("int api(void) { return 42; }", ["-fembed-bitcode"]));
  const { output } = await merged(dir, [library], { keep });
  const embedded = async (file: string) => (await sections(file)).filter(({ name }) => /^\.llvm(bc|cmd)/.test(name));
  expect([(await embedded(library)).length, await embedded(output)]).toEqual([2, []]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
});

test("each dependent library is asked for once, unless it was merged in", async () => {
  const dir = await scratchDir(HOST_ELF);
  const asking = (name: string) => `#pragma comment(lib, "m")\n#pragma comment(lib, "b")\nint ${name};`;
  const libraries = [await dir.library("liba.a", asking("api_a")), await dir.library("libb.a", asking("api_b"))];
  const { output } = await merged(dir, libraries, { keep });
  expect((await runTool("llvm-readelf", ["--dependent-libraries", output])).match(/(?<=\] +)\w+/g)).toEqual(["m"]);
});
