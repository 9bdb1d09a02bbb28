// Hiding in Windows libraries, judged by linkers and by LLVM's readers: other processors, rare objects, and the options.
import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { archiveIndex, definedGlobals, memberNames, undefinedSymbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";
import { bareMingwTarget, dllExports, executable, mingwTarget, msvcTarget } from "../support/windows/target.js";

const MSVC = msvcTarget();
const sectionNames = async (file: string) =>
  [...(await runTool("llvm-objdump", ["-h", file])).matchAll(/^ *\d+ (\S+)/gm)].map(([, name]) => name);

describe.each([
  bareMingwTarget("i686", "ld"),
  bareMingwTarget("i686"),
  bareMingwTarget("aarch64"),
  msvcTarget("i686"),
  msvcTarget("aarch64"),
])("$name", (target) => {
  const isMsvc = target.name.includes("MSVC");
  const header = (version: number) => `
    extern "C" { int __stdcall dep_std(int); int __fastcall dep_fast(int); int __vectorcall dep_vector(int); extern int dep_data;
      inline int __stdcall dep_inline(int x) { static int calls; return x + ++calls + ${version}; } }
    template <class T> T dep_twice(T x) { return x * ${version}; }
    #define DEP_ALL (dep_std(1) + dep_fast(2) + dep_vector(3) + dep_inline(4) + dep_twice(5) + dep_data)
  `;
  const dependency = (version: number, mark: string) => `${header(version)} int dep_data = ${version};
    ${mark} int __stdcall dep_std(int x) { return x; } ${mark} int __fastcall dep_fast(int x) { return x; }
    ${mark} int __vectorcall dep_vector(int x) { return x; }`;
  const source = (text: string) => cxx(text, ["-w", ...(target.arch === "i686" ? ["-msse2"] : [])]);

  test("every calling convention links beside the app's own, and stays out of a DLL", async () => {
    const dir = await scratchDir(target);
    const core = `${header(1)} extern "C" { int __stdcall sdk_std(int) { return DEP_ALL; } int __fastcall sdk_fast(int) { return 0; } }`;
    const inputs = [
      await dir.library("libcore.a", source(core)),
      await dir.library("libdep.a", source(dependency(1, "__declspec(dllexport)"))),
    ];
    const output = dir.path("sdk.a");
    expect((await merge({ inputs, output, keep: ["^sdk_"], prefix: "acme_" })).diagnostics).toEqual([]);
    const plain = (await definedGlobals(output)).filter((name) => !/^(?:\?|_?_Z|\.refptr)/.test(name));
    expect(plain).toEqual(
      target.arch === "i686"
        ? "@acme_dep_fast@4 @sdk_fast@4 _acme_dep_data _acme_dep_inline@4 _acme_dep_std@4 _sdk_std@4 acme_dep_vector@@4".split(
            " ",
          )
        : "acme_dep_data acme_dep_fast acme_dep_inline acme_dep_std acme_dep_vector sdk_fast sdk_std".split(" "),
    );
    expect((await sectionNames(output)).filter((name) => name.includes("dep") && !name.includes("acme_"))).toEqual([]);

    const caller = `extern "C" { int __stdcall sdk_std(int); int start() { return sdk_std(0) + DEP_ALL; } }`;
    const both = await dir.link([output], source(`${dependency(2, "")} ${caller}`), {
      flags: isMsvc ? ["/debug:symtab"] : [],
    });
    expect(
      (await definedGlobals(executable(both))).filter((name) => name.includes("dep_inline") && !name.includes("calls")),
    ).toHaveLength(2);

    await target.linkDll(dir.path("plugin.dll"), [
      await dir.object("plugin.o", source(`#define DEP_ALL 0\n${caller}`)),
      output,
    ]);
    // lld puts an underscore before every name that it is told to leave out, so on x86 it cannot be told of these.
    const beyondReach = target.name === "i686 MinGW lld" ? ["@acme_dep_fast@4", "acme_dep_vector@@4"] : [];
    expect((await dllExports(dir.path("plugin.dll"))).filter((name) => name.includes("dep"))).toEqual(beyondReach);
  });
});

test("tables of symbol indexes still name the same functions when sections go", async () => {
  const dir = await scratchDir(msvcTarget("i686"));
  const guarded = (text: string) => c(text, ["-g", "-ffunction-sections", "-Xclang", "-cfguard-no-checks"]);
  const inputs = [
    await dir.library("core.lib", {
      "core.obj": guarded(
        "int dep_taken(void) { return 1; } int dep_called(void) { return 2; } void *sdk_get(void) { dep_called(); return dep_taken; }",
      ),
      "seh.obj": asm(
        ".def _sdk_handler; .scl 2; .type 32; .endef\n.globl _sdk_handler\n_sdk_handler: ret\n.safeseh _sdk_handler\n.globl @feat.00\n@feat.00 = 1",
        ["-g"],
      ),
    }),
  ];
  const output = dir.path("sdk.lib");
  await merge({ inputs, output, keep: ["^sdk_"], prefix: "acme_", stripDebug: true });
  expect((await sectionNames(output)).filter((name) => name.includes("debug"))).toEqual([]);
  expect((await runTool("llvm-readobj", ["--addrsig", output])).match(/Sym: \w+/g)).toEqual([
    "Sym: _acme_dep_taken",
    "Sym: _acme_dep_called",
  ]);

  const config = `.section .rdata,"dr"\n.p2align 2\n.globl __load_config_used\n__load_config_used: .long 92\n.fill 60, 1, 0
    .long ___safe_se_handler_table, ___safe_se_handler_count, 0, 0, ___guard_fids_table, ___guard_fids_count, ___guard_flags
    .globl @feat.00\n@feat.00 = 0x801`;
  const flags = ["/guard:cf,nolongjmp", "/safeseh", "/debug:symtab", "/include:_sdk_handler"];
  const image = executable(
    await dir.link([output], [guarded("void *sdk_get(void); void start(void) { sdk_get(); }"), asm(config)], { flags }),
  );
  const symbols = await runTool("llvm-nm", [image]);
  const loadConfig = await runTool("llvm-readobj", ["--coff-load-config", image]);
  const namesIn = (table: string) =>
    new RegExp(String.raw`${table} \[([^\]]*)`)
      .exec(loadConfig)![1]
      .match(/(?<=0x)\w+/g)!
      .map((address) => new RegExp(`${address} T (\\w+)`, "i").exec(symbols)![1]);
  expect(namesIn("SEHTable")).toEqual(["_sdk_handler"]);
  expect(namesIn("GuardFidTable").sort()).toEqual(["_acme_dep_taken", "_start"]);
});

test("on x86 too, a thread-local that has no initializer does not look for that of the app's namesake", async () => {
  const dir = await scratchDir(bareMingwTarget("i686"));
  const input = await dir.library("libsdk.a", {
    "api.o": cxx('extern thread_local int level; extern "C" int sdk_level() { return level; }'),
    "level.o": cxx("thread_local int level = 1;"),
  });
  const { output } = await merge({ inputs: [input], output: dir.path("out.a"), keep: ["^sdk_"], prefix: "acme_" });
  expect(new Set((await runTool("llvm-nm", [output])).match(/__ZTH\w+/g))).toEqual(new Set(["__ZTH10acme_level"]));
});

test("--strip-names finds a static function's name in its section's, though the object has been stripped", async () => {
  const dir = await scratchDir(mingwTarget());
  const source = "static int secret(void) { return 1; } void *sdk_get(void) { return secret; }";
  const input = await dir.object("api.o", c(source, ["-ffunction-sections"]));
  await runTool("x86_64-w64-mingw32-strip", ["--strip-unneeded", input]);
  const { output } = await merge({ inputs: [input], output: dir.path("out.a"), keep: ["^sdk_"], stripNames: true });
  expect(await sectionNames(input)).toContain(".text$secret");
  expect(await readFile(output, "latin1")).not.toContain("secret");
});

test("a big object is renamed like any other", async () => {
  const target = mingwTarget();
  const dir = await scratchDir(target);
  const dep = (version: number) =>
    `inline int dep_inline() { return ${version}; } int dep_get() { return dep_inline(); }`;
  // GNU as puts a long file name in the string table.
  const name = "a_file_with_a_very_long_name";
  const object = await dir.object(
    `${name}.o`,
    cxx(`${dep(1)} extern "C" int sdk_get() { return dep_get(); }`, ["-Wa,-mbig-obj"]),
  );
  const output = dir.path("sdk.a");
  await merge({ inputs: [object], output, keep: ["^sdk_"], prefix: "acme_" });
  expect(await runTool("x86_64-w64-mingw32-objdump", ["-t", output])).toMatch(
    new RegExp(`pe-bigobj-x86-64[^]* ${name}.cpp\n`),
  );
  const program = await dir.link(
    [output],
    cxx(`${dep(2)} extern "C" int sdk_get(); int main() { return sdk_get() + dep_get(); }`),
  );
  expect((await definedGlobals(executable(program))).filter((it) => it.includes("dep_inline"))).toEqual([
    "_Z10dep_inlinev",
    "_Z15acme_dep_inlinev",
  ]);
});

test("more sections and relocations than a plain header counts", async () => {
  const dir = await scratchDir(MSVC);
  const text = `.data\n.globl sdk_table\nsdk_table:\n.rept 66000\n.quad dep_last\n.endr
    .macro one\n.section .rdata,"dr",one_only,local\\@\nlocal\\@: .byte 0\n.endm\n.rept 66000\none\n.endr
    .section .rdata,"dr",discard,dep_last\n.globl dep_last\ndep_last: .byte 42`;
  const output = dir.path("sdk.lib");
  await merge({ inputs: [await dir.object("big.obj", asm(text))], output, keep: ["^sdk_"], prefix: "acme_" });
  expect((await archiveIndex(output)).map(({ name }) => name)).toEqual(["acme_dep_last", "sdk_table"]);
  expect((await runTool("llvm-objdump", ["-r", output])).match(/ADDR64 +acme_dep_last/g)).toHaveLength(66_000);
  await dir.link([output], "extern char *sdk_table[]; char dep_last; int main(void) { return *sdk_table[0]; }");
});

describe("the options", () => {
  let dir: ScratchDir;
  let inputs: string[];
  let output: string;
  const DEP = `namespace dep { int open(); inline int size() { return 3; } }
    extern "C" inline int *__local_stdio_printf_options() { static int _OptionsStorage; return &_OptionsStorage; }`;
  const OURS = [
    "?count@?1??calls@sdk@@YAHXZ@4HA",
    "?$TSS0@?1??calls@sdk@@YAHXZ@4HA",
    "?calls@sdk@@YAHXZ",
    "?run@sdk@@YAPEBDXZ",
  ].sort();
  const SHARED = [
    "??_C@_04CIMGMMMG@text?$AA@",
    "?_OptionsStorage@?1??__local_stdio_printf_options@@9@4HA",
    "DllMain",
    "__local_stdio_printf_options",
  ];
  const hide = async (options) =>
    (await merge({ inputs, output, prefix: "acme_", explain: true, ...options })).slices[0].map!;
  const names = (symbols) => symbols.map(({ name }) => name);

  beforeAll(async () => {
    dir = await scratchDir(MSVC, afterAll);
    output = dir.path("sdk.lib");
    const core = `${DEP} namespace sdk { inline int calls() { static int count = dep::open(); return count; }
      const char *run() { return "text" + calls() + dep::size() + *__local_stdio_printf_options(); } }`;
    const dep = `${DEP} extern "C" { __declspec(dllimport) int Sleep(int); extern char __ImageBase; } int dep::open() { return Sleep(size()) + __ImageBase; }`;
    // With a section for each, ordinary functions are COMDATs too.
    const flags = ["-ffunction-sections"];
    inputs = [
      await dir.library("core.lib", cxx(core, flags)),
      await dir.library("dep.lib", { "dep.obj": cxx(dep, flags), "dllmain.obj": "int DllMain(void) { return 1; }" }),
    ];
  });

  test.each([{ keepLibraries: ["core.lib"] }, { keepNamespaces: ["sdk"] }, { keep: ["@sdk@@"] }])(
    "%j keeps the API, and what the runtime needs stays shared",
    async (options) => {
      const map = await hide(options);
      expect(names(map.kept).filter((name) => !SHARED.includes(name))).toEqual(OURS);
      expect(names(map.hidden)).toEqual(["?open@dep@@YAHXZ", "?size@dep@@YAHXZ"]);
      expect(map.renamed).toContainEqual({
        name: "?open@dep@@YAHXZ",
        newName: "?acme_open@dep@@YAHXZ",
        member: "dep.lib@dep.obj",
      });
      expect(await definedGlobals(output)).toEqual(expect.arrayContaining(SHARED));
    },
  );

  test("--hide-library hides the copies in other libraries too", async () => {
    await hide({ hideLibraries: ["dep.lib"] });
    expect((await definedGlobals(output)).filter((name) => name.includes("@dep@"))).toEqual([
      "?acme_open@dep@@YAHXZ",
      "?acme_size@dep@@YAHXZ",
      "?acme_size@dep@@YAHXZ",
    ]);
  });

  test("a .def file keeps a static with its guard", async () => {
    const list = await dir.write("sdk.def", "EXPORTS\n?run@sdk@@YAPEBDXZ\n?count@?1??calls@sdk@@YAHXZ@4HA DATA\n");
    expect(names((await hide({ exportedSymbolsLists: [list] })).kept)).toEqual(
      OURS.filter((name) => !name.startsWith("?calls")),
    );
  });

  test("--no-undefined counts an import once, and import members pass through", async () => {
    const options = {
      keepNamespaces: ["sdk"],
      noUndefined: true,
      allowUndefined: ["^_(tls|Init_thread)_", "FrameHandler"],
    };
    await expect(hide(options)).rejects.toThrow(/it needs "__imp_Sleep", which no input defines\. /);
    await dir.write("kernel32.def", "LIBRARY kernel32.dll\nEXPORTS\nSleep\nNap == Sleep\n");
    await runTool("llvm-dlltool", ["-m", "i386:x86-64", "-d", "kernel32.def", "-l", "kernel32.lib"], { cwd: dir.root });
    await hide({ ...options, inputs: [...inputs, dir.path("kernel32.lib")] });
    expect(await memberNames(output)).toContain("kernel32.dll");
    expect(await undefinedSymbols(output)).toContain("__imp_Sleep");
    const imports = (await archiveIndex(dir.path("kernel32.lib"))).map(({ name }) => name);
    expect((await archiveIndex(output)).map(({ name }) => name)).toEqual(expect.arrayContaining([...imports, "Nap"]));
  });

  test("--localize-hidden goes by what clang tells MinGW's linkers", async () => {
    const text =
      '__attribute__((visibility("hidden"))) int inner(void) { return 1; } int outer(void) { return inner(); }';
    await hide({ inputs: [await dir.for(bareMingwTarget("x86_64")).object("visible.o", text)], localizeHidden: true });
    expect(await definedGlobals(output)).toEqual(["acme_inner", "outer"]);
    expect(await runTool("llvm-readobj", ["--coff-directives", output])).toMatch(/: +-exclude-symbols:"acme_inner"$/m);
  });

  test("on x86 a list, a .def file and a version script name functions as C does", async () => {
    const text = "int __stdcall sdk_std(int x) { return x; } int __fastcall sdk_fast(int x) { return x; } int other;";
    const x86 = { inputs: [await dir.for(msvcTarget("i686")).object("x86.obj", text)] };
    for (const options of [
      { exportedSymbolsLists: [await dir.write("x86.txt", "sdk_std\nsdk_fast\n")] },
      { exportedSymbolsLists: [await dir.write("x86.def", "EXPORTS\nsdk_std@4\n@sdk_fast@4\n")] },
      { versionScripts: [await dir.write("x86.map", "{ global: sdk_std; sdk_fast; local: *; };")] },
    ]) {
      expect(names((await hide({ ...x86, ...options })).kept)).toEqual(["@sdk_fast@4", "_sdk_std@4"]);
    }
  });

  test("a name that stays keeps its whole COMDAT shared", async () => {
    const text = '.section .text$first,"xr",discard,first\n.globl first, second\nfirst:\nsecond: ret';
    const map = await hide({
      inputs: [await dir.for(mingwTarget("clang")).object("two.o", asm(text))],
      keep: ["second"],
    });
    expect(names(map.shared)).toEqual(["first"]);
    expect(await sectionNames(output)).toContain(".text$first");
  });

  test("--strip-debug alone renames nothing", async () => {
    const object = await dir.object("debug.obj", c("int plain(void) { return 1; }", ["-g"]));
    await merge({ inputs: [object], output, stripDebug: true });
    expect(await definedGlobals(output)).toEqual(["plain"]);
    expect(await readFile(output, "latin1")).not.toContain(".debug");
  });

  test("needed bitcode is refused by name", async () => {
    const bitcode = await dir.library("lto.lib", c("int sdk_lto(void) { return 1; }", ["-flto"]));
    await expect(hide({ inputs: [...inputs, bitcode], keep: ["^sdk_"] })).rejects.toThrow(
      /^lto\.lib@lto\.o: .*LLVM bitcode/,
    );
  });
});
