import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { run } from "../support/command.js";
import { flagged } from "../support/macho/assembly.js";
import { sectionBytes } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { appleTarget, MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { linkSodiumProgram, SODIUM_OUTPUT } from "../support/real/libsodium.js";
import { linkSkiaProgram } from "../support/real/skia.js";
import { scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";
import { definedGlobals, symbols, undefinedSymbols } from "../support/symbols.js";
import { LD64 } from "../support/tools.js";
import { APP_WITH_HELPER, helperLibrary } from "./class-stub-library.js";
import { animalLibrary, namesLeft, secretLibrary, SKIA, SODIUM, VENDORS } from "./stripped-libraries.js";

const STRIP = { ...KEEP_API, stripNames: true };
const ANONYMOUS = /^h+[0-9a-z]{4}_[0-9a-z]+$/;
const CALL_API = "void api(void); int main(void) { api(); }";

/** Merges without the option and with it. */
async function bothWays(dir, inputs, options) {
  const plain = dir.path("libplain.a");
  await merge({ ...options, inputs, stripDebug: true, output: plain });
  return [plain, (await merged(dir, inputs, { ...options, stripNames: true })).output];
}

async function pairsOf(dir, inputs, options = {}) {
  const map = dir.path("map.json");
  const { output } = await merged(dir, inputs, { ...STRIP, ...options, map });
  return { output, renamed: JSON.parse(await readFile(map, "utf8")).slices[0].renamed };
}

describe.each(MACOS_TARGETS)("--strip-names for $arch", (target) => {
  test("leaves no name of any kind of symbol, and the program runs", async () => {
    const dir = await scratchDir(target);
    const [plain, stripped] = await bothWays(dir, [await secretLibrary(dir)], KEEP_API);
    expect((await namesLeft(plain, plain)).length).toBeGreaterThan(10);
    expect(await readFile(stripped, "latin1")).not.toContain("secret");
    // The second is the absolute symbol, which ld64 finds only by name.
    expect(await definedGlobals(stripped)).toEqual(["_api", expect.stringMatching(ANONYMOUS)]);
    expect(await undefinedSymbols(stripped)).toEqual(await undefinedSymbols(plain));
    expect(await printed(dir, [stripped], PRINT_API)).toBe("1234567");
  });

  test("the map turns the symbols of a dead-stripped app back into those that it has without the option", async () => {
    const dir = await scratchDir(target);
    const library = await secretLibrary(dir);
    const plain = await merged(dir, [library], { ...KEEP_API, stripDebug: true, output: "libplain.a" });
    const { output, renamed } = await pairsOf(dir, [library]);
    const oldNames = new Map(renamed.map(({ newName, name }) => [newName, name]));
    const listing = async (path) =>
      (await symbols((await dir.link([path], PRINT_API, { flags: ["-dead_strip"] })).path))
        .map(({ name, address }) => `${address} ${oldNames.get(name) ?? name.replace(/\.\d+$/, "")}`)
        .filter((line) => !line.includes("GCC_except_table"))
        // Of two local names for one address, ld64 may keep only one, which it picks by the alphabet.
        .map((line) => line.replace("_secret_alias", "_secret_assembly"))
        .sort();
    const restored = await listing(output);
    expect(restored).toEqual(await listing(plain.output));
    expect(restored.join()).toContain("secret_thrower");
    expect(restored.join()).not.toContain("secret_unused");
    for (const name of ["_secret_static", "_secret_common"]) {
      const member = expect.stringMatching(/libsdk\.a@secret_data\.o$/);
      expect(renamed).toContainEqual({ name, newName: expect.stringMatching(ANONYMOUS), member });
    }
  });

  test("the output is reproducible, and merges again with the option and without", async () => {
    const dir = await scratchDir(target);
    const library = await secretLibrary(dir);
    const first = await readFile((await merged(dir, [library], STRIP)).output);
    const { output } = await pairsOf(dir, [library]);
    expect((await readFile(output)).equals(first)).toBe(true);
    for (const options of [STRIP, KEEP_API]) {
      const again = await merged(dir, [output], { ...options, output: "libagain.a" });
      expect(await printed(dir, [again.output], PRINT_API)).toBe("1234567");
    }
  });

  test("with --dead-strip, the map has only what is left", async () => {
    const dir = await scratchDir(target);
    const { output, renamed } = await pairsOf(dir, [await secretLibrary(dir)], { deadStrip: true });
    expect(await readFile(output, "latin1")).not.toContain("secret");
    const names = renamed.map(({ name }) => name);
    expect(names).toContain("__Z14secret_throweri");
    expect(names).not.toContain("__Z13secret_unusedi");
    expect(await printed(dir, [output], PRINT_API)).toBe("1234567");
    const zoo = await merged(dir, [await animalLibrary(dir)], { ...STRIP, deadStrip: true });
    expect(await printed(dir, [zoo.output], CALL_API)).toBe("4 hiss flies 4 hiss");
  });

  test("two libraries in one app share no new name", async () => {
    const dir = await scratchDir(target);
    const build = async (name, value) => {
      const library = await dir.library(`lib${name}.a`, {
        "a.o": `extern char limit[]; char *pointer = limit; long api_${name}(void) { return (long)pointer & 0xff; }`,
        "b.o": flagged(`.globl _limit\n_limit = ${value}`),
      });
      return (await merged(dir, [library], { ...STRIP, output: `lib${name}-merged.a` })).output;
    };
    const libraries = [await build("one", 11), await build("two", 22)];
    const names = (await Promise.all(libraries.map((path) => symbols(path)))).flat().map(({ name }) => name);
    expect(new Set(names.filter((name) => ANONYMOUS.test(name))).size).toBe(4);
    const main = `#include <stdio.h>
      long api_one(void), api_two(void); int main(void) { printf("%ld %ld", api_one(), api_two()); }`;
    expect(await printed(dir, libraries, main)).toBe("11 22");
  });

  test("a label never takes a kept name, nor the place of a function's name at its address", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library(
      "libsdk.a",
      flagged(`function _api\n goto _inner\n l_beside:\n _inner:\n result 3\n ret\n function l_0\n ret`),
    );
    const { output, renamed } = await pairsOf(dir, [library], { keep: ["^api$", "^l_0$"] });
    expect(await definedGlobals(output)).toEqual(["_api", "l_0"]);
    const program = await dir.link([output], PRINT_API, { flags: ["-dead_strip"] });
    const { newName } = renamed.find(({ name }) => name === "_inner");
    expect((await symbols(program.path)).map(({ name }) => name)).toContain(newName);
  });

  test("a local personality routine keeps the name by which linkers find it", async () => {
    const dir = await scratchDir(target);
    const source = flagged(
      `function _api\n .cfi_startproc\n .cfi_personality 155, _decide\n ret\n .cfi_endproc\n _decide:\n ret\n _other:\n ret`,
    );
    const { output } = await merge({ ...STRIP, inputs: [await dir.library("a.a", source)], output: dir.path("b.a") });
    const names = (await symbols(output)).map(({ name }) => name);
    expect(names.filter((name) => name.startsWith("_"))).toEqual(["_api", "_decide"]);
  });

  test("Objective-C runs, with only the runtime's strings left", async () => {
    const dir = await scratchDir(target);
    expect(await printedAsOriginals(dir, [await animalLibrary(dir)], CALL_API, STRIP)).toBe("4 hiss flies 4 hiss");
    const texts = (await readFile(dir.path("libmerged.a"), "latin1")).match(/[ -~]*(Animal|Sound|describe)[ -~]*/g);
    expect(texts.sort()).toEqual(["Animal", "Sound"]);
  });

  test("class stubs lose their names, and still reach the hidden class and not the app's", async () => {
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await helperLibrary(dir)], STRIP);
    expect(await readFile(output, "latin1")).not.toMatch(/msgSendClass|_Helper/);
    expect(await printed(dir, [output], APP_WITH_HELPER)).toBe("4295 1");
  });

  test("libsodium computes its vectors with no name left", async () => {
    const dir = await scratchDir(target);
    const options = { ...SODIUM.options, architectures: [target.arch] };
    const [plain, stripped] = await bothWays(dir, await SODIUM.find(), options);
    expect(await namesLeft(plain, stripped)).toEqual([]);
    expect(await (await linkSodiumProgram(dir, [stripped], { flags: ["-dead_strip"] })).run()).toBe(SODIUM_OUTPUT);
  });

  test("Skia draws the same with no name left, in an app with as much code", async () => {
    const dir = await scratchDir(target);
    const libraries = await bothWays(dir, await SKIA.find(), { ...SKIA.options, architectures: [target.arch] });
    expect(await namesLeft(...libraries)).toEqual([]);
    const programs = await Promise.all(
      libraries.map((path) => linkSkiaProgram(dir, [path], { flags: ["-dead_strip"] })),
    );
    const [before, after] = await Promise.all(
      programs.map(async (program) => [(await sectionSizes(program.path))["__TEXT,__text"], await program.run()]),
    );
    expect(before[1]).toContain("paragraph pixels=");
    expect(after).toEqual(before);
  });
});

test("the manual's program reads a report of an app's functions", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const { output } = await merged(dir, [await secretLibrary(dir)], { ...STRIP, map: dir.path("sdk-map.json") });
  const functions = (await symbols((await dir.link([output], PRINT_API)).path)).filter(({ type }) => type === "t");
  const report = await dir.write("crash.txt", functions.map(({ name }, i) => `${i} App ${name} + 12\n`).join(""));
  const manual = await readFile(new URL("../../docs/stripping.md", import.meta.url), "utf8");
  const program = await dir.write("read.mjs", /```js\n([^]*?)```/.exec(manual)[1]);
  expect(await readFile(report, "utf8")).not.toContain("secret");
  expect(await run(process.execPath, [program, report], { cwd: dir.root })).toContain("App __Z14secret_throweri + 12");
});

describe("equal literals under --strip-names", () => {
  test("are one, as are the selector and class references that lead to the same", async () => {
    const dir = await scratchDir(MACOS_ARM64);
    const libraries = await bothWays(dir, [await animalLibrary(dir)], KEEP_API);
    const [before, after] = await Promise.all(libraries.map((path) => sectionSizes(path)));
    const pointers = (sizes) => ["selrefs", "classrefs"].map((name) => sizes[`__DATA,__objc_${name}`] / 8);
    expect(pointers(before)).toEqual([8, 2]);
    expect(pointers(after)).toEqual([5, 1]);
    const strings = (await sectionBytes(libraries[1], "__cstring")).toString().split("\0");
    expect(strings.sort()).toEqual(["", " %s ", "%d %s", "flies", "hiss"]);
  });

  test("stay apart if they have real names or a wider alignment", async () => {
    const dir = await scratchDir(MACOS_ARM64);
    const member = (n, alignment) =>
      flagged(`.cstring\n .p2align ${alignment}\n l_same: .asciz "same"\n _named: .asciz "named"\n l_own: .asciz "own${n}"
        .data\n .p2align 3\n variable _api_${n}\n .quad l_same, _named, l_own`);
    const library = await dir.library("libsdk.a", { "a.o": member(1, 0), "b.o": member(2, 0), "c.o": member(3, 4) });
    const main = `#include <stdio.h>
      extern const char *api_1[], *api_2[], *api_3[];
      static void show(const char **api) { printf("%s %s %s ", api[0], api[1], api[2]); }
      int main(void) { show(api_1); show(api_2); show(api_3); }`;
    expect(await printedAsOriginals(dir, [library], main, STRIP)).toBe(
      "same named own1 same named own2 same named own3 ",
    );
    const strings = (await sectionBytes(dir.path("libmerged.a"), "__cstring")).toString().match(/\w+/g);
    expect(strings.join(" ")).toBe("same named own1 named own2 same named own3");
  });

  test("constant NSStrings are one if their characters are", async () => {
    const dir = await scratchDir(MACOS_ARM64);
    const member = (name, own) => objc(`void *${name}[] = { @"same", @"${own}" };`);
    const library = await dir.library("libsdk.a", { "a.o": member("api_a", "left"), "b.o": member("api_b", "rite") });
    const main = `#include <stdio.h>
      int __CFConstantStringClassReference[1];
      extern const char **api_a[], **api_b[];
      int main(void) { printf("%s %s %s %s", api_a[0][2], api_a[1][2], api_b[0][2], api_b[1][2]); }`;
    expect(await printedAsOriginals(dir, [library], main, STRIP)).toBe("same left same rite");
    expect((await sectionSizes(dir.path("libmerged.a")))["__DATA,__cfstring"]).toBe(3 * 32);
  });
});

test.each(VENDORS)("$name has no name left, and gives an app the same code and metadata", async ({ find, options }) => {
  const dir = await scratchDir(appleTarget("arm64-apple-ios15"));
  const libraries = await bothWays(dir, await find(), { ...options, architectures: ["arm64"], objC: true });
  expect(await namesLeft(...libraries)).toEqual([]);
  // Apple's frameworks are not here. lld rewrites method lists and categories on request, and goes by their names.
  const rewriting = LD64 ? [] : ["-objc_relative_method_lists", "-objc_category_merging"];
  const flags = ["-ObjC", "-dead_strip", "-undefined", "dynamic_lookup", "-ignore_auto_link", "-w", ...rewriting];
  const [before, after] = await Promise.all(
    libraries.map(async (library) => {
      const { path } = await dir.link([library], "int main(void) {}", { flags });
      const sizes = Object.entries(await sectionSizes(path));
      return sizes.filter(([name]) => /__text|__swift5|__objc_(\w+list|const|data)$/.test(name));
    }),
  );
  expect(before.length).toBeGreaterThan(3);
  expect(after).toEqual(before);
});
