// The debug info of a library after --dead-strip: that of dead code goes, and what is left describes the rest.
import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { DEBUG_MAIN, DEBUG_OUTPUT, debugMembers } from "../support/macho/debugged.js";
import { Dsym } from "../support/macho/dsym.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const DEAD_STRIP = { ...KEEP_API, deadStrip: true };

const entriesOf = (file) => runTool("llvm-dwarfdump", ["--debug-info", file]);

/** The names of the entries with this tag, in order. */
async function named(file, tag) {
  const entries = (await entriesOf(file)).split("\n\n").filter((entry) => entry.includes(`DW_TAG_${tag}\n`));
  return entries.flatMap((entry) => /DW_AT_name\s+\("(?:.*\/)?(.*)"\)/.exec(entry)?.[1] ?? []);
}

describe.each([
  { target: MACOS_X86_64, flags: ["-gdwarf-2", "-O1"] },
  { target: MACOS_ARM64, flags: ["-gdwarf-4", "-O2"] },
  { target: MACOS_X86_64, flags: ["-gdwarf-5", "-O2"] },
  { target: MACOS_ARM64, flags: ["-gdwarf-5", "-O0"] },
])("$flags on $target.arch", ({ target, flags }) => {
  test("dsymutil gives each byte of what is left the frames and entries that it has from the originals", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libdebug.a", debugMembers(flags));
    const main = await dir.object("main.o", DEBUG_MAIN);
    const { output } = await merged(dir, [library], { keep: ["^api_[abc]$"], deadStrip: true });
    expect(await named(library, "subprogram")).toContain("api_last_b");
    expect((await named(output, "subprogram")).filter((name) => /last|short/.test(name))).toEqual([]);
    const strings = await runTool("llvm-dwarfdump", ["--debug-str", output]);
    expect(strings.includes("api_last_b")).toBe(flags.includes("-gdwarf-5"));

    const link = (input) => dir.link([main, input], [], { flags: ["-dead_strip"] });
    const [original, program] = await Promise.all([link(library), link(output)]);
    expect(await program.run()).toBe(DEBUG_OUTPUT);
    const [expected, actual] = await Promise.all([Dsym.of(original), Dsym.of(program)]);
    expect((await actual.lines()).join("\n")).toBe((await expected.lines()).join("\n"));
    expect((await actual.units()).join("\n")).toBe((await expected.units()).join("\n"));
  });

  test("a unit goes when nothing of it is left, from a member and from an object of several units", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libunits.a", {
      "a.o": c("int api_first(void) { return 1; }", flags),
      "b.o": c("extern int data; int gone;\nint unused(void) { return gone; }\nint api(void) { return data; }", flags),
      "c.o": c("int api_third(void) { return 3; }", flags),
      "d.o": c("int data = 42; int also_unused(void) { return 4; }", flags),
      "e.o": c("int nothing(void) { return 5; }", flags),
    });
    const once = await merged(dir, [library], { ...DEAD_STRIP, forceLoad: ["*"] });
    expect(await named(once.output, "compile_unit")).toEqual(["merged", "a.c", "b.c", "c.c", "d.c"]);
    const { output } = await merged(dir, [once.output], { deadStrip: true, keep: ["^api$"], output: "libtwice.a" });
    expect(await named(output, "compile_unit")).toEqual(["merged", "merged", "b.c", "d.c"]);
    expect(await named(output, "subprogram")).toEqual(["api"]);
    expect(await (await Dsym.of(await dir.link([output], PRINT_API))).starts("_api")).toEqual(["b.c:3"]);
  });
});

test("a dead function that a live entry names stays, and no dead entry has a live address", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const shared = "inline __attribute__((noinline)) int twice(int n) { return 2 * n; }";
  const flags = ["-gdwarf-5", "-O1"];
  const library = await dir.library("libin.a", {
    "a.o": cxx(`${shared} extern "C" int api_first(int n) { return twice(n) + 1; }`, flags),
    "b.o": cxx(`${shared} extern "C" int api_second(int n) { return twice(n) + 2; }`, flags),
    "c.o": cxx("extern int missing; int unused = 1; template <int *> struct Tag {}; Tag<&missing> api_tag;", [
      "-gdwarf-4",
    ]),
  });
  const { output } = await merged(dir, [library], DEAD_STRIP);
  const entries = (await entriesOf(output)).split("\n\n");
  const having = (text) => entries.filter((entry) => entry.includes(text));
  // The second unit's call names its own copy of the function.
  expect(having('DW_AT_name\t("twice")').map((entry) => entry.includes("(dead code)"))).toEqual([false, true]);
  for (const text of ['("unused")', "template_value_parameter"])
    expect(having(text)).toEqual([expect.stringContaining("DW_OP_addr 0xffffffffffffffff")]);
  expect((await symbols(output)).filter(({ name }) => /missing|unused/.test(name))).toEqual([]);
});

test("a unit stays for the function that LTO inlined from it into another", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const flags = ["-gdwarf-4", "-O1", "-flto"];
  const sources = [
    "int first(void) { return 1; }",
    "int unused(void) { return 2; }\n__attribute__((always_inline)) int inlined(volatile int *n) { return *n + 2; }",
    "int inlined(volatile int *); volatile int n = 40; int api(void) { return inlined(&n); }",
  ];
  const modules = await Promise.all(sources.map((text, i) => dir.object(`m${i}.o`, c(text, flags))));
  await runTool("llvm-link", [...modules, "-o", dir.path("all.bc")]);
  const object = dir.path("all.o");
  await runTool("clang", [`--target=${MACOS_X86_64.triple}`, "-O1", "-c", dir.path("all.bc"), "-o", object]);
  const { output } = await merged(dir, [object], DEAD_STRIP);
  expect(await named(output, "compile_unit")).toEqual(["merged", "m2.c", "m1.c"]);
  expect(await named(output, "subprogram")).toEqual(["api", "inlined"]);
  const [lines] = await (await Dsym.of(await dir.link([output], PRINT_API))).lines();
  expect(lines).toMatch(/inlined m1\.c:2:\d+ api m2\.c:1/);
});

test("code with an assembler's DWARF stays or goes with its whole member, unless the debug info goes", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const library = await dir.library("libin.a", {
    "a.o": flagged("function _unused\n ret\n function _api\n result 42\n ret", ["-gdwarf-4"]),
    "b.o": flagged("function _nothing\n ret", ["-gdwarf-4"]),
  });
  const functions = async (file) => (await symbols(file)).map(({ name }) => name);
  const { output } = await merged(dir, [library], { ...DEAD_STRIP, forceLoad: ["*"] });
  expect(await functions(output)).toEqual(["_unused", "_api"]);
  expect(await named(output, "compile_unit")).toHaveLength(2);
  const bare = await merged(dir, [library], { ...DEAD_STRIP, stripDebug: true, output: "libbare.a" });
  expect(await functions(bare.output)).toEqual(["_api"]);
});

test("no debug section is left if only members without debug info are live", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const library = await dir.library("libin.a", {
    "a.o": "int api;",
    "b.o": c("int unused(void) { return 1; }", ["-g"]),
  });
  const { output } = await merged(dir, [library], { ...DEAD_STRIP, forceLoad: ["*"] });
  expect(Object.keys(await sectionSizes(output))).toEqual(["__DATA,__common"]);
});
