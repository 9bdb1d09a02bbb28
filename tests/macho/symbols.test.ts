import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { relocations, symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API, printed, printedAsOriginals, statusWith } from "../support/macho/printed.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { definedGlobals, symbols } from "../support/symbols.js";
import { LD64, runTool } from "../support/tools.js";

describe.each(MACOS_TARGETS)("absolute symbols for $arch", (target) => {
  test("a kept one keeps all 64 bits of its value, and an unused hidden one becomes local", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libnumbers.a", {
      "a.o": "int api(void) { return 1; }",
      "b.o": flagged(".globl _api_number, _secret\n_api_number = 0xfedcba9876543211\n_secret = 7"),
    });
    const listing = await runTool("llvm-nm", [(await merged(dir, [library], KEEP_API)).output]);
    expect(listing).toContain("fedcba9876543211 A _api_number\n");
    expect(listing).toContain("0000000000000007 a _secret\n");
  });

  test("a hidden one that a relocation names meets neither the app's nor another library's", async () => {
    const dir = await scratchDir(target);
    const build = async (name, value) => {
      const library = await dir.library(`lib${name}.a`, {
        "a.o": `extern char limit[]; char *api_${name} = limit;`,
        "b.o": flagged(`.globl _limit\n_limit = ${value}`),
      });
      return (await merged(dir, [library], { ...KEEP_API, output: `lib${name}-merged.a` })).output;
    };
    const libraries = [await build("one", 11), await build("two", 22)];
    expect(await definedGlobals(libraries[0])).toEqual(["_api_one", expect.stringMatching(/^_limit\.\d+$/)]);
    const { path } = await dir.link(
      libraries,
      "extern char *api_one, *api_two; int limit = 33; int main(void) { return api_one == api_two; }",
    );
    const limits = (await symbols(path)).filter(({ name }) => name.startsWith("_limit."));
    expect(limits.map(({ address }) => address)).toEqual([11, 22]);
  });
});

describe.each(MACOS_TARGETS)("aliases for $arch", (target) => {
  const alias = (name, to) => flagged(`.globl ${name}\n${name} = ${to}`);

  test("a kept alias of a hidden function, through another alias, becomes that function", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libalias.a", {
      "a.o": alias("_api", "_middle"),
      "b.o": alias("_middle", "_real"),
      "c.o": "int other(void) { return 1; } int real(void) { return 42; }",
    });
    expect((await symbolDescriptions(library))._api).toBe("(indirect) external");
    const { output } = await merged(dir, [library], KEEP_API);
    expect((await symbolDescriptions(output))._api).toBe("(__TEXT,__text) external");
    expect(await printed(dir, [output], PRINT_API)).toBe("42");
  });

  test("references to a hidden alias go to its target, even an imported one", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libalias.a", {
      "a.o": `int number(const char *); int api(void) { return number("17"); }`,
      "b.o": alias("_number", "_atoi"),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await symbolDescriptions(output)).not.toHaveProperty("_number");
    expect(await printed(dir, [output], PRINT_API)).toBe("17");
  });

  test("a kept alias of a name that the app defines stays an alias", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libalias.a", { "a.o": "int api_other;", "b.o": alias("_api", "_in_app") });
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await runTool("llvm-nm", [output])).toContain("I _api (indirect for _in_app)");
    const main = `${PRINT_API} int in_app(void) { return 9; }`;
    // ld64 mislinks such an alias even in the originals.
    if (LD64) expect(await statusWith(dir, [library], main)).toBe("SIGSEGV");
    else expect(await printed(dir, [output], main)).toBe("9");
  });
});

describe.each(MACOS_TARGETS)("symbol attributes for $arch", (target) => {
  test("an import is weak only if every reference to it is", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libimports.a", {
      "a.o": "__attribute__((weak_import)) extern int maybe, needed; int *api_a[] = {&maybe, &needed};",
      "b.o": "extern int needed; int *api_b = &needed;",
    });
    expect(await symbolDescriptions((await merged(dir, [library], KEEP_API)).output)).toMatchObject({
      _maybe: "(undefined) weak external",
      _needed: "(undefined) external",
    });
  });

  test("a weak import that the merge defines leaves no mark on the definition", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libimports.a", {
      "a.o": "__attribute__((weak_import)) extern int api_maybe; int *api = &api_maybe;",
      "b.o": "__attribute__((weak)) int api_maybe = 1;",
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect((await symbolDescriptions(output))._api_maybe).toBe("(__DATA,__data) weak external");
  });

  test("a kept weak definition is hidden, or can be hidden, only if every copy was", async () => {
    const dir = await scratchDir(target);
    const weak = (name) => `.data\n.weak_definition ${name}\nvariable ${name}\n.long 1\n`;
    const auto = (name) => `${weak(name)}.weak_def_can_be_hidden ${name}\n`;
    const hidden = (name) => `${weak(name)}.private_extern ${name}\n`;
    const inBoth = auto("_api_auto") + hidden("_api_hidden");
    const library = await dir.library("libweak.a", {
      "a.o": flagged(inBoth + auto("_api_once_auto") + hidden("_api_once_hidden") + weak("_api_a")),
      "b.o": flagged(inBoth + weak("_api_once_auto") + weak("_api_once_hidden") + weak("_api_b")),
    });
    expect(await symbolDescriptions((await merged(dir, [library], KEEP_API)).output)).toMatchObject({
      _api_auto: "(__DATA,__data) weak external automatically hidden",
      _api_once_auto: "(__DATA,__data) weak external",
      _api_hidden: "(__DATA,__data) weak private external",
      _api_once_hidden: "(__DATA,__data) weak external",
    });
  });

  test("statics of one name get names of their own, and give way to an import of that name", async () => {
    const dir = await scratchDir(target);
    const member = (n) =>
      c(`static int atoi(void) { return ${n}; } int api_${n}(void) { return atoi(); }`, ["-fno-builtin"]);
    const library = await dir.library("libnames.a", {
      "a.o": member(1),
      "b.o": member(2),
      "c.o": cxx(`extern "C" { int atoi(const char *); int api_3() { return atoi("3"); } }`),
    });
    const main = `#include <stdio.h>
      int api_1(void), api_2(void), api_3(void);
      int main(void) { printf("%d%d%d", api_1(), api_2(), api_3()); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("123");
    const called = (await relocations(dir.path("libmerged.a"))).filter(({ type }) => type.startsWith("BRANCH"));
    expect(called.map(({ target }) => target).sort()).toEqual(["_atoi", "_atoi.1", "_atoi.2"]);
  });
});
