// Libraries that bring a part of a runtime along, or share variables with one.
import { dirname, join } from "node:path";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { ALLOCATOR } from "../hiding/allocator.js";
import { run } from "../support/command.js";
import { runWithEach } from "../support/elf/every-linker.js";
import { merged } from "../support/elf/merged.js";
import { sharedLibrary } from "../support/elf/shared-library.js";
import { HOST_ELF } from "../support/elf/target.js";
import { debianLibrary } from "../support/real/debian.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const keep = ["^api"];
const withFlags = (...programFlags: string[]) => HOST_ELF.with({ programFlags });
const compilerFile = async (compiler: string, name: string) =>
  (await runTool(compiler, [`-print-file-name=${name}`])).trim();

const DUPLICATING_SDK = c(
  `#include <stdlib.h>
  #include <string.h>
  int api(void) { char *copy = strdup("four"); int n = strlen(copy); free(copy); return n; }`,
  ["-fno-builtin"],
);
const PRINT_API = `int printf(const char *, ...), api(void); int main(void) { printf("%d", api()); }`;

describe("an allocator", () => {
  test("jemalloc frees what the C library's strdup returns", async () => {
    const dir = await scratchDir(HOST_ELF);
    const inputs = [
      await dir.library("libsdk.a", DUPLICATING_SDK),
      debianLibrary("libjemalloc_pic.a", "libjemalloc-dev"),
    ];
    const { output, report } = await merged(dir, inputs, { keep });
    expect(report.diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);
    expect(await definedGlobals(output)).not.toContain("mallctl");
    expect(await runWithEach(dir, [output], PRINT_API)).toBe("4");
  });

  test.each([
    ["a .so", { output: "libsdk.so" }],
    ["the system's prelink", { output: "libout.a", linker: "system" }],
  ])("serves the C library from %s too", async (_, options) => {
    const dir = await scratchDir(HOST_ELF);
    const inputs = [await dir.library("libsdk.a", DUPLICATING_SDK), await dir.library("liballoc.a", ALLOCATOR)];
    const output = dir.path(options.output);
    await merge({ ...options, inputs, keep, output, installName: output.endsWith(".so") ? output : undefined });
    expect(await (await dir.link([output], PRINT_API)).run()).toBe("4");
  });

  test.each(["builtin", "system"])("of a whole C library is hidden with the rest, by the %s linker", async (linker) => {
    const dir = await scratchDir(HOST_ELF);
    const others = ["printf", "snprintf", "fopen", "fwrite", "exit", "strtol", "qsort"];
    const libc = await dir.library("libc.a", {
      ...ALLOCATOR,
      "strdup.o": c(
        `void *malloc(__SIZE_TYPE__); char *strdup(const char *s) { char *p = malloc(8); for (int i = 0; (p[i] = s[i]); i++); return p; }`,
        ["-fno-builtin"],
      ),
      "others.o": c(others.map((name) => `void ${name}(void) {}`).join("\n"), ["-fno-builtin", "-w"]),
    });
    const { output } = await merged(dir, [await dir.library("libsdk.a", DUPLICATING_SDK), libc], { keep, linker });
    expect(await definedGlobals(output)).toEqual(["api"]);
    expect(await (await dir.link([output], PRINT_API)).run()).toBe("4");
  });
});

describe("a C++ runtime", () => {
  const HEADERS = "#include <cstdio>\n#include <stdexcept>\n#include <string>\n";
  const SDK = `${HEADERS}
    extern "C" int api_parse(const char *s) { try { return std::stoi(s); } catch (const std::exception &) { return -1; } }
    extern "C" void api_fail() { throw std::length_error("crossed"); }`;
  const app = (body: string) => `${HEADERS} extern "C" int api_parse(const char *); extern "C" void api_fail();
    int main() {
      try { (void)std::stoi("y"); } catch (const std::exception &) { printf("caught"); }
      ${body}
    }`;
  const PARSES = 'printf(" %d", api_parse("x"));';
  const CROSSES = 'try { api_fail(); } catch (const std::logic_error &error) { printf(" %s", error.what()); }';

  async function runtimeFiles(library: string) {
    if (library === "libstdc++") return [await compilerFile("g++", "libstdc++.a")];
    const folder = (await runTool("llvm-config", ["--libdir"])).trim();
    return [join(folder, "libc++.a"), join(folder, "libc++abi.a")];
  }

  test.each([
    ["libc++", "libstdc++", PARSES, "caught -1"],
    ["libstdc++", "libc++", PARSES, "caught -1"],
    ["libc++", "libc++", PARSES + CROSSES, "caught -1 crossed"],
    ["libstdc++", "libstdc++", PARSES + CROSSES, "caught -1 crossed"],
  ])("a private %s leaves an app with %s its own exceptions", async (own, apps, body, printed) => {
    const dir = await scratchDir(HOST_ELF);
    const inputs = [await dir.library("libsdk.a", cxx(SDK, [`-stdlib=${own}`])), ...(await runtimeFiles(own))];
    const { output } = await merged(dir, inputs, { keep });
    expect((await definedGlobals(output)).filter((name) => !/^_ZTS|stapsdt/.test(name))).toEqual([
      "api_fail",
      "api_parse",
    ]);
    const program = await dir.for(withFlags(`-stdlib=${apps}`)).link([output], cxx(app(body), [`-stdlib=${apps}`]));
    expect(await program.run()).toBe(printed);
  });

  test.each([
    ["libstdc++", "libgcc_eh.a", "libstdc++", PARSES + CROSSES, "caught -1 crossed"],
    ["libc++", "libunwind.a", "libc++", PARSES + CROSSES, "caught -1 crossed"],
    ["libc++", "libunwind.a", "libstdc++", PARSES, "caught -1"],
  ])("a private %s with %s shares that unwinder with an app's %s", async (own, unwinder, apps, body, printed) => {
    const dir = await scratchDir(HOST_ELF);
    const runtime = await runtimeFiles(own);
    const unwinderFile = own === "libc++" ? join(dirname(runtime[0]), unwinder) : await compilerFile("g++", unwinder);
    const inputs = [await dir.library("libsdk.a", cxx(SDK, [`-stdlib=${own}`])), ...runtime, unwinderFile];
    const { output } = await merged(dir, inputs, { keep });
    const program = await dir.for(withFlags(`-stdlib=${apps}`)).link([output], cxx(app(body), [`-stdlib=${apps}`]));
    expect(await program.run()).toBe(printed);
  });

  test("a hidden copy of its type info does not take the place of the app's, and is still the same type", async () => {
    const dir = await scratchDir(HOST_ELF);
    const flags = ["-stdlib=libc++", "-fno-rtti", "-fvisibility=hidden", "-D_LIBCPP_DISABLE_VISIBILITY_ANNOTATIONS"];
    const library = await dir.library("libsdk.a", cxx(SDK, flags));
    expect(await definedGlobals(library)).toContain("_ZTISt9exception");
    const { output } = await merged(dir, [library], { keep });
    const main = cxx(app(PARSES + CROSSES), ["-stdlib=libc++"]);
    expect(await runWithEach(dir.for(withFlags("-stdlib=libc++")), [output], main)).toBe("caught -1 crossed");
    expect(
      await definedGlobals(await sharedLibrary(dir, "libcustomer.so", [output, "-stdlib=libc++"]), ["-D"]),
    ).not.toContain("_ZTISt9exception");
  });
});

describe("instrumentation", () => {
  test("continuous coverage counts the library's calls", async () => {
    const dir = await scratchDir(withFlags("-fprofile-instr-generate"));
    const flags = ["-fprofile-instr-generate", "-fcoverage-mapping", "-mllvm", "-runtime-counter-relocation"];
    const { output } = await merged(dir, [await dir.library("libsdk.a", c("int api(void) { return 1; }", flags))], {
      keep,
    });
    const { path } = await dir.link(
      [output],
      c("int api(void); int main(void) { for (int i = 0; i < 5; i++) api(); }", flags),
    );
    await run(path, [], { env: { LLVM_PROFILE_FILE: dir.path("run%c.profraw") } });
    expect(await runTool("llvm-profdata", ["show", "--function=api", dir.path("run.profraw")])).toContain(
      "Function count: 5",
    );
  });

  test("a sanitizer takes its default options from the library", async () => {
    const dir = await scratchDir(withFlags("-fsanitize=undefined"));
    const source = `const char *__ubsan_default_options(void) { return "halt_on_error=1:exitcode=7"; }
      int api(void) { volatile int most = __INT_MAX__; return most + 1; }`;
    const { output } = await merged(dir, [await dir.library("libsdk.a", c(source, ["-fsanitize=undefined"]))], {
      keep,
    });
    expect(await (await dir.link([output], PRINT_API)).attempt()).toMatchObject({ status: 7 });
  });

  test.each([
    [
      "-fsanitize=memory -fsanitize-memory-track-origins -fsanitize-recover=memory",
      "__msan_keep_going __msan_track_origins",
    ],
    ["-fmemory-profile=out", "__memprof_histogram __memprof_profile_filename"],
    ["-fprofile-generate=out", "__llvm_profile_filename __llvm_profile_raw_version"],
  ])("%s shares its settings with the runtime", async (flags, names) => {
    const dir = await scratchDir(HOST_ELF);
    const library = await dir.library("libsdk.a", c("int hidden; int api(void) { return hidden; }", flags.split(" ")));
    expect(await definedGlobals((await merged(dir, [library], { keep })).output)).toEqual([...names.split(" "), "api"]);
  });
});

test("an emulated thread-local is kept by its own name, with its guard", async () => {
  const dir = await scratchDir(HOST_ELF);
  const header =
    'extern "C" { extern __thread int api_error; int api_next(); inline thread_local int api_id = api_next(); int api(); }';
  const source = `${header} __thread int api_error = 30, detail = 10; int api_next() { static int n; return ++n; } int api() { return detail + api_id; }`;
  const { output } = await merged(dir, [await dir.library("libsdk.a", cxx(source, ["-femulated-tls"]))], { keep });
  expect(await definedGlobals(output)).not.toContain("__emutls_v.detail");
  const main = cxx(
    `#include <cstdio>\n${header} int main() { int first = api(); printf("%d", first + api_error + api_id); }`,
    ["-femulated-tls"],
  );
  expect(await runWithEach(dir, [output], main)).toBe("42");
});
