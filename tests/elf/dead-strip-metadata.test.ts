// What describes a function goes with it under --dead-strip, and still describes the functions that are left.
import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { codeSize } from "../support/elf/code-size.js";
import { linkWithEach, PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { merged } from "../support/elf/merged.js";
import { sourceLines } from "../support/elf/source-lines.js";
import { relocations, sections } from "../support/elf/tables.js";
import { everyMachine, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { panickingRustLibrary } from "../support/real/rust.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const APART = ["-O1", "-ffunction-sections", "-fdata-sections"];
const STRIP = { keep: ["^api"], deadStrip: true };

const members = (flags: string[]) => ({
  "a.o": c(
    `int second(int), unused_member(int); __thread int dead_tls; int dead_data = 1;
    int dead_first(int n) { for (int i = 0; i < n; i++) n -= unused_member(i + dead_tls + dead_data); return n; }
    int api(void) { return second(20) + 1; }`,
    [...APART, ...flags],
  ),
  "unused.o": c("int unused_member(int only_in_unused) { return only_in_unused * 3; }", [...APART, ...flags]),
  "b.o": c(`int dead_second(int n) { return n * n; }\nint second(int n) { return 2 * n + 1; }`, [...APART, ...flags]),
});

describe("debug info", () => {
  test.each([
    ...everyMachine({ compiler: "gcc" }).map((target) => ({ target, flag: "-gdwarf-5" })),
    ...[HOST_ELF, linuxTarget("arm")].map((target) => ({ target, flag: "-gdwarf-4" })),
    { target: HOST_ELF, flag: "-gdwarf-5" },
  ])("resolves what is left, and a dead member's goes ($target.name $flag)", async ({ target, flag }) => {
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await dir.library("liba.a", members([flag]))], STRIP);
    const bytes = await readFile(output);
    expect(["only_in_unused", "unused.c"].filter((text) => bytes.includes(text))).toEqual([]);
    for (const [linker, program] of await linkWithEach(dir, [output], PRINT_API)) {
      for (const reader of ["gnu", "llvm"] as const) {
        const lines = await sourceLines(program, ["api", "second"], reader);
        expect([linker, reader, lines]).toEqual([linker, reader, { api: ["a.c:3"], second: ["b.c:2"] }]);
      }
    }
  });

  test("keeps a type unit whose one copy lies in a dead member", async () => {
    const dir = await scratchDir(HOST_ELF);
    const flags = [...APART, "-gdwarf-5", "-fdebug-types-section"];
    const type = "struct Pair { int left_half, right_half; };";
    const library = await dir.library("liba.a", {
      "unused.o": cxx(`${type} int unused(Pair *pair) { return pair->left_half; }`, flags),
      "api.o": cxx(`${type} Pair pair{0, 42}; extern "C" int api() { return pair.right_half; }`, flags),
    });
    const { output } = await merged(dir, [library], { ...STRIP, allLoad: true });
    const program = await dir.link([output], PRINT_API);
    expect(await runTool("llvm-dwarfdump", ["--name=right_half", program.path])).toContain("DW_TAG_member");
    expect(await runTool("llvm-dwarfdump", ["--verify", program.path])).toContain("No errors.");
  });
});

test("stack sizes and patchable entries go with their functions", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", members(["-fstack-size-section", "-fpatchable-function-entry=2"]));
  const { output } = await merged(dir, [library], STRIP);
  const all = await sections(output);
  const described = (table: string) => all.filter(({ name }) => name === table).map(({ link }) => all[link].name);
  expect(described(".stack_sizes")).toEqual([".text.api", ".text.second"]);
  expect(described("__patchable_function_entries")).toEqual([".text.api", ".text.second"]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
});

test("the call-graph profile and the address-significance table lose their dead entries", async () => {
  const dir = await scratchDir(HOST_ELF);
  const names = ["dead_caller", "api_caller", "callee", "dead_callee"];
  const source = asm(`${names.map((name) => `.section .text.${name}, "ax"\n.globl ${name}\n${name}: nop`).join("\n")}
    .reloc api_caller, BFD_RELOC_NONE, callee
    .cg_profile dead_caller, callee, 5
    .cg_profile api_caller, callee, 7
    .cg_profile api_caller, dead_import, 9
    .addrsig
    .addrsig_sym dead_callee
    .addrsig_sym callee`);
  const { output } = await merged(dir, [await dir.library("liba.a", source)], STRIP);
  const listing = await runTool("llvm-readobj", ["--cg-profile", "--addrsig", output]);
  expect(listing.match(/(?:From|To|Weight|Sym): \w+/g)).toEqual([
    "From: api_caller",
    "To: callee",
    "Weight: 7",
    "Sym: callee",
  ]);
  expect((await relocations(output)).filter(({ symbol }) => symbol === "")).toEqual([]);
});

describe("instrumented code, without its names too,", () => {
  const source = (flags: string[]) =>
    c(
      `int table[4] = {42}, dead_table[4]; int dead_reader(int i) { return dead_table[i]; }
      int api_read(int i) { return table[i]; }`,
      [...APART, ...flags],
    );
  const APP = "int api_read(int); int main(int count, char **words) { return api_read(4 * (count - 1)) != 42; }";

  async function build(flags: string[]) {
    const dir = await scratchDir(HOST_ELF.with({ programFlags: flags }));
    const { output } = await merged(dir, [await dir.library("liba.a", source(flags))], { ...STRIP, stripNames: true });
    return dir.link([output], APP);
  }

  test("still has its variables guarded by AddressSanitizer", async () => {
    const program = await build(["-fsanitize=address"]);
    expect((await program.attempt("overflow")).stderr).toMatch(/global-buffer-overflow[^]*global variable 'table'/);
  });

  test("still counts its calls", async () => {
    const program = await build(["-fprofile-instr-generate"]);
    await program.run();
    const profile = join(dirname(program.path), "default.profraw");
    expect(await runTool("llvm-profdata", ["show", "--function=api_read", profile])).toContain("Function count: 1");
  });
});

test("GCC's LTO keeps the debug info that one of its units has for another", async () => {
  const dir = await scratchDir(HOST_ELF.with({ compiler: "gcc" }));
  const { output } = await merged(dir, [await dir.library("liba.a", members(["-g", "-flto"]))], STRIP);
  const program = await dir.link([output], PRINT_API);
  expect(await runTool("llvm-symbolizer", ["--obj", program.path, "api"])).toContain("a.c:3");
  expect(await program.run()).toBe("42");
});

test("CREL relocations are edges too", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", members(["-Wa,--crel,--allow-experimental-crel"]));
  const { output } = await merged(dir, [library], STRIP);
  expect((await symbols(output)).map(({ name }) => name).sort()).toEqual(["api", "second"]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
});

test("a Rust library gives an app no more code than ld -r --gc-sections does, and catches its panics", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await panickingRustLibrary("one");
  const { output } = await merged(dir, [library], { keep: ["^one_"], deadStrip: true });
  const reference = dir.path("reference.o");
  const roots = ["-u", "one_divide", "-u", "one_panics"];
  await runTool(`${HOST_ELF.triple}-ld.bfd`, ["-r", "--gc-sections", "-S", ...roots, library, "-o", reference]);
  const app = `int printf(const char *, ...), one_divide(int, int), one_panics(void);
    int main(void) { int caught = one_divide(1, 0); printf("%d %d %d", one_divide(84, 2), caught, one_panics()); }`;
  const [ours, theirs] = await Promise.all([output, reference].map((input) => dir.link([input], app)));
  expect(await codeSize(ours.path)).toBeLessThanOrEqual(1.05 * (await codeSize(theirs.path)));
  expect(await runWithEach(dir, [output], app)).toBe("42 -1 1");
});
