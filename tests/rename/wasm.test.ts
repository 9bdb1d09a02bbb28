// Hiding in WebAssembly libraries: programs that have their own version of the SDK's dependency.
import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Program } from "../support/program.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { definedGlobals, memberNames, symbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";
import { WASI, wasmInterface } from "../support/wasm.js";

// Without atomics, clang makes ordinary variables of thread-locals. Type units are COMDATs of custom sections.
const FLAGS = ["-g", "-fdebug-types-section", "-fvisibility=default", "-matomics", "-mbulk-memory"];
// wasm-ld 19 misplaces thread-locals unless memory is shared, which this C library was not built for.
const THREADS = ["--shared-memory", "--no-check-features", "--max-memory=1048576"];
const header = (version: number) => `
  namespace dep {
  int seed();
  extern constinit thread_local int depth;
  inline int counted() { static int calls = ${version}00; return ++calls; }
  inline int started = seed();
  inline thread_local int lazy = seed() * 2;
  template <class T> struct Box { static T shared; T get() { return shared + ${version}; } };
  template <class T> T Box<T>::shared = seed() * 10;
  struct Shape { virtual int sides() { return ${version} + 2; } };
  }
  extern "C" int dep_checksum(int);
  extern "C" int printf(const char *, ...);`;
const dependency = (version: number) => `${header(version)}
  int dep::seed() { return ${version}; }
  constinit thread_local int dep::depth = ${version}0;
  static int secret_table[] = {${version}, 0};
  int dep_checksum(int x) { return x + secret_table[x]; }`;
const REPORT = `
  dep::Shape shape, *unknown = &shape;
  int (*checksum)(int) = dep_checksum;
  printf("%d %d %d %d %d %d %d;", dep::counted(), dep::started, dep::lazy, dep::Box<int>().get(), unknown->sides(),
         ++dep::depth, checksum(0));`;
const EACH_ITS_OWN = "101 1 2 11 3 11 1;201 2 4 22 4 21 2;102 1 2 11 3 12 1;";

let dir: ScratchDir;
let inputs: string[];
let app: string[];

beforeAll(async () => {
  dir = await scratchDir(WASI, afterAll);
  const embedded = [...FLAGS, "-Xclang", "-fembed-bitcode=all"];
  const sdk = `${header(1)} namespace sdk { void report() { ${REPORT} } }`;
  const main = `${header(2)} namespace sdk { void report(); } int main() { sdk::report(); ${REPORT} sdk::report(); }`;
  const [core, dep, unused, ...objects] = await Promise.all([
    dir.object("core.o", cxx(sdk, embedded)),
    dir.object("dep.o", cxx(dependency(1), embedded)),
    dir.object("unused.o", "int dep_unused;"),
    dir.object("main.o", cxx(main, FLAGS)),
    dir.object("own.o", cxx(dependency(2), FLAGS)),
  ]);
  inputs = [await dir.archive("libcore.a", [core]), await dir.archive("libdep.a", [dep, unused])];
  app = objects;
  await dir.write("api.txt", "_ZN3sdk6reportEv\n");
});

async function linkApp(library: string, ...flags: string[]) {
  await WASI.link(dir.path("app.wasm"), [...app, library], [...THREADS, ...flags]);
  return new Program(dir.path("app.wasm"), WASI);
}

async function hidden(options) {
  const output = dir.path("libsdk.a");
  const report = await merge({ inputs, output, keepNamespaces: ["sdk"], ...options });
  return { output, report };
}

test("after a repack, the SDK silently runs the app's version", async () => {
  const { output } = await hidden({ keepNamespaces: [] });
  expect(await (await linkApp(output)).run()).toMatch(/^201 2 /);
});

test.each([
  ["--keep-namespace", () => ({})],
  ["--keep-library", () => ({ keepNamespaces: [], keepLibraries: ["libcore.a"] })],
  ["--hide-library", () => ({ keepNamespaces: [], hideLibraries: ["libdep.a"] })],
  ["a list", () => ({ keepNamespaces: [], exportedSymbolsLists: [dir.path("api.txt")] })],
])("with %s, each side gets its own inline functions, templates, statics and thread-locals", async (_, options) => {
  const { output, report } = await hidden(options());
  expect(report).toMatchObject({ mode: "rename", diagnostics: [] });
  expect(await memberNames(output)).toEqual(["core.o", "dep.o"]);
  expect(await (await linkApp(output)).run()).toBe(EACH_ITS_OWN);
});

test("debug info still resolves, and embedded bitcode is gone", async () => {
  const { output } = await hidden({ prefix: "acme_" });
  expect(await runTool("llvm-objdump", ["-h", ...inputs])).toContain(".llvmbc");
  expect(await runTool("llvm-objdump", ["-h", output])).not.toContain(".llvm");
  const { path } = await linkApp(output);
  // Debug info counts from the start of the code, and llvm-nm from that of the file.
  const code = Number(/CODE[^]*?Offset: (\d+)/.exec(await runTool("llvm-readobj", ["--sections", path]))![1]);
  const listed = await symbols(path);
  const line = dependency(1).split("\n").length;
  for (const [name, file] of Object.entries({ acme_dep_checksum: "dep.cpp", dep_checksum: "own.cpp" })) {
    const inside = listed.find((symbol) => symbol.name === name)!.address - code + 16;
    const place = await runTool("llvm-symbolizer", ["--basenames", "--functions=none", "--obj", path, String(inside)]);
    expect(place).toContain(`${file}:${line}:`);
  }
  expect(await runTool("llvm-dwarfdump", ["--verify", output])).toContain("No errors.");
});

test("--export-dynamic exports the API and the app's own names, and no renamed one", async () => {
  const { output } = await hidden({ prefix: "acme_" });
  const { exports } = await wasmInterface((await linkApp(output, "--export-dynamic")).path);
  expect(exports).toEqual(expect.arrayContaining(["_ZN3sdk6reportEv", "dep_checksum"]));
  expect(await definedGlobals(output)).toContain("_ZN8acme_dep7countedEv");
  expect(exports.filter((name) => name.includes("acme_"))).toEqual([]);
});

test("--strip-debug takes the debug sections with their relocations, symbols and COMDATs", async () => {
  const { output } = await hidden({ stripDebug: true });
  expect(await runTool("llvm-readobj", ["--sections", "--symbols", output])).not.toMatch(/debug|Type: SECTION/);
  expect(await (await linkApp(output)).run()).toBe(EACH_ITS_OWN);
});

test("--strip-names leaves no hidden or local name, and the map pairs them", async () => {
  const { output } = await hidden({ stripNames: true, map: dir.path("sdk.map") });
  // The names of types are the program's own strings.
  const text = (await readFile(output, "latin1")).replaceAll("N3dep5ShapeE\0", "");
  expect(text.match(/\w*(3dep|dep_|secret|cxx_global)\w*/g)).toBeNull();
  const map = await readFile(dir.path("sdk.map"), "utf8");
  for (const name of ["dep_checksum", "secret_table"]) {
    const [newName] = /\w*h\w{4}_\w+/.exec(
      map.split("\n").find((line) => line.includes(name) && /h\w{4}_/.test(line))!,
    )!;
    expect(text).toContain(newName);
  }
  expect(await (await linkApp(output)).run()).toBe(EACH_ITS_OWN);
});

test("the name section of a relocatable link follows the symbols", async () => {
  const joined = dir.path("joined.o");
  await runTool("wasm-ld", ["-r", "--whole-archive", ...inputs, "-o", joined]);
  const { output } = await hidden({ inputs: [joined], prefix: "acme_" });
  const program = await linkApp(output);
  expect(await program.run()).toBe(EACH_ITS_OWN);
  const names = await runTool("llvm-nm", [program.path]);
  for (const name of ["acme_dep_checksum", "acme_dep::seed()", "sdk::report()"]) expect(names).toContain(` ${name}\n`);

  await hidden({ inputs: [joined], stripNames: true });
  expect(await readFile(output, "latin1")).not.toMatch(/dep::|dep_/);
});

test("a hidden linker set gets a segment of its own", async () => {
  const entry = (value: number) => `__attribute__((section("plugins"), used, retain)) static int entry = ${value};`;
  const sum = `extern int __start_plugins[], __stop_plugins[];
    int dep_sum(void) { int sum = 0; for (int *at = __start_plugins; at < __stop_plugins; at++) sum += *at; return sum; }`;
  const library = await dir.library("libset.a", {
    "api.o": `${entry(1)} int sdk_level = 3, dep_sum(void); int sdk_sum(void) { return dep_sum(); }`,
    "sum.o": `${entry(20)} ${sum}`,
  });
  const output = dir.path("libsets.a");
  const { slices } = await merge({ inputs: [library], output, keep: ["^sdk_"], prefix: "acme_" });
  expect(slices[0].renaming?.linkerSets).toEqual([{ name: "plugins", newName: "acme_plugins" }]);
  const main = `${entry(300)} ${sum} int printf(const char *, ...), sdk_sum(void);
    int main(void) { printf("%d %d", sdk_sum(), dep_sum()); }`;
  expect(await (await dir.link([output], main)).run()).toBe("21 300");
});

test("under --allow-multiple-definition, the loser's own code loads the winner", async () => {
  const winner = await dir.library("libwinner.a", "int value = 4; int pick(void) { return 1; }");
  const loser = await dir.library(
    "libloser.a",
    c(
      `int value = 5; int pick(void) { return 2; } static int three(int x) { return x; }
      int (*volatile pointer)(int) = three;
      static int ready; __attribute__((constructor)) static void start(void) { ready = three(7); }
      __attribute__((export_name("sdk_digits"))) int sdk_digits(void) { return ready * 1000 + pick() * 100 + pointer(3) * 10 + value; }`,
      ["-g"],
    ),
  );
  const output = dir.path("libchosen.a");
  await merge({ inputs: [winner, loser], output, keep: ["^sdk_"], allowMultipleDefinition: true, allLoad: true });
  const main = 'int printf(const char *, ...), sdk_digits(void); int main(void) { printf("%d", sdk_digits()); }';
  expect(await (await dir.link([output], main)).run()).toBe("7134");
  await runTool("llvm-ar", ["x", output, "loser.o"], { cwd: dir.root });
  expect(WebAssembly.validate(await readFile(dir.path("loser.o")))).toBe(true);
});

test("--keep-library keeps a library's own names where clang's default has hidden them all", async () => {
  const plain = await dir.library("libplain.a", "int helper(void); int plain_open(void) { return helper(); }");
  const marked = await dir.library("libmarked.a", '__attribute__((visibility("default"))) int api; int internal;');
  const helper = await dir.library("libhelper.a", "int helper(void) { return 1; }");
  const options = { output: dir.path("libkept.a"), keepLibraries: ["libplain.a", "libmarked.a"], prefix: "x_" };
  await merge({ inputs: [plain, marked, helper], ...options });
  expect(await definedGlobals(options.output)).toEqual(["api", "plain_open", "x_helper", "x_internal"]);
});

test("a private libc++ works beside the app's", async () => {
  const source = `#include <string>
    extern "C" void print() { puts((std::to_string(std::stoi("41") + 1) + "!").c_str()); }`;
  const text = await dir.object("text.o", cxx(source, ["-std=c++11"]));
  const api = await dir.object("api.o", "void print(void); void sdk_print(void) { print(); }");
  const output = dir.path("libprivate.a");
  await merge({ inputs: [api, text, "/usr/lib/wasm32-wasi/libc++.a"], output, keep: ["^sdk_"], prefix: "acme_" });
  const program = await dir.link(
    [text, output],
    "void print(void), sdk_print(void); int main() { sdk_print(); print(); }",
  );
  expect(await program.run()).toBe("42!\n42!\n");
  const names = await runTool("llvm-nm", [program.path]);
  for (const name of ["std::__2::to_string(int)", "std::acme___2::to_string(int)"]) expect(names).toContain(name);
});

test("an order file orders the members, and the note's remedy makes it bind", async () => {
  const announcing = (name: string) => `int putchar(int), sdk_${name};
    __attribute__((constructor)) static void announce(void) { putchar('${name}'); }`;
  const library = await dir.library("libstart.a", { "a.o": announcing("a"), "b.o": announcing("b") });
  const [output, orderFile] = [dir.path("libordered.a"), await dir.write("init.order", "libstart.a@b.o\n")];
  const { diagnostics } = await merge({ inputs: [library], output, keep: ["^sdk_"], orderFile });
  expect(diagnostics).toMatchObject([{ severity: "note", code: "order-not-binding" }]);
  const flags = ["--whole-archive", output, "--no-whole-archive"];
  expect(await (await dir.link([], "int main(void) { return 0; }", { flags })).run()).toBe("ba");
});
