import { describe, expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { patched } from "../support/macho/patched.js";
import { KEEP_API, PRINT_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { definedGlobals, symbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const API = "int api(void) { return 6; }";

describe.each(MACOS_TARGETS)("coverage for $arch", (target) => {
  const member = (name) =>
    cxx(
      `inline int twice(int n) { return 2 * n; }
      extern "C" int api_${name}() { return twice(1); }`,
      ["-fprofile-instr-generate", "-fcoverage-mapping"],
    );
  const members = { "a.o": member("a"), "b.o": member("b") };

  /** Stands in for the profile runtime, and prints each function's first counter. */
  const MAIN = `#include <stdio.h>
    struct Record { long name, hash, counters, rest[5]; };
    extern struct Record first[] __asm__("section$start$__DATA$__llvm_prf_data"), end[] __asm__("section$end$__DATA$__llvm_prf_data");
    int __llvm_profile_runtime, api_a(void), api_b(void);
    int main(void) {
      api_a(); api_b(); api_b();
      for (struct Record *r = first; r != end; r++) printf("%ld ", *(long *)((char *)r + r->counters));
    }`;

  test("each function has one record, which leads to its own counters", async () => {
    const dir = await scratchDir(target);
    expect(await printedAsOriginals(dir, [await dir.library("libcovered.a", members)], MAIN)).toBe("1 3 2 ");
  });

  test("llvm-cov reads the same mapping from the app", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libcovered.a", members);
    const profile = dir.path("empty.profdata");
    await runTool("llvm-profdata", ["merge", await dir.write("empty.proftext", ""), "-o", profile]);
    const mappingWith = async (input) =>
      runTool("llvm-cov", ["export", "-instr-profile", profile, (await dir.link([input], MAIN)).path]);
    const mapping = await mappingWith((await merged(dir, [library], KEEP_API)).output);
    expect(mapping).toBe(await mappingWith(library));
    expect(JSON.parse(mapping).data[0].functions.map(({ name }) => name)).toEqual(["api_a", "_Z5twicei", "api_b"]);
  });

  test("the settings that the profile runtime reads stay global", async () => {
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await dir.object("a.o", c(API, ["-fprofile-generate=out"]))], KEEP_API);
    expect(await definedGlobals(output)).toEqual(["___llvm_profile_filename", "___llvm_profile_raw_version", "_api"]);
  });
});

describe.each(MACOS_TARGETS)("what is dropped for $arch", (target) => {
  test.each([
    ["embedded bitcode", "-fembed-bitcode", "__LLVM,__bitcode"],
    ["the address-significance table", "-faddrsig", "__DATA,__llvm_addrsig"],
  ])("%s, in silence", async (_, flag, section) => {
    const dir = await scratchDir(target);
    const object = await dir.object("a.o", c(`${API} void *api_address = api;`, [flag]));
    const { output, report } = await merged(dir, [object], KEEP_API);
    expect(Object.keys(await sectionSizes(object))).toContain(section);
    expect(Object.keys(await sectionSizes(output))).not.toContain(section);
    expect(report.diagnostics).toEqual([]);
    expect(await printed(dir, [output], PRINT_API)).toBe("6");
  });

  test("stabs, with a note", async () => {
    const dir = await scratchDir(target);
    const N_FUN = 0x24;
    const source = `${API} __attribute__((used)) static void stab(void) {}`;
    const object = await patched(dir, "a.o", source, (editor) => editor.setSymbol("_stab", { type: N_FUN }));
    const { output, report } = await merged(dir, [object], KEEP_API);
    expect((await symbols(output, ["--debug-syms"])).filter(({ name }) => name.includes("stab"))).toEqual([]);
    expect(report.diagnostics).toMatchObject([{ code: "debug-info-dropped" }]);
    expect((await merged(dir, [object], { ...KEEP_API, stripDebug: true })).report.diagnostics).toEqual([]);
  });
});
