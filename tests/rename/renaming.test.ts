import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { archiveIndex, memberNames, symbols, undefinedSymbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";
import { app, dependency, EACH_ITS_OWN, sdk } from "./two-versions.js";

const PRINTF = "int printf(const char *, ...);";
const SDK = {
  "version.o": "int sdk_version(void) { return 3; }",
  "sum.o": 'int crc32(void), puts(const char *); int sdk_sum(void) { return crc32() ?: puts("none"); }',
};
const ZIP = { "crc.o": "int crc32(void) { return 41; }", "unused.o": "int deflate(void) { return 0; }" };
const OWN_CRC = `${PRINTF} int sdk_sum(void); int crc32(void) { return 7; } int main(void) { printf("%d %d", sdk_sum(), crc32()); }`;
const keep = ["^sdk_"];

describe.each(BOTH_FORMATS)("$name", ({ target, merged, prefix: _, globalsOf }) => {
  async function small() {
    const dir = await scratchDir(target);
    return { dir, inputs: [await dir.library("libcore.a", SDK), await dir.library("libzip.a", ZIP)] };
  }

  test.each(
    [
      ["with a prefix", { prefix: "acme_" }, []],
      ["with a derived prefix and no names", { prelink: false, stripNames: true }, ["-g"]],
      ["with emulated thread-locals", { prefix: "acme_" }, ["-femulated-tls"]],
    ].filter(([, , flags]) => _ === "" || !flags.includes("-femulated-tls")),
  )("an app and an SDK each get their own version of a C++ dependency, %s", async (_title, options, flags) => {
    const dir = await scratchDir(target);
    const inputs = [await dir.library("libsdk.a", sdk(flags)), await dir.library("libdep1.a", dependency(1, flags))];
    const own = await dir.library("libdep2.a", dependency(2, flags));
    const { output, report } = await merged(dir, inputs, { keep, ...options });
    expect([report.mode, report.diagnostics]).toEqual(["rename", []]);
    expect(await (await dir.link([output, own], app(flags))).run()).toBe(EACH_ITS_OWN);
    expect(await (await dir.link([own, output], app(flags))).run()).toBe(EACH_ITS_OWN);
    expect(await (await dir.link([...inputs, own], app(flags))).run()).not.toBe(EACH_ITS_OWN);
    expect((await readFile(output)).includes("guarded")).toBe(!options.stripNames);
  });

  test("hidden names get the prefix, imports keep theirs, and the members that the API needs stay apart", async () => {
    const { dir, inputs } = await small();
    const { output, report } = await merged(dir, inputs, { keep, prefix: "acme_" });
    expect(await memberNames(output)).toEqual(["version.o", "sum.o", "crc.o"]);
    expect(await globalsOf(output)).toEqual(["acme_crc32", "sdk_sum", "sdk_version"]);
    expect(await archiveIndex(output)).toContainEqual({ name: `${_}acme_crc32`, member: "crc.o" });
    expect(await undefinedSymbols(output)).toEqual([`${_}acme_crc32`, `${_}puts`]);
    expect(report.slices[0]).toMatchObject({
      leftOut: ["libzip.a@unused.o"],
      globalCount: 3,
      renaming: { prefix: "acme_" },
    });
    expect(await (await dir.link([output], OWN_CRC)).run()).toBe("41 7");

    const modest = await dir.link([output], "int sdk_version(void); int main(void) { return sdk_version() - 3; }");
    expect((await symbols(modest.path)).filter(({ name }) => /crc32|sdk_sum/.test(name))).toEqual([]);
  });

  test("-v says that the job renamed", async () => {
    const { dir, inputs } = await small();
    const { stderr } = await arweld(["-v", "-k", "^sdk_", "--prefix", "acme_", "-o", dir.path("libout.a"), ...inputs]);
    expect(stderr).toMatch(/libout\.a: renamed .*: 3 of 4 members/);
  });

  test("a derived prefix follows the API, and not the hidden code", async () => {
    const { dir, inputs } = await small();
    const otherZip = await dir.library("libzip2.a", "int table = 9; int crc32(void) { return table; }");
    const prefixOf = async (libraries, pattern) =>
      (await merged(dir, libraries, { keep: [pattern], prelink: false })).report.slices[0].renaming.prefix;
    // It is the same in every format and on every machine.
    expect(await prefixOf(inputs, "^sdk_")).toBe("h0n44ne31_");
    expect(await prefixOf([inputs[0], otherZip], "^sdk_")).toBe("h0n44ne31_");
    expect(await prefixOf(inputs, "^sdk_sum")).not.toBe("h0n44ne31_");
  });

  test.each([
    ["rename", {}],
    ["prelink", { prelink: true }],
  ])("with no hiding option, a prefix renames every definition in a %s", async (mode, options) => {
    const { dir, inputs } = await small();
    const { output, report } = await merged(dir, inputs, { prefix: "acme_", ...options });
    expect(report.mode).toBe(mode);
    expect(await globalsOf(output)).toEqual(["acme_crc32", "acme_deflate", "acme_sdk_sum", "acme_sdk_version"]);
    expect(await (await dir.link([output], `#define sdk_sum acme_sdk_sum\n${OWN_CRC}`)).run()).toBe("41 7");
  });

  test("an option that needs one object makes a prelink, which hides as it does without a prefix", async () => {
    const { dir, inputs } = await small();
    const orderFile = await dir.write("init.order", "libzip.a@crc.o\n");
    for (const options of [{ orderFile }, { deadStrip: true }, { prelink: true }]) {
      const plain = await merged(dir, inputs, { keep, ...options, output: "libplain.a" });
      const { output, report } = await merged(dir, inputs, { keep, prefix: "acme_", ...options });
      expect(report.mode).toBe("prelink");
      expect((await readFile(output)).equals(await readFile(plain.output))).toBe(true);
    }
    const { output } = await merged(dir, inputs, { keep, orderFile, prelink: false });
    expect(await memberNames(output)).toEqual(["crc.o", "sum.o", "version.o"]);
  });

  test("the map pairs the names, and --no-undefined sees the imports", async () => {
    const { dir, inputs } = await small();
    const options = { keep, prefix: "acme_", noUndefined: true };
    await expect(merged(dir, inputs, options)).rejects.toMatchObject({
      code: "undefined-symbol",
      place: "libcore.a@sum.o",
    });

    const map = dir.path("sdk.map");
    const { report } = await merged(dir, inputs, { ...options, allowUndefined: ["^puts$"], map });
    expect(report.slices[0].map).toMatchObject({
      hidden: [{ name: `${_}crc32`, member: "libzip.a@crc.o" }],
      renamed: [{ name: `${_}crc32`, newName: `${_}acme_crc32`, member: "libzip.a@crc.o" }],
    });
    const text = await readFile(map, "utf8");
    expect(text).toMatch(/^# arweld map 1, rename\n/);
    expect(text).toContain(`\n${_}acme_crc32  ${_}crc32  libzip.a@crc.o\n`);
  });

  test("--strip-names leaves the old names only in the map", async () => {
    const dir = await scratchDir(target);
    const source = `static int secret_local(void) { return 40; } int secret_data = 2;
      int secret_global(void) { return secret_local() + secret_data; } int sdk_api(void) { return secret_global(); }`;
    const input = await dir.library("libsdk.a", {
      "secret.o": c(source, ["-g", "-ffunction-sections", "-fdata-sections"]),
    });
    const { output, report } = await merged(dir, [input], { keep, prefix: "acme_", stripNames: true, explain: true });
    expect((await readFile(output, "latin1")).match(/secret/g)).toBeNull();
    expect(await memberNames(output)).toEqual([`${report.slices[0].map.members[0].position}.o`]);

    const program = await dir.link(
      [output],
      `${PRINTF} int sdk_api(void); int main(void) { printf("%d", sdk_api()); }`,
    );
    expect(await program.run()).toBe("42");
    const inProgram = (await symbols(program.path)).map(({ name }) => name);
    const paired = report.slices[0].map.renamed.filter(({ newName }) => inProgram.includes(newName));
    expect(paired.map(({ name }) => name).sort()).toEqual(
      ["secret_data", "secret_global", "secret_local"].map((name) => _ + name),
    );
  });

  test("demanglers still read the new names", async () => {
    const dir = await scratchDir(target);
    const input = await dir.library(
      "libsdk.a",
      cxx(`namespace dep { struct A { virtual void f(); }; struct B { virtual void g(); }; struct C : A, B { void g(); };
        void A::f() {} void B::g() {} void C::g() {} int make(); template <class T> T same(T x, C *) { static int n = make(); return x + n; } }
        struct Id {}; template <class T> bool operator==(Id, T) { return true; }
        extern "C" int sdk_api() { return dep::same(1, nullptr) + (Id{} == 2); }`),
    );
    const { report } = await merged(dir, [input], { keep, prefix: "acme_", explain: true });
    const newNames = report.slices[0].map.renamed.map(({ newName }) => newName.slice(_.length));
    expect((await runTool("llvm-cxxfilt", ["-n", ...newNames])).split("\n")).toEqual(
      expect.arrayContaining([
        "acme_dep::C::g()",
        "non-virtual thunk to acme_dep::C::g()",
        "vtable for acme_dep::C",
        "int acme_dep::same<int>(int, acme_dep::C*)",
        "guard variable for int acme_dep::same<int>(int, acme_dep::C*)::n",
        "bool operator==[abi:acme_]<int>(Id, int)",
      ]),
    );
  });

  test("a duplicate is an error, or the first serves every member", async () => {
    const dir = await scratchDir(target);
    const member = (n) => `int pick(void) { return ${n}; } int sdk_${n}(void) { return pick(); }`;
    const input = await dir.library("libsdk.a", { "one.o": member(1), "two.o": member(2) });
    await expect(merged(dir, [input], { keep, prefix: "acme_" })).rejects.toMatchObject({ code: "duplicate-symbol" });
    const { output } = await merged(dir, [input], { keep, prefix: "acme_", allowMultipleDefinition: true });
    const main = `${PRINTF} int sdk_1(void), sdk_2(void); int main(void) { printf("%d %d", sdk_2(), sdk_1()); }`;
    expect(await (await dir.link([output], main)).run()).toBe("1 1");
  });

  test("of a weak and a strong definition, an app gets the one that the originals would give it", async () => {
    const dir = await scratchDir(target);
    const inputs = [
      await dir.library("libz.a", "int level(void) { return 2; } int sdk_unused(void) { return 0; }"),
      await dir.library("liba.a", {
        "api.o": "int level(void); int sdk_level(void) { return level(); }",
        "default.o": "__attribute__((weak)) int level(void) { return 1; } int sdk_other(void) { return 0; }",
      }),
    ];
    const main = `${PRINTF} int sdk_level(void); int main(void) { printf("%d", sdk_level()); }`;
    const { output } = await merged(dir, inputs, { keep, prefix: "acme_" });
    expect(await memberNames(output)).toEqual(["z.o", "api.o", "default.o"]);
    expect(await (await dir.link([output], main)).run()).toBe("2");
  });

  test("a note says that a forced member's initializer runs only if the app loads it", async () => {
    const { dir, inputs } = await small();
    const plugin = await dir.library(
      "libplugin.a",
      `${PRINTF} int plugin; __attribute__((constructor)) static void start(void) { printf("+"); }`,
    );
    const options = { keep, prefix: "acme_", forceLoad: ["libplugin.a@*", "libzip.a@*"] };
    const apart = await merged(dir, [...inputs, plugin], options);
    expect(apart.report.diagnostics).toMatchObject([
      { code: "left-to-the-app", reason: expect.stringMatching(/: libplugin.a@plugin.o$/) },
    ]);
    expect(await (await dir.link([apart.output], OWN_CRC)).run()).toBe("41 7");
    const whole = await merged(dir, [...inputs, plugin], { ...options, prelink: true });
    expect(await (await dir.link([whole.output], OWN_CRC)).run()).toBe("+41 7");
  });

  test("two SDKs that each bundle an allocator fit in one app", async () => {
    const dir = await scratchDir(target);
    const allocator = c(
      `static char heap[1 << 20]; static unsigned long used; int heap_is_used(void) { return 1; } void free(void *p) {}
      void *malloc(unsigned long n) { used += (n + 15) & ~15ul; return heap + sizeof heap - used; }`,
      ["-fno-builtin"],
    );
    const sdks = [];
    for (const name of ["one", "two"]) {
      const api = `int heap_is_used(void); int ${name}_api(void) { return heap_is_used(); }`;
      const input = await dir.library(`lib${name}.a`, { "api.o": api, "heap.o": allocator });
      sdks.push((await merged(dir, [input], { keep: ["_api$"], prefix: `${name}_`, output: `${name}.a` })).output);
    }
    expect(await globalsOf(sdks[0])).toEqual(["free", "malloc", "one_api", "one_heap_is_used"]);
    const program = await dir.link(
      sdks,
      "int one_api(void), two_api(void); int main(void) { return one_api() + two_api(); }",
    );
    expect((await program.attempt()).status).toBe(2);
  });

  test.each([
    ["defines", "int acme_crc32(void) { return 0; }"],
    ["imports", "int acme_crc32(void); int sdk_other(void) { return acme_crc32(); }"],
  ])("a new name that a member already %s is an error, and the old output stays", async (verb, source) => {
    const { dir, inputs } = await small();
    const job = {
      inputs: [...inputs, await dir.library("libother.a", source)],
      output: await dir.write("libout.a", "old"),
    };
    await expect(merge({ ...job, remove: ["^crc32$"], prefix: "acme_" })).rejects.toMatchObject({
      code: "name-collision",
      place: "libzip.a@crc.o",
      reason: `with the prefix acme_, "${_}crc32" would become "${_}acme_crc32", which libother.a@other.o already ${verb}`,
    });
    expect(await readFile(job.output, "utf8")).toBe("old");
    expect((await merge({ ...job, remove: ["^crc32$"], prefix: "acme2_" })).mode).toBe("rename");
  });

  test("a name that is itself renamed is free for another", async () => {
    const { dir, inputs } = await small();
    const other = await dir.library(
      "libother.a",
      "int acme_crc32(void) { return 0; } int sdk_other(void) { return acme_crc32(); }",
    );
    const { output } = await merged(dir, [...inputs, other], { keep, prefix: "acme_" });
    expect(await (await dir.link([output], OWN_CRC)).run()).toBe("41 7");
  });

  test("bitcode is compiled, or refused by name", async () => {
    const dir = await scratchDir(target);
    const inputs = [
      await dir.library("libcore.a", SDK),
      await dir.library("libzip.a", { "crc.o": c(ZIP["crc.o"], ["-flto"]) }),
    ];
    await expect(merged(dir, inputs, { keep, prefix: "acme_", linker: "builtin" })).rejects.toMatchObject({
      code: "unlinkable-member",
      place: "libzip.a@crc.o",
    });
    const { output, report } = await merged(dir, inputs, { keep, prefix: "acme_" });
    expect(report.diagnostics.map(({ code }) => code)).toEqual(["linker-fallback"]);
    expect(await (await dir.link([output], OWN_CRC)).run()).toBe("41 7");
  });
});

test.each([
  [{ prefix: "" }, '"" is no identifier'],
  [{ prefix: "1st_" }, '"1st_" is no identifier'],
  [{ prefix: "acme-" }, '"acme-" is no identifier'],
  [{ prefix: "acme_\n" }, '"acme_\n" is no identifier'],
  [{ keep, prelink: false, prefixHeader: "p.h" }, "it needs a prefix of your choice"],
  [{ renameClasses: ["Logger"] }, "it needs a prefix of your choice"],
  [{ prefix: "acme_", prelink: false, deadStrip: true }, "only a prelink can leave dead code out"],
])("%j is a usage error", async (options, reason) => {
  await expect(merge({ inputs: ["libsdk.a"], output: "libout.a", ...options })).rejects.toMatchObject({
    code: "usage",
    reason,
  });
});
