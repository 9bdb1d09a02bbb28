import { cp } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { OUTPUT, succeeds } from "../cli/command-line.js";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";

describe.each(BOTH_FORMATS)("$name", ({ target, merged, globalsOf }) => {
  /** The globals after a merge of libraries that are each made from one source. */
  async function kept(sources: Record<string, string>, options: object, notes: string[] = []) {
    const dir = await scratchDir(target);
    const inputs = await Promise.all(Object.entries(sources).map(([name, text]) => dir.library(name, cxx(text))));
    const { output, report } = await merged(dir, inputs, options);
    expect(report.diagnostics.map(({ code }) => code)).toEqual(notes);
    return globalsOf(output);
  }

  test("--keep-library keeps what has default visibility, a weak C function included", async () => {
    const api = `extern "C" {
      int zip(); int sdk_open() { return zip(); }
      __attribute__((weak)) void sdk_log() {}
      __attribute__((visibility("hidden"))) void sdk_helper() {} }`;
    const sources = { "libapi.a": api, "libzip.a": 'extern "C" int zip() { return 1; }' };
    expect(await kept(sources, { keepLibraries: ["libapi.a"] })).toEqual(["sdk_log", "sdk_open"]);
  });

  test("a specialization of another's template does not make that namespace the library's own", async () => {
    const api = `namespace fmt { template <class T> struct Of { void print(); }; inline void flush() {} }
      namespace std { inline void yield() {} void swap(struct Id &, Id &) {} }
      template <> void fmt::Of<int>::print() { flush(); std::yield(); }`;
    expect(await kept({ "libapi.a": api }, { keepLibraries: ["api"] })).toEqual([
      "_ZN3fmt2OfIiE5printEv",
      "_ZSt4swapRSt2IdS0_",
    ]);
  });

  test("an API in the global namespace keeps its inline classes and functions, but not a dependency's", async () => {
    const header = "struct Zip { static int size() { return 1; } static int read(); };";
    const api = `${header} struct Failure {}; inline int &level() { static int value; return value; }
      void open() { level() = Zip::size() + Zip::read(); throw Failure(); }`;
    const sources = { "libapi.a": api, "libzip.a": `${header} int Zip::read() { return 2; }` };
    expect(await kept(sources, { keepLibraries: ["api"] })).toEqual(
      ["_Z4openv", "_Z5levelv", "_ZTI7Failure", "_ZTS7Failure", "_ZZ5levelvE5value"].sort(),
    );
  });

  test("a library that has only templates is known by its name", async () => {
    const sdk = `namespace json { inline int parse() { return 1; } }
      namespace sdk { template <class T> int get() { return json::parse(); } template int get<int>(); }`;
    expect(await kept({ "libsdk.a": sdk }, { keepLibraries: ["sdk"] })).toEqual(["_ZN3sdk3getIiEEiv"]);
  });

  const SHARED = `namespace sdk {
    inline int &state() { static int value; return value; }
    struct Engine { static int run(); static int speed() { return 3; } }; }`;
  const ONE_NAMESPACE = {
    "libapi.a": `${SHARED} namespace sdk { int open() { return state() + Engine::run() + Engine::speed(); } }`,
    "libengine.a": `${SHARED} int sdk::Engine::run() { return state() + speed(); }`,
  };

  test.each([
    { keepLibraries: ["api"] },
    { hideLibraries: ["engine"] },
    { keepNamespaces: ["sdk"], hideLibraries: ["engine"] },
    { keepLibraries: ["*"], hideLibraries: ["libengine.a@engine.o"] },
  ])("of two libraries in one namespace, %j hides one's class and keeps the static that both use", async (options) => {
    expect(await kept(ONE_NAMESPACE, options)).toEqual([
      "_ZN3sdk4openEv",
      "_ZN3sdk5stateEv",
      "_ZZN3sdk5stateEvE5value",
    ]);
  });

  test("--hide-library leaves shared what must be, and -r does not", async () => {
    const sources = {
      "libapi.a": 'extern "C" void *malloc(unsigned long); extern "C" void *sdk_new() { return malloc(1); }',
      "liballoc.a": 'extern "C" { char arena[8]; void *malloc(unsigned long) { return arena; } }',
    };
    expect(await kept(sources, { hideLibraries: ["alloc"] }, ["runtime-shared"])).toEqual(["malloc", "sdk_new"]);
    expect(await kept(sources, { hideLibraries: ["alloc"], remove: ["^malloc$"] })).toEqual(["sdk_new"]);
  });
});

describe("a library's name", async () => {
  const dir = await scratchDir(undefined, afterAll);
  await dir.library("out@1/libCore.a", { "a.o": "int core_a;", "b.o": "int core_b;" });
  await dir.library("libz.a", "int z;");
  await cp(await dir.library("libvendor.a", "int vendor;"), dir.path("Vendor.framework/Vendor"));
  await merge({ inputs: [await dir.library("libinner.a", "int kit;")], output: dir.path("Kit.xcframework") });
  const INPUTS = ["out@1/libCore.a", "libz.a", "Vendor.framework", "Kit.xcframework"];

  test.each([
    ["libz.a", "z"],
    ["libz", "z"],
    ["Core*", "core_a core_b"],
    ["out@1/libCore.a", "core_a core_b"],
    ["libCore.a@b.o", "core_b"],
    ["Core@a.*", "core_a"],
    ["Vendor", "vendor"],
    ["Vendor.framework/", "vendor"],
    ["Kit", "kit"],
    ["*.xcframework", "kit"],
    ["{z,Kit}", "kit z"],
  ])("%s keeps %s", async (glob, names) => {
    expect(await succeeds(dir, "--keep-library", glob, ...INPUTS)).toBe("");
    expect(await definedGlobals(dir.path(OUTPUT))).toEqual(names.split(" ").map((name) => `_${name}`));
  });

  test.each([
    ["libcore.a", "libCore.a"],
    ["Vendr.framework", "Vendor.framework"],
    ["libCore.a@bb.o", "libCore.a@b.o"],
  ])("%s gets the nearest, %s", async (glob, nearest) => {
    expect(await succeeds(dir, "--hide-library", glob, ...INPUTS)).toBe(
      `arweld: warning: --hide-library '${glob}': it matches no library or member among the inputs; the nearest is "${nearest}". ` +
        "Name a library, a framework or an xcframework as the inputs do, or a member as LIB@OBJ.\n",
    );
  });
});

test("a kept library owns a member of which an earlier library has the same bytes", async () => {
  const [{ target, merged, globalsOf }] = BOTH_FORMATS;
  const dir = await scratchDir(target);
  const twin = { file: await dir.object("twin.o", "int twin;") };
  const inputs = [
    await dir.library("libdep.a", { "twin.o": twin, "dep.o": "int dep;" }),
    await dir.library("libsdk.a", { "twin.o": twin, "api.o": "int api;" }),
  ];
  expect(await globalsOf((await merged(dir, inputs, { keepLibraries: ["sdk"] })).output)).toEqual(["api", "twin"]);
});
