import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { flagged, unflagged } from "../support/macho/assembly.js";
import { DEBUG_MAIN, DEBUG_OUTPUT, debuggedAsOriginals, debugMembers } from "../support/macho/debugged.js";
import { dataInCode, optimizationHints, symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { makeSectionBased, patched } from "../support/macho/patched.js";
import { KEEP_API, PRINT_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { MACOS_ARM64, MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { LD64 } from "../support/tools.js";

async function ordering(dir, ...names) {
  return { ...KEEP_API, symbolOrderFile: await dir.write("symbols.order", names.join("\n")) };
}

/** In address order, less the labels that no program has. */
async function functionsIn(file) {
  const descriptions = await symbolDescriptions(file);
  return (await symbols(file))
    .map(({ name }) => name)
    .filter((name) => /^_(?!main$|_mh_)/.test(name) && descriptions[name]?.startsWith("(__TEXT,__text)"));
}

async function addressesIn(file) {
  return Object.fromEntries((await symbols(file)).map(({ name, address }) => [name, address]));
}

describe.each(MACOS_TARGETS)("a symbol order for $arch", (target) => {
  test("puts kept, hidden, static, cold and start-up functions first, in the library and in the app", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libordered.a", {
      "a.o": c(`int hidden(int); static int helper(int n) { return n + 1; } int (*hook)(int) = helper;
        int pick(int n) { switch (n) { case 0: return 3; case 1: return hook(5); case 2: return hidden(n); case 3: return 9; } return 0; }
        int api(void) { return pick(1) * 100 + pick(2); }`),
      "b.o": cxx(`static int helper(int n) asm("_helper"); static int helper(int n) { return n * 10; }
        extern "C" { [[gnu::cold]] int seldom() { return 4; } int base = seldom(); int hidden(int n) { return helper(n) + base; } }`),
    });
    const options = await ordering(dir, "seldom", "b.o:_helper", "_api", "__GLOBAL__sub_I_b.cpp", "hidden", "seldom");
    expect(await printedAsOriginals(dir, [library], PRINT_API, options)).toBe("624");
    const output = dir.path("libmerged.a");
    const expected = ["_seldom", "_helper.1", "_api", "__GLOBAL__sub_I_b.cpp", "_hidden", "_helper", "_pick"];
    expect(await functionsIn(output)).toEqual(expected);
    const app = await dir.link([output], PRINT_API, { flags: ["-dead_strip"] });
    expect((await functionsIn(app.path)).slice(0, expected.length)).toEqual(expected);
    // ld64 would put a cold function last.
    expect((await symbolDescriptions(library))._seldom).toContain("cold");
    expect((await symbolDescriptions(output))._seldom).not.toContain("cold");
  });

  test.each([
    ["compact", ""],
    ["DWARF", `asm volatile(".cfi_escape 0");`],
  ])("lets exceptions through moved functions with %s unwind information", async (_, prologue) => {
    const dir = await scratchDir(target);
    const header = `#include <stdio.h>
      struct Guard { const char *name; ~Guard() { printf("~%s ", name); } };
      extern "C" { [[gnu::noinline]] inline void shared() { ${prologue} Guard guard{"shared"}; throw 7; } void inner(); }`;
    const body = (name, call) =>
      `extern "C" [[gnu::noinline]] void ${name}() { ${prologue} Guard guard{"${name}"}; ${call}(); }`;
    const catcher = `extern "C" int api() { ${prologue} try { outer(); } catch (int n) { return n; } return 0; }`;
    const library = await dir.library("libthrowing.a", {
      "a.o": cxx([header, body("deepest", "shared"), body("inner", "deepest")].join("\n"), ["-O1"]),
      "b.o": cxx(
        [header, body("api_other", "shared"), body("middle", "inner"), body("outer", "middle"), catcher].join("\n"),
        ["-O1"],
      ),
    });
    const options = await ordering(dir, "api", "shared", "middle", "deepest");
    expect(await printedAsOriginals(dir, [library], PRINT_API, options)).toBe(
      "~shared ~deepest ~inner ~middle ~outer 7",
    );
    expect((await functionsIn(dir.path("libmerged.a"))).slice(0, 4)).toEqual([
      "_api",
      "_shared",
      "_middle",
      "_deepest",
    ]);
  });

  test.each(["-gdwarf-4", "-gdwarf-5"])("takes %s along", async (version) => {
    const dir = await scratchDir(target);
    const names = ["api_last_c", "_ZL6helperi", "_Z9give_up_ai", "_Z5twiceIlET_S0_", "_GLOBAL__sub_I_b.cpp", "api_a"];
    // Of the originals' copies of an inline function, ld64 would take the unoptimized one and not the first.
    const members = debugMembers([version, "-O2"], [version, LD64 ? "-O2" : "-O0"]);
    const { dsym, program, report } = await debuggedAsOriginals(
      dir,
      members,
      DEBUG_MAIN,
      await ordering(dir, ...names),
    );
    expect(report.diagnostics).toEqual([]);
    const leading = (await functionsIn(program.path)).filter((name) => name !== "_seen").slice(0, 8);
    expect([...new Set(leading.map((name) => name.replace(/^_|\.\d+$/g, "")))]).toEqual(names);
    expect(await dsym.starts("__ZL6helperi")).toEqual(["a.cpp:102", "b.cpp:102", "c.cpp:102"]);
    expect(await program.run()).toBe(DEBUG_OUTPUT);
  });

  test("moves alt entries, inner labels and end labels with their function", async () => {
    const dir = await scratchDir(target);
    const source = flagged(`
      function _api_stays
        result 1
        ret
      function _framed
        .cfi_startproc
        result 20
      _inside: increase 3
        ret
        .cfi_endproc
      function _api_head
        result 5
      .alt_entry _api_entry
      function _api_entry
        increase 1
        ret
      variable _api_end
      .data
      .p2align 3
      variable _api_framed
        .quad _framed`);
    const main = `#include <stdio.h>
      int api_head(void); extern int (*api_framed)(void); extern char api_end[];
      int main(void) { printf("%d %d", api_head(), api_framed()); }`;
    const { output } = await merged(dir, [await dir.object("a.o", source)], await ordering(dir, "api_entry", "framed"));
    expect(await functionsIn(output)).toEqual([
      "_api_head",
      "_api_entry",
      "_api_end",
      "_framed",
      "_inside",
      "_api_stays",
    ]);
    expect(await symbolDescriptions(output)).toMatchObject({
      _api_entry: expect.stringContaining("alt entry"),
      _api_end: expect.stringContaining("alt entry"),
    });
    expect(await (await dir.link([output], main)).run()).toBe("6 23");
  });

  test("keeps each function's place modulo the alignment, and its data in code", async () => {
    const dir = await scratchDir(target);
    const table = ".p2align 5\n .data_region jt32\n .long 1, 2\n .end_data_region";
    const source = flagged(
      `function _api_a\n .space 12\n function _api_b\n .space 4\n ${table}\n function _api_c\n .space 4\n ${table}`,
    );
    const { output } = await merged(dir, [await dir.object("a.o", source)], await ordering(dir, "api_c", "api_b"));
    expect(await addressesIn(output)).toMatchObject({ _api_c: 8, _api_b: 44, _api_a: 96 });
    expect((await dataInCode(output)).map(({ address }) => address)).toEqual([32, 64]);
  });

  test("reports what cannot move, and moves the rest", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libstuck.a", {
      "a.o": c(
        `int api_data = 1, api_common; int api(void) { return 6; } int api_free(void) { return 1; }
        __attribute__((section("__TEXT,__own,regular,pure_instructions"))) int api_placed(void) { return 2; }`,
        ["-fcommon"],
      ),
      "b.o": unflagged("function _api_plain\n ret"),
      "c.o": flagged("function _api_described\n ret", ["-gdwarf-4"]),
      "d.o": flagged("function _api_last\n ret\n variable _api_end\n .globl _api_alias\n _api_alias = _api"),
    });
    const names = ["data", "common", "placed", "plain", "described", "end", "alias", "missing", "free"];
    const { output, report } = await merged(dir, [library], await ordering(dir, ...names.map((name) => `api_${name}`)));
    expect(report.diagnostics.map(({ reason }) => reason.replace("these stay where they are, since ", ""))).toEqual([
      expect.stringMatching(/match nothing.*: api_missing \(.*symbols.order:8\)$/),
      "they are not in a code section: _api_data (libstuck.a@a.o), _api_common (libstuck.a@a.o)",
      expect.stringMatching(/a name of its own.*: _api_placed \(libstuck.a@a.o\)$/),
      expect.stringMatching(/lack .subsections_via_symbols.*: _api_plain \(libstuck.a@b.o\)$/),
      expect.stringMatching(/--strip-debug.*: _api_described \(libstuck.a@c.o\)$/),
      "they label no function's bytes: _api_end (libstuck.a@d.o)",
      expect.stringMatching(/aliases.*: _api_alias \(libstuck.a@d.o\)$/),
    ]);
    expect((await functionsIn(output))[0]).toBe("_api_free");
    expect(await printed(dir, [output], PRINT_API)).toBe("6");
  });
});

test.each([2, 4, 5])("in DWARF %i, an address at a function's very end stays with that function", async (version) => {
  const dir = await scratchDir(MACOS_ARM64);
  const source = c(
    `_Noreturn void stop(int); void api_stops(int n) { stop(n + 1); }
    int api_next(int n) { return n + 1; } int api_third(int n) { return n + 2; }`,
    [`-gdwarf-${version}`, "-O2"],
  );
  const main = "void api_stops(int); void stop(int n) { for (;;); } int main(void) { api_stops(1); }";
  const { dsym } = await debuggedAsOriginals(dir, { "a.o": source }, main, await ordering(dir, "api_next"));
  const { _api_stops, _api_third } = await addressesIn(dir.path("libmerged.a"));
  const end = version === 2 ? "high_pc" : "call_return_pc";
  expect((await dsym.units())[0]).toMatch(new RegExp(`DW_AT_${end}\\s+\\(\\+${_api_third - _api_stops}\\)`));
});

test("optimization hints move with their functions", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const source = c("int far[2] = {1, 2}; int *api_a(void) { return far; } int *api_b(void) { return far + 1; }", [
    "-O2",
  ]);
  const before = await dir.object("0.o", "int api_0(void) { return 0; }");
  const { output } = await merged(dir, [before, await dir.object("a.o", source)], await ordering(dir, "api_b"));
  const { _api_a, _api_b } = await addressesIn(output);
  expect(_api_b).toBe(0);
  expect((await optimizationHints(output)).map(({ addresses }) => addresses)).toEqual(
    [_api_a, _api_b].map((start) => [start, start + 4]),
  );
});

describe("references by address on x86_64", () => {
  const source = (offset) =>
    flagged(`function _before\n result 1\n ret\n .space 10\n _target: result 6\n ret\n .space 10
      function _api\n leaq _target-${offset}(%rip), %rax\n addq $${offset}, %rax\n jmp *%rax`);
  const byAddress = (dir, offset) =>
    patched(dir, "a.o", source(offset), (object) => makeSectionBased(object, "__TEXT,__text", "SIGNED"));

  test("follow both their own place and their target", async () => {
    const dir = await scratchDir(MACOS_X86_64);
    const options = await ordering(dir, "api", "before", "target");
    expect(await printedAsOriginals(dir, [await byAddress(dir, 0)], PRINT_API, options)).toBe("6");
    expect(await functionsIn(dir.path("libmerged.a"))).toEqual(["_api", "_before", "_target"]);
  });

  test("keep two functions together if they may mean either", async () => {
    const dir = await scratchDir(MACOS_X86_64);
    const { output, report } = await merged(dir, [await byAddress(dir, 3)], await ordering(dir, "target", "api"));
    expect(report.diagnostics).toMatchObject([{ reason: expect.stringMatching(/by address.*: _target /) }]);
    expect(await functionsIn(output)).toEqual(["_api", "_before", "_target"]);
    expect(await (await dir.link([output], PRINT_API)).run()).toBe("6");
  });
});

test("a section order changes nothing, and says so", async () => {
  const dir = await scratchDir();
  const object = await dir.object("a.o", "int api(void) { return 6; }");
  const plain = await merged(dir, [object], { ...KEEP_API, output: "libplain.a" });
  const sectionOrderFile = await dir.write("sections.order", ".text.hot*\n");
  const { output, report } = await merged(dir, [object], { ...KEEP_API, sectionOrderFile });
  expect(report.diagnostics).toMatchObject([
    { code: "not-moved", place: sectionOrderFile, reason: expect.stringContaining("no effect on Mach-O") },
  ]);
  expect(await readFile(output)).toEqual(await readFile(plain.output));
});
