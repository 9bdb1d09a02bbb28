// What the newest clang and GCC write by default, merged with hiding, linked and run.
import { dirname, join } from "node:path";
import { merge } from "arweld";
import { describe, expect, onTestFinished, test } from "vitest";
import { condaPackages } from "../support/conda.js";
import { merged as mergedElf } from "../support/elf/merged.js";
import { compileOnlyTarget, HOST_ELF, linkSilently, linuxTarget } from "../support/elf/target.js";
import { merged as mergedMachO } from "../support/macho/merged.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx, objc } from "../support/source.js";
import { archiveIndex, definedGlobals } from "../support/symbols.js";
import type { Target } from "../support/target.js";
import { runTool } from "../support/tools.js";
import { refusal } from "../toolchain/tool-runs.js";

// `clang-23` is the compiler alone, without the linker and runtimes that `clang` would bring.
const CLANG = join(await condaPackages("clang-23=23.1.3"), "bin/clang-23");
const GCC = join(await condaPackages("gxx_impl_linux-64=16.2.0"), "bin/x86_64-conda-linux-gnu-gcc");

function withNewClang(target: Target): Target {
  return { ...target, compiler: async (language) => [CLANG, ...(await target.compiler(language)).slice(1)] };
}

const NEW_GCC: Target = {
  ...HOST_ELF,
  compiler: async () => [GCC],
  link: (output, inputs) => linkSilently(GCC.replace(/gcc$/, "g++"), ["-pthread", ...inputs, "-o", output]),
};

/** Last, so that arweld must pass over the system's older compilers to find it. */
function putOnPath(compiler) {
  const { PATH } = process.env;
  process.env.PATH = `${PATH}:${dirname(compiler)}`;
  onTestFinished(() => void (process.env.PATH = PATH));
}

const SHARED = `struct Failure { int code; virtual ~Failure() {} };
  inline int count() { static int calls; return ++calls; }
  extern "C" int seed(void); void fail();`;

const sources = (flags) => ({
  "seed.o": c(
    `_Thread_local int per_thread = 30; static int started;
    __attribute__((constructor)) static void start(void) { started = 2; }
    int seed(void) { return per_thread++ + started; }`,
    flags,
  ),
  "fail.o": cxx(`${SHARED} void fail() { Failure failure; failure.code = 100 * count(); throw failure; }`, flags),
  "api.o": cxx(
    `${SHARED} int first = count(); thread_local int own = seed();
    extern "C" int api() { try { fail(); } catch (const Failure &f) { return f.code + own + 1000 * count(); } return 0; }`,
    flags,
  ),
});

/** Its own `seed` would clash with the library's, were that not hidden. */
const MAIN = `int printf(const char *, ...), api(void); int seed(void) { return 0; } int main(void) { printf("%d", api()); }`;
const BUILDS = ["-O0 -g", "-O2 -g", "-O2 -g -flto"];

async function mergeBuild(target, merged, compiler, flags, members = sources) {
  putOnPath(compiler);
  const dir = await scratchDir(target);
  const library = await dir.library("libsdk.a", members(flags.split(" ")), { index: false });
  const { output, report } = await merged(dir, [library], { keep: ["^api$"] });
  expect(report.diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);
  expect((await definedGlobals(output)).filter((name) => /api|seed|fail|per_thread/.test(name)).join()).toMatch(
    /^_?api$/,
  );
  return { dir, output };
}

describe.each([
  ["GCC for x86_64 Linux", NEW_GCC, mergedElf, GCC],
  ["clang for x86_64 Linux", withNewClang(HOST_ELF), mergedElf, CLANG],
  ["clang for aarch64 Linux", withNewClang(linuxTarget("aarch64")), mergedElf, CLANG],
  ["clang for x86_64 macOS", withNewClang(MACOS_X86_64), mergedMachO, CLANG],
  ["clang for arm64 macOS", withNewClang(MACOS_ARM64), mergedMachO, CLANG],
])("%s", (_, target, merged, compiler) => {
  test.each(BUILDS)("C and C++ run, with %s", async (flags) => {
    const { dir, output } = await mergeBuild(target, merged, compiler, flags);
    expect(await (await dir.link([output], MAIN)).run()).toBe("3232");
  });
});

test.each([...BUILDS, "-O2 -flto=thin"])("clang's code for Android links, with %s", async (flags) => {
  const target = withNewClang(compileOnlyTarget("aarch64-linux-android24"));
  const { dir, output } = await mergeBuild(target, mergedElf, CLANG, flags);
  await runTool("ld.lld", ["--fatal-warnings", "-shared", "-u", "api", output, "-o", dir.path("libsdk.so")]);
  expect(await runTool("llvm-nm", ["--dynamic", dir.path("libsdk.so")])).toMatch(/U __emutls_get_address[^]* T api\n/);
});

describe.each([MACOS_X86_64, MACOS_ARM64])("clang's Objective-C for $arch", (target) => {
  const HEADER = "#include <objc/NSObject.h>\n@interface Counter : NSObject { int n; } - (int)next; @end\n";
  const members = (flags) => ({
    "counter.o": objc(`${HEADER} @implementation Counter - (int)next { return n += 20; } @end`, flags),
    "api.o": objc(
      `${HEADER} @implementation Counter (More) + (int)two { return 2; } @end
      int api(void) { Counter *c = [Counter new]; [c next]; return [c next] + [Counter two]; }`,
      flags,
    ),
  });

  test.each(BUILDS)("runs, with %s", async (flags) => {
    const { dir, output } = await mergeBuild(withNewClang(target), mergedMachO, CLANG, flags, members);
    expect(await (await dir.link([output], MAIN)).run()).toBe("42");
  });
});

test("the symbol table of clang's bitcode is read, with its commons and sections", async () => {
  const dir = await scratchDir(withNewClang(HOST_ELF));
  const source = `int small; long large[9]; static void f(void) {}
    __attribute__((section(".one"))) int one = 1; __attribute__((section(".init_array"))) void (*starts)(void) = f;`;
  const object = await dir.object("a.o", c(source, ["-flto", "-fcommon"]));
  const { output, diagnostics } = await merge({ inputs: [object], output: dir.path("out.a") });
  expect(diagnostics).toEqual([]);
  expect((await archiveIndex(output)).map(({ name }) => name).sort()).toEqual(["large", "one", "small", "starts"]);
  // Only the name of its last symbol's section shows that the member has an initializer.
  const library = await dir.archive("liba.a", [await dir.object("api.o", "int api = 1;"), object], { index: false });
  const report = await merge({ inputs: [library], output, keep: ["api"], linker: "builtin" });
  expect(report.diagnostics.map(({ code }) => code)).toContain("initializers-left-out");
});

test.each([
  [NEW_GCC, "Put version 16 of gcc on PATH or name it with --linker,"],
  [withNewClang(HOST_ELF), "Put ld.lld or clang 23 or later on PATH,"],
])("without a new enough compiler, the error says which is wanted (%#)", async (target, remedy) => {
  const dir = await scratchDir(target);
  await dir.object("a.o", c("int api(int *p) { return p[1]; }", ["-O2", "-g", "-flto"]));
  expect(await refusal(dir, "libout.a", ["-k", "api", "a.o"])).toContain(remedy);
});
