import { rm } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { DEBUG_MAIN, DEBUG_OUTPUT, debuggedAsOriginals, debugMembers } from "../support/macho/debugged.js";
import { Dsym } from "../support/macho/dsym.js";
import { sectionBytes } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, printed } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const HELPERS = ["a.cpp:102", "b.cpp:102", "c.cpp:102"];

describe.each(MACOS_TARGETS)("with the members deleted, on $arch", (target) => {
  test.each([
    ["-gdwarf-4", "-O0"],
    ["-gdwarf-4", "-O2"],
    ["-gdwarf-5", "-O0"],
    ["-gdwarf-5", "-O2"],
  ])("%s %s gives each function its own file and line", async (...flags) => {
    const dir = await scratchDir(target);
    const { dsym, program, report } = await debuggedAsOriginals(dir, debugMembers(flags), DEBUG_MAIN);
    expect(report.diagnostics).toEqual([]);
    expect(await dsym.starts("__ZL6helperi")).toEqual(HELPERS);
    expect(await dsym.starts("__Z5twiceIlET_S0_")).toEqual(["shared.h:11"]);
    expect(await dsym.starts("_api_last_c")).toEqual(["c.cpp:113"]);
    expect(await program.run()).toBe(DEBUG_OUTPUT);
  });

  test("DWARF 5, 2 and 3 mix, in a dead-stripped program", async () => {
    const dir = await scratchDir(target);
    const members = debugMembers(["-gdwarf-5", "-O2"], ["-gdwarf-2", "-O2"], ["-gdwarf-3", "-O1"]);
    const { dsym } = await debuggedAsOriginals(dir, members, DEBUG_MAIN, {}, ["-dead_strip"]);
    expect(await dsym.starts("__ZL6helperi")).toEqual(HELPERS);
    expect(await dsym.starts("_api_last_c")).toEqual([]);
  });

  test.each([4, 5])("DWARF %i finds commons that are hidden, kept, or beaten by a definition", async (version) => {
    const flags = [`-gdwarf-${version}`, "-fcommon"];
    const members = {
      "a.o": c("int hidden, api_kept, beaten; int api(void) { return hidden + api_kept + beaten; }", flags),
      "b.o": c("int first = 1, beaten = 2; long hidden_too; int api_b(void) { return first + hidden_too; }", flags),
    };
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await dir.library("libcommon.a", members)], KEEP_API);
    const dsym = await Dsym.of(await dir.link([output], "int api(void); int main(void) { return api(); }"));
    const located = (await dsym.units()).join().matchAll(/DW_AT_name\s+\("(\w+)"\)(?:\n +DW_AT.*)*DW_OP_addr (\w+)/g);
    expect([...located].map(([, name, symbol]) => `${name} ${symbol}`).sort()).toEqual(
      ["api_kept", "beaten", "beaten", "first", "hidden", "hidden_too"].map((name) => `${name} _${name}`),
    );
  });
});

describe("a merged library", () => {
  test.each([4, 5])("with DWARF %i merges again, and loses functions to a new member", async (version) => {
    const dir = await scratchDir(MACOS_ARM64);
    const [a, ...rest] = debugMembers([`-gdwarf-${version}`, "-O2"]);
    const inputs = [await dir.library("liba.a", [a]), await dir.library("librest.a", rest)];
    const inner = await merged(dir, [inputs[1]], { prelink: true, output: "libinner.a" });
    const [once, twice] = [
      await merged(dir, inputs, KEEP_API),
      await merged(dir, [inputs[0], inner.output], { ...KEEP_API, output: "libtwice.a" }),
    ];
    await Promise.all([...inputs, inner.output].map((path) => rm(path)));
    const described = async ({ output }) => {
      const dsym = await Dsym.of(await dir.link([output], DEBUG_MAIN));
      expect(await dsym.starts("__ZL6helperi")).toEqual(HELPERS);
      return [await dsym.lines(), await dsym.units()];
    };
    expect(await described(twice)).toEqual(await described(once));
  });

  test("has line tables of its own that lead from each function to its source", async () => {
    const dir = await scratchDir();
    const library = await dir.library("libdebug.a", debugMembers(["-gdwarf-4"], ["-gdwarf-5"], ["-gdwarf-4"]));
    await runTool("llvm-ar", ["x", (await merged(dir, [library], KEEP_API)).output], { cwd: dir.root });
    const functions = (await symbols(dir.path("merged.o"))).filter(({ name }) => /helper|api_last|twiceIs/.test(name));
    const addresses = functions.map(({ address }) => `0x${address.toString(16)}`);
    const lines = await runTool("llvm-addr2line", ["--basenames", "-e", dir.path("merged.o"), ...addresses]);
    expect(lines.trim().split("\n").sort()).toEqual(
      [...HELPERS, "a.cpp:113", "b.cpp:113", "c.cpp:113", "shared.h:11"].sort(),
    );
  });

  test("gets a debug map although its first member's path has no slash", async () => {
    const dir = await scratchDir();
    const flags = ["-g", `-fdebug-prefix-map=${dir.root}=`, `-ffile-prefix-map=${dir.root}/=`];
    const object = await dir.object("a.o", c("int api(void) { return 6; }", flags));
    expect(await runTool("llvm-dwarfdump", [object])).toMatch(/DW_AT_name\s+\("a.c"\)(?![^]*comp_dir)/);
    // The validator reads the first unit as ld64 does.
    const { output } = await merged(dir, [object], KEEP_API);
    const dsym = await Dsym.of(await dir.link([output], "int api(void); int main(void) { return api(); }"));
    expect(await dsym.starts("_api")).toEqual(["a.c:1"]);
  });

  test("has no local name that ld64 would cut short", async () => {
    const dir = await scratchDir();
    const member = (n) =>
      c(`int f(void) __asm__("_f.llvm.${n}"); int f(void) { return ${n}; } int api${n}(void) { return f(); }`, ["-g"]);
    const library = await dir.library("libthin.a", { "a.o": member(1), "b.o": member(2) });
    const { output } = await merged(dir, [library], KEEP_API);
    const dsym = await Dsym.of(await dir.link([output], "int api1(void); int main(void) { return api1(); }"));
    expect([await dsym.starts("_f.llvm_1"), await dsym.starts("_f.llvm_2")]).toEqual([["a.c:1"], ["b.c:1"]]);
  });
});

test.each(MACOS_TARGETS)("stripDebug leaves the same code and no debug info, in silence, on $arch", async (target) => {
  const dir = await scratchDir(target);
  const library = await dir.library("libdebug.a", debugMembers(["-gdwarf-4"], ["-gdwarf-5"]));
  const full = await merged(dir, [library], { ...KEEP_API, output: "libfull.a" });
  const { output, report } = await merged(dir, [library], { ...KEEP_API, stripDebug: true });
  expect(report.diagnostics).toEqual([]);
  const sizes = Object.entries(await sectionSizes(full.output)).filter(([name]) => !name.startsWith("__DWARF,"));
  expect(Object.entries(await sectionSizes(output))).toEqual(sizes);
  expect(await sectionBytes(output, "__text")).toEqual(await sectionBytes(full.output, "__text"));
  expect(await printed(dir, [output], DEBUG_MAIN)).toBe(DEBUG_OUTPUT);
  const stabsIn = async (input) => runTool("llvm-nm", ["--debug-syms", (await dir.link([input], DEBUG_MAIN)).path]);
  expect(await stabsIn(full.output)).toContain(" OSO ");
  expect(await stabsIn(output)).not.toContain(" OSO ");
});

test("a repack gives two members of one name their own debug info", async () => {
  const dir = await scratchDir();
  const member = (name, line) => ["a.o", c(`#line ${line}\nint ${name}(void) { return 1; }`, ["-g"])];
  const library = await dir.library("libtwo.a", [member("one", 10), member("two", 20)]);
  const { output } = await merged(dir, [library]);
  await rm(library);
  const dsym = await Dsym.of(await dir.link([output], "int one(), two(); int main(void) { return one() + two(); }"));
  expect([await dsym.starts("_one"), await dsym.starts("_two")]).toEqual([["a.c:10"], ["a.c:20"]]);
});
