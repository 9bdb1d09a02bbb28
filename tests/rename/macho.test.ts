import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { DEBUG_MAIN, DEBUG_OUTPUT, debugMembers } from "../support/macho/debugged.js";
import { Dsym } from "../support/macho/dsym.js";
import { loadCommands, relocations, symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API, printed } from "../support/macho/printed.js";
import { sections, sectionSizes } from "../support/macho/sections.js";
import { appleTarget, MACOS_ARM64, MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c } from "../support/source.js";
import { definedGlobals, memberNames, undefinedSymbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const RENAME = { ...KEEP_API, prefix: "acme_" };

const sdk = (flags: readonly string[] = []) => ({
  "api.o": c(
    `int seed(void); extern int shared, tentative; extern _Thread_local int depth;
    int api(void) { return seed() + shared + tentative + depth; }`,
    flags,
  ),
  "seed.o": c(
    `static int secret_total; int shared = 10, tentative; _Thread_local int depth = 2;
    __attribute__((weak, noinline)) int zeal(void) { return secret_total += 30; }
    int seed(void) { return zeal(); }`,
    ["-fcommon", ...flags],
  ),
});

const APP_WITH_ITS_OWN = `${PRINT_API}
  int shared = 1000, tentative = 2000; _Thread_local int depth = 3000;
  int zeal(void) { return 4000; }
  int seed(void) { return 5000; }`;

describe.each(MACOS_TARGETS)("renaming for $arch", (target) => {
  test("hidden names of every kind become private externs with the prefix, and the app has its own", async () => {
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await dir.library("libsdk.a", sdk())], RENAME);
    expect(await memberNames(output)).toEqual(["api.o", "seed.o"]);
    expect(await symbolDescriptions(output)).toMatchObject({
      _api: "(__TEXT,__text) external",
      _acme_seed: "(__TEXT,__text) private external",
      _acme_zeal: "(__TEXT,__text) weak private external",
      _acme_depth: "(__DATA,__thread_vars) private external",
      _acme_tentative: expect.stringMatching(/^\(common\).* private external$/),
    });
    expect(await printed(dir, [output], APP_WITH_ITS_OWN)).toBe("42");
  });

  test("debug info resolves as it does with the originals", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libdebug.a", debugMembers(["-gdwarf-4", "-O1"], ["-gdwarf-5", "-O1"]));
    const { output } = await merged(dir, [library], RENAME);
    const [original, renamed] = await Promise.all([library, output].map((each) => dir.link([each], DEBUG_MAIN)));
    expect(await renamed.run()).toBe(DEBUG_OUTPUT);
    const [before, after] = await Promise.all([original, renamed].map((each) => Dsym.of(each)));
    expect(await after.starts("__Z14acme_give_up_ai")).toEqual(await before.starts("__Z9give_up_ai"));
    // The first line of each is the function's symbol.
    const places = async (dsym) => (await dsym.lines()).map((text) => text.match(/\S+:\d+:\d+/g).join()).sort();
    expect(await places(after)).toEqual(await places(before));
  });

  test("a definition that lost gives way to the winner, and keeps its own unwind record", async () => {
    const dir = await scratchDir(target);
    const flags = ["-g", "-femit-dwarf-unwind=always"];
    const library = await dir.library("libtwo.a", {
      "first.o": c("int pick(void) { return 42; } int api_first(void) { return pick(); }", flags),
      "second.o": c("int pick(void) { return 7; } int api(void) { return pick(); }", flags),
    });
    const { output } = await merged(dir, [library], { ...RENAME, allowMultipleDefinition: true });
    expect(await printed(dir, [output], PRINT_API)).toBe("42");
    const program = await dir.link([output], PRINT_API);
    expect(await (await Dsym.of(program)).starts("_pick.lost")).toEqual([expect.stringMatching(/second.c:1$/)]);
  });

  test("--strip-names leaves no local name and no debug info, and dead stripping still works", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libsdk.a", {
      ...sdk(["-g", "-frecord-command-line", "-Dsecret_flag"]),
      "unused.o": `static const char *secret_text(void) { return "unreached"; }
        const char *api_unused(void) { return secret_text(); }
        int api_used(void) { return 1; }`,
    });
    const { output } = await merged(dir, [library], { ...RENAME, stripNames: true });
    expect(await readFile(output, "latin1")).not.toMatch(/secret|zeal|tentative|__DWARF/);
    expect(await printed(dir, [output], APP_WITH_ITS_OWN)).toBe("42");
    const main = "int api_used(void); int main(void) { return api_used(); }";
    const program = await dir.link([output], main, { flags: ["-dead_strip"] });
    expect(await readFile(program.path, "latin1")).not.toContain("unreached");
  });
});

test("a customer's dylib exports no renamed symbol", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const { output } = await merged(dir, [await dir.library("libsdk.a", sdk())], RENAME);
  const dylib = await dir.link([output], "int customer;", { flags: ["-dylib", "-all_load"] });
  const trie = await runTool("llvm-objdump", ["--macho", "--exports-trie", dylib.path]);
  expect(trie.match(/(?<= )_\w+/g)?.sort()).toEqual(["_api", "_customer"]);
});

test("an alias and its target are renamed together", async () => {
  const dir = await scratchDir();
  const library = await dir.library("libalias.a", {
    "api.o": "int other(void); int api(void) { return other(); }",
    "alias.o": flagged(".globl _other\n_other = _real\n.globl _api_too\n_api_too = _real"),
    "real.o": "int real(void) { return 42; }",
  });
  const { output } = await merged(dir, [library], RENAME);
  const listing = await runTool("llvm-nm", [output]);
  expect(listing).toContain("_acme_other (indirect for _acme_real)");
  expect(listing).toContain("_api_too (indirect for _acme_real)");
  expect(await printed(dir, [output], `${PRINT_API} int real(void) { return 1; } int other(void) { return 2; }`)).toBe(
    "42",
  );
});

test("a replaced allocator becomes weak, and keeps its name", async () => {
  const dir = await scratchDir();
  const library = await dir.library("libheap.a", {
    "api.o": "void *malloc(unsigned long); void *api(void) { return malloc(1); }",
    "heap.o": "static char heap[16]; void *malloc(unsigned long size) { return heap; }",
  });
  const { output } = await merged(dir, [library], RENAME);
  expect((await symbolDescriptions(output))._malloc).toBe("(__TEXT,__text) weak external");
});

test("embedded bitcode goes, and so does a request to link a merged library", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const options = flagged('.linker_option "-lsdk"\n.linker_option "-lSystem"\nfunction _api_more\nret');
  const library = await dir.library("libsdk.a", { ...sdk(["-fembed-bitcode", "-g"]), "options.o": options });
  expect(Object.keys(await sectionSizes(library))).toContain("__LLVM,__bitcode");
  const { output } = await merged(dir, [library], RENAME);
  expect(Object.keys(await sectionSizes(output)).filter((name) => name.startsWith("__LLVM"))).toEqual([]);
  expect(await loadCommands(output, /LC_LINKER_OPTION/)).toEqual([expect.stringContaining("-lSystem")]);
  const program = await dir.link([output], APP_WITH_ITS_OWN);
  expect(await program.run()).toBe("42");
  expect(await (await Dsym.of(program)).starts("_acme_seed")).toEqual([expect.stringMatching(/seed.c:3$/)]);
});

test.each(["armv7-apple-ios9", "i386-apple-ios9-simulator", "arm64_32-apple-watchos7", "arm64e-apple-ios15"])(
  "the code, relocations and indirect symbols of %s are as they were, but for the names",
  async (triple) => {
    const dir = await scratchDir(appleTarget(triple));
    const flags = ["-O1", "-g"];
    const library = await dir.library("libsdk.a", {
      "api.o": c(
        'extern int zeal, abc, other; int put(char *); int api(void) { return zeal + abc + other + put("text"); }',
        flags,
      ),
      "zeal.o": c("int zeal = 1, abc = 2; static int zeros[9]; int put(char *text) { return zeros[*text]++; }", flags),
    });
    const output = dir.path("libmerged.a");
    await merge({ ...RENAME, stripDebug: true, inputs: [library], output });
    expect(await definedGlobals(output)).toEqual(["_acme_abc", "_acme_put", "_acme_zeal", "_api"]);
    expect(await undefinedSymbols(output)).toEqual(["_acme_abc", "_acme_put", "_acme_zeal", "_other"]);
    expect((await sections(output)).filter(({ name }) => name.startsWith("__DWARF"))).toEqual([]);

    const code = async (file) =>
      (await runTool("llvm-objdump", ["--macho", "-d", "--indirect-symbols", file]))
        .replaceAll(file, "")
        .replace(/^(0x\w+) +\d+ /gm, "$1 ");
    expect((await code(output)).replaceAll("acme_", "")).toBe(await code(library));
    const targets = async (file) =>
      JSON.stringify((await relocations(file)).filter(({ section }) => !section.startsWith("__debug"))).replace(
        / \(\d+\)/g,
        "",
      );
    expect((await targets(output)).replaceAll("acme_", "")).toBe(await targets(library));
  },
);

test("a debug map's entry for a renamed variable keeps the name that the original object has", async () => {
  const dir = await scratchDir();
  const object = await dir.object(
    "mapped.o",
    flagged(".data\nvariable _api\n.long 1\nvariable _hidden\n.long 2\nvariable _stab\n.long 3"),
  );
  // No assembler here writes stabs, so a symbol is made into one: N_GSYM, with the name of the variable.
  const bytes = await readFile(object);
  const [, symoff] = /symoff (\d+)/.exec((await loadCommands(object, /LC_SYMTAB/))[0])!;
  const [hidden, stab] = [1, 2].map((index) => Number(symoff) + 16 * index);
  bytes.fill(0, stab, stab + 16).copy(bytes, stab, hidden, hidden + 4);
  bytes[stab + 4] = 0x20;
  const inputs = [await dir.write("mapped.o", bytes)];

  const stabsOf = async (options) => {
    const { output } = await merged(dir, inputs, { ...RENAME, ...options });
    return (await runTool("llvm-nm", ["-a", output])).match(/^.* - .*$/gm) ?? [];
  };
  expect(await stabsOf({})).toEqual([expect.stringMatching(/^0+4 - 02 0000 +STSYM _hidden$/)]);
  expect(await stabsOf({ stripDebug: true })).toEqual([]);
});

test("an object that reads its own bitcode is refused by name", async () => {
  const dir = await scratchDir();
  const source = asm(".section __LLVM,__bitcode\nblob: .long 1\n.data\n.globl _api\n_api: .quad blob");
  const inputs = [await dir.library("libblob.a", source)];
  await expect(merge({ ...RENAME, inputs, output: dir.path("libmerged.a") })).rejects.toMatchObject({
    code: "unsupported-input",
    place: "libblob.a@blob.o",
    reason: expect.stringContaining("section __DATA,__data refers to bitcode"),
  });
});

test("the numbered literals of an older ld -r become local, so that they do not clash", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const member = (name: string) =>
    asm(
      `.cstring\n.private_extern l001\nl001: .asciz "${name}"\n.data\n.p2align 3\n.globl _api_${name}\n_api_${name}: .quad l001`,
    );
  const library = await dir.library("libsdk.a", { "a.o": member("a"), "b.o": member("b") });
  const { output } = await merged(dir, [library], { keep: ["^api"], prefix: "acme_" });
  const main =
    '#include <stdio.h>\nextern const char *api_a, *api_b; int main(void) { printf("%s %s", api_a, api_b); }';
  expect(await (await dir.link([output], main)).run()).toBe("a b");
});
