// Hiding in Windows libraries: x64 programs that have their own version of the SDK's dependency, run under Wine.
import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { definedGlobals, memberNames } from "../support/symbols.js";
import { runTool } from "../support/tools.js";
import { dllExports, executable, mingwTarget, msvcTarget, runUnderWine } from "../support/windows/target.js";
import { startWine } from "../support/wine.js";

const wine = await startWine(afterAll);
const GCC = mingwTarget();
const MSVC = msvcTarget();
const PRINTF = "int printf(const char *, ...);";

const header = (version: number) => `
  extern "C" ${PRINTF}
  namespace dep {
  int seed();
  int relay(int);
  extern int plain;
  extern thread_local int depth;
  inline int counted() { static int calls = seed() * 100; return ++calls; }
  inline int started = seed();
  // For MinGW, GCC defines an inline thread-local's initializer strongly in every object.
  #ifdef __clang__
  inline thread_local int lazy = seed() * 2;
  #else
  static thread_local int lazy = seed() * 2;
  #endif
  template <class T> struct Box { static T shared; T get() { return shared + ${version}; } };
  template <class T> T Box<T>::shared = seed() * 10;
  struct Shape { virtual int sides() { return ${version} + 2; } };
  struct Error { int padding[${version}], code; virtual ~Error() {} Error(int code) : code(code) {} };
  struct Counter { int *count; ~Counter() { *count += ${version}; } };
  // The two versions' frames differ, so the other one's unwind data would not do.
  inline int fail(int *cleanups) { volatile char frame[${version} * 200]; Counter counter{cleanups}; frame[0] = 7; throw Error(relay(frame[0])); }
  inline int operator+(Shape &shape, int more) { return shape.sides() + more * ${version}; }
  }
  extern "C" __declspec(dllexport) int dep_checksum(int);`;
const dependency = (version: number) => `${header(version)}
  int dep::seed() { return ${version}; }
  int dep::plain = ${version};
  thread_local int dep::depth = ${version}0;
  static int secret_helper(int x) { volatile char frame[${version} * 200]; frame[0] = x; if (x < 0) throw ${version}; return frame[0]; }
  int dep::relay(int x) { try { return secret_helper(-x); } catch (int thrown) { return x * thrown; } }
  extern "C" __attribute__((weak)) int dep_hook() { return ${version}; }
  int dep_checksum(int x) { return x + dep_hook(); }`;
const REPORT = `
  dep::Shape shape, *unknown = &shape;
  int cleanups = 0, code = 0;
  try { dep::fail(&cleanups); } catch (const dep::Error &error) { code = error.code; }
  printf("%d %d %d %d %d %d %d %d %d %d;", dep::counted(), dep::started, dep::lazy, dep::Box<int>().get(), *unknown + 10,
         ++dep::depth, dep::plain, dep_checksum(0), cleanups, code);`;
const API = `namespace sdk { void report(); struct Failure { virtual ~Failure() {} int code = 5; }; void fail(); }`;
const SDK = `${header(1)} ${API} void sdk::report() { ${REPORT} } void sdk::fail() { throw Failure(); }`;
const APP = `${header(2)} ${API} int main() { sdk::report(); ${REPORT} sdk::report();
  try { sdk::fail(); } catch (sdk::Failure &failure) { printf("%d", failure.code); } }`;
const EACH_ITS_OWN = "101 1 2 11 13 11 1 1 1 7;201 2 4 22 24 21 2 2 2 14;102 1 2 11 13 12 1 1 1 7;5";

// GCC emulates thread-locals. Clang's are native, and with a section for each function, static ones have COMDATs too.
describe.each([
  { target: GCC, flags: ["-g", "-flto", "-ffat-lto-objects"], linkFlags: [] },
  { target: mingwTarget("clang", "ld"), flags: ["-g", "-ffunction-sections"], linkFlags: [] },
  { target: mingwTarget("clang", "lld"), flags: ["-g", "-ffunction-sections"], linkFlags: [] },
  { target: MSVC, flags: ["-g", "-ffunction-sections", "-Xclang", "-fembed-bitcode=all"], linkFlags: ["/debug"] },
])("$target.name", ({ target, flags, linkFlags }) => {
  let dir: ScratchDir;
  let inputs: string[];
  let app: string[];
  const hide = async (name: string, options = {}) => {
    const report = await merge({ inputs, output: dir.path(name), keepNamespaces: ["sdk"], ...options });
    expect(report.diagnostics).toEqual([]);
    return report.output;
  };

  beforeAll(async () => {
    dir = await scratchDir(target, afterAll);
    const own = flags.filter((flag) => flag === "-ffunction-sections");
    const [core, dep, unused, ...objects] = await Promise.all([
      dir.object("core.o", cxx(SDK, flags)),
      dir.object("dep.o", cxx(dependency(1), flags)),
      dir.object("unused.o", "int dep_unused;"),
      dir.object("main.o", cxx(APP, own)),
      dir.object("own.o", cxx(dependency(2), own)),
    ]);
    inputs = [await dir.archive("libcore.a", [core]), await dir.archive("libdep.a", [dep, unused])];
    app = objects;
  });

  test("each side gets its own dependency, and debug info resolves", async () => {
    const sdk = await hide("sdk.a", { prefix: "acme_" });
    expect(await memberNames(sdk)).toEqual(["core.o", "dep.o"]);
    expect(await runTool("llvm-objdump", ["-h", sdk])).not.toMatch(/lto|llvmbc/);
    const program = await dir.link([...app, sdk], [], {
      flags: [...linkFlags, ...(target === MSVC ? ["/debug:symtab,full"] : [])],
    });
    expect(await runUnderWine(wine, program)).toBe(EACH_ITS_OWN);

    const listed = await runTool("llvm-nm", [executable(program)]);
    const [, address] = /^(\w+) T acme_dep_checksum$/m.exec(listed)!;
    const line = dependency(1).split("\n").length;
    expect(await runTool("llvm-symbolizer", [`--obj=${executable(program)}`, `0x${address}`])).toContain(
      `dep.cpp:${line}`,
    );
  });

  test("--strip-names leaves no name or debug info, and changes nothing else", async () => {
    const sdk = await hide("stripped.a", { stripNames: true });
    const listing = await runTool("llvm-objdump", ["-h", "-t", sdk]);
    expect(listing).not.toMatch(/\.debug|dep\.cpp/);
    // A type's name is a string that the program uses.
    expect((await readFile(sdk, "latin1")).match(/secret_helper|dep_\w+|counted|relay|started|lazy/g)).toBeNull();
    expect(await runUnderWine(wine, await dir.link([...app, sdk], []))).toBe(EACH_ITS_OWN);
  });

  test("a customer's DLL exports no renamed symbol", async () => {
    const sdk = await hide("for-dll.a", { prefix: "acme_" });
    const marked = target === MSVC ? "__declspec(dllexport)" : "";
    const plugin = await dir.object("plugin.o", cxx(`${API} extern "C" ${marked} void plugin() { sdk::report(); }`));
    await target.linkDll(dir.path("plugin.dll"), [plugin, sdk]);
    const exported = await dllExports(dir.path("plugin.dll"));
    expect(exported).toContain("plugin");
    expect(exported.filter((name) => /acme_|dep/.test(name))).toEqual([]);
    if (target !== MSVC) expect(exported).toContain("_ZN3sdk6reportEv");
  });
});

describe.each([GCC, MSVC])("$name", (target) => {
  const at = (suffix: string) => `__attribute__((section("codecs$${suffix}"), used))`;
  const codecs = `${at("a")} const int codecs_first = 0; ${at("z")} const int codecs_last = 0;
    int codecs_sum(void) { int sum = 0; for (const int *volatile p = &codecs_first; p < &codecs_last; p++) sum += *p; return sum; }`;
  const codec = (value: number) => `${at("m")} static const int entry = ${value};`;

  test("a dependency's linker set becomes private, unless a bound is kept", async () => {
    const dir = await scratchDir(target);
    const inputs = [
      await dir.library("libcore.a", `int codecs_sum(void); int sdk_sum(void) { return codecs_sum(); }`),
      await dir.library("libdep.a", { "walk.o": codecs + codec(1), "entry.o": codec(20) }),
    ];
    const output = dir.path("sdk.a");
    const whole =
      target === MSVC ? [`/wholearchive:${output}`] : ["-Wl,--whole-archive", output, "-Wl,--no-whole-archive"];
    const report = await merge({ inputs, output, keep: ["^sdk_"], prefix: "acme_" });
    expect(report.diagnostics).toEqual([]);
    expect(report.slices[0].renaming?.linkerSets).toEqual([{ name: "codecs", newName: "acme_codecs" }]);
    const main = `${PRINTF} int sdk_sum(void); ${codecs} ${codec(300)} int main(void) { printf("%d %d", sdk_sum(), codecs_sum()); }`;
    expect(await runUnderWine(wine, await dir.link(whole, main))).toBe("21 300");

    const shared = await merge({ inputs, output, keep: ["^sdk_", "^codecs_first$"], prefix: "acme_" });
    expect(shared.diagnostics).toEqual([]);
    expect(shared.slices[0].renaming?.linkerSets).toEqual([]);
  });

  test("sections that are put in order by their suffixes stay so, with or without their symbols' names", async () => {
    const dir = await scratchDir(target);
    const part = (suffix: string) => `__attribute__((section(".rdata$table${suffix}"), used))`;
    const input = await dir.library(
      "libtable.a",
      `${part("9")} __declspec(selectany) const int dep_end = 9; ${part("5")} static const int second = 2;
      ${part("0a")} static const int first = 1; ${part("0")} __declspec(selectany) const int dep_start = 0;
      int sdk_digits(void) { int n = 0; for (const int *volatile p = &dep_start; p < &dep_end; p++) n = *p ? 10 * n + *p : n; return n; }`,
    );
    const main = `${PRINTF} int sdk_digits(void); int main(void) { printf("%d", sdk_digits()); }`;
    for (const stripNames of [false, true]) {
      await merge({ inputs: [input], output: dir.path("sdk.a"), keep: ["^sdk_"], stripNames });
      expect(await runUnderWine(wine, await dir.link([dir.path("sdk.a")], main))).toBe("12");
    }
  });

  test("commons, weak references, weak definitions and a definition that lost resolve as before", async () => {
    const dir = await scratchDir(target);
    const flags = ["-fcommon", "-ffunction-sections"];
    const core = `int table[64] __attribute__((aligned(32))); int pick(void), other(void), tuned(void), fallback(void);
      __attribute__((weak)) int from_app(void);
      int sdk_run(void) { table[63] = 1; return (long long)table % 32 + pick() + other() + tuned() + fallback() + (from_app ? from_app() : 0); }`;
    const inputs = [
      await dir.library("libcore.a", c(core, flags)),
      await dir.library("libdep.a", {
        "first.o": c("int pick(void) { return 1; }", flags),
        "second.o": c("int table[8]; int pick(void) { return 2; } int other(void) { return 10 * pick(); }", flags),
        "weak.o": "__attribute__((weak)) int tuned(void) { return 900; } int fallback(void) { return 0; }",
        "strong.o": "int tuned(void) { return 100; }",
      }),
    ];
    const output = dir.path("sdk.a");
    await merge({ inputs, output, keep: ["^sdk_"], allLoad: true, allowMultipleDefinition: true });
    const main = `${PRINTF} int sdk_run(void); int table[64] = {0}; int pick(void) { return 7; } int from_app(void) { return 5000; }
      int main(void) { int result = sdk_run(); printf("%d %d", result, table[63]); }`;
    // Clang's weak definition is in the index, and is found first. GNU as binds a call within its object at once.
    expect(await runUnderWine(wine, await dir.link([output], main))).toBe(target === MSVC ? "5911 0" : "5121 0");
  });
});

test.each([GCC, mingwTarget("clang", "lld")])(
  "$name: a thread-local with no initializer does not run that of the app's namesake",
  async (target) => {
    const dir = await scratchDir(target);
    const input = await dir.library("libsdk.a", {
      "api.o": cxx('extern thread_local int level; extern "C" int sdk_level() { return level; }'),
      "level.o": cxx("thread_local int level = 1;"),
    });
    const { output } = await merge({ inputs: [input], output: dir.path("sdk.a"), keep: ["^sdk_"] });
    const own = await dir.object(
      "own.o",
      cxx('extern "C" int printf(const char *, ...); thread_local int level = printf("app");'),
    );
    const main = cxx(`extern "C" { int sdk_level(), printf(const char *, ...); } extern thread_local int level;
    int main() { printf("%d", sdk_level()); printf("%d", level); }`);
    expect(await runUnderWine(wine, await dir.link([own, output], main))).toBe("1app3");
  },
);

test("Microsoft's directives follow the names that they hold", async () => {
  const dir = await scratchDir(MSVC);
  const dep = (version: number) => `
    #pragma detect_mismatch("dep_version", "${version}")
    #pragma comment(linker, "/alternatename:dep_hook=dep_default")
    #pragma comment(linker, "/include:dep_register")
    int dep_hook(void); int dep_default(void) { return ${version}; } int dep_state; int dep_get(void) { return dep_hook() + dep_state; }`;
  const registering = (version: number) => `extern int dep_state; static void set(void) { dep_state = ${version}0; }
    __attribute__((section(".CRT$XCU"))) void (*const dep_register)(void) = set;`;
  const core = `#pragma comment(lib, "DEP")
    #pragma comment(lib, "ws2_32.lib")
    #pragma detect_mismatch("sdk_version", "1")
    #pragma detect_mismatch("dep_version", "1")
    #pragma comment(linker, "/alternatename:sdk_hook=no_hook")
    __declspec(dllimport) int dep_get(void); int sdk_hook(void); int no_hook(void) { return 0; } int sdk_get(void) { return dep_get() + sdk_hook(); }`;
  const inputs = [
    await dir.library("core.lib", core),
    await dir.library("dep.lib", { "dep.obj": dep(1), "set.obj": registering(1) }),
  ];
  const output = dir.path("sdk.lib");
  expect((await merge({ inputs, output, keep: ["^sdk_"], prefix: "acme_", noUndefined: true })).diagnostics).toEqual(
    [],
  );
  const directives = await runTool("llvm-readobj", ["--coff-directives", output]);
  expect(directives.match(/DEFAULTLIB:\S+|\w+_version/g)).toEqual([
    "DEFAULTLIB:ws2_32.lib",
    "sdk_version",
    "acme_dep_version",
    "acme_dep_version",
  ]);
  expect(directives).not.toContain("exclude-symbols");

  const main = `${PRINTF} int sdk_get(void), dep_get(void); int sdk_hook(void) { return 500; } int main(void) { printf("%d %d", sdk_get(), dep_get()); }`;
  // A linker looks for no member on behalf of `__imp_`, with the originals either, and warns that the import is local.
  const flags = ["/include:acme_dep_get", "/ignore:4217"];
  expect(await runUnderWine(wine, await dir.link([output], [main, dep(2), registering(2)], { flags }))).toBe("511 22");
});

test("a bundled operator new stays shared, and gives way to the app's", async () => {
  const dir = await scratchDir(MSVC);
  const replacing = (mark: string) => `extern "C" { ${PRINTF} void *malloc(decltype(sizeof 0)); }
    void *operator new(decltype(sizeof 0) size) { printf("${mark} "); return malloc(size); }`;
  const flags = ["-ffunction-sections", "-Xclang", "-cfguard"];
  const inputs = [
    await dir.library("core.lib", cxx(`${replacing("sdk")} extern "C" int *sdk_make() { return new int; }`, flags)),
  ];
  const output = dir.path("sdk.lib");
  await merge({ inputs, output, keep: ["^sdk_"] });
  expect(await definedGlobals(output)).toContain("??2@YAPEAX_K@Z");
  const main = `extern "C" int *sdk_make(); int main() { return sdk_make() == new int; }`;
  expect(await runUnderWine(wine, await dir.link([output], cxx(main)))).toBe("sdk sdk ");
  expect(await runUnderWine(wine, await dir.link([output], cxx(replacing("app") + main)))).toBe("app app ");
});

test("an SDK can carry its own libstdc++", async () => {
  const dir = await scratchDir(GCC);
  const libstdcxx = (await runTool("x86_64-w64-mingw32-g++", ["-print-file-name=libstdc++.a"])).trim();
  // Declarations in place of the headers, which take seconds to compile.
  const using = (
    name: string,
  ) => `namespace std { struct exception { virtual ~exception(); virtual const char *what() const; };
      [[noreturn]] void __throw_out_of_range(const char *); }
    extern "C" ${PRINTF}
    extern "C" void ${name}() { try { std::__throw_out_of_range("${name} "); } catch (std::exception &e) { printf(e.what()); } }`;
  const output = dir.path("sdk.a");
  const inputs = [await dir.library("libcore.a", cxx(using("sdk_try"))), libstdcxx];
  await merge({ inputs, output, keep: ["^sdk_"], prefix: "acme_" });
  expect(await definedGlobals(output)).toContain("acme___cxa_throw");
  const main = `${using("app_try")} extern "C" void sdk_try(); int main() { sdk_try(); app_try(); }`;
  expect(await runUnderWine(wine, await dir.link([output], cxx(main)))).toBe("sdk_try app_try ");
});
