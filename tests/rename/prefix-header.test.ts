// --prefix-header: sources that spell the old names reach a library whose every name has a prefix.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { expect, test } from "vitest";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { compileOnlyTarget, HOST_ELF } from "../support/elf/target.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { CRC32_OF_123456789, zlibLibrary } from "../support/real/debian.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { c, cxx, objc } from "../support/source.js";
import { definedGlobals, undefinedSymbols } from "../support/symbols.js";
import { WASI } from "../support/wasm.js";

const STRICT = ["-include", "acme.h", "-Wall", "-Wextra", "-pedantic", "-Werror"];
const MACROS = "-DARWELD_PREFIX_MACROS";

async function prefixed(dir: ScratchDir, inputs: string[], options = {}) {
  const [output, prefixHeader] = [dir.path("libacme.a"), dir.path("acme.h")];
  const { diagnostics } = await merge({ inputs, output, prefix: "acme_", prefixHeader, ...options });
  const text = await readFile(prefixHeader, "utf8");
  const defined = [...text.matchAll(/^#define (\w+) acme_\1$/gm)].map(([, name]) => name);
  return { output, diagnostics, text, defined };
}

/** `deflateInit` is a macro around a function of another name, and `gzgetc` one around a function of its own. */
const ZLIB_APP = `
  #include <stdio.h>
  #include <zlib.h>
  int main(void) {
    static z_stream stream;
    gzFile file = gzopen("digit.txt", "r");
    int inflate_fast = gzgetc(file);
    printf("%c %d %lx", inflate_fast, deflateInit(&stream, 1), crc32(0, (const Bytef *)"123456789", 9));
    return 0;
  }`;
const SMALL_ZLIB = `
  #include <zlib.h>
  gzFile gzopen(const char *path, const char *mode) { static struct gzFile_s file; return &file; }
  int (gzgetc)(gzFile file) { return '7'; }
  int deflateInit_(z_streamp stream, int level, const char *version, int size) { return Z_OK; }
  uLong crc32(uLong crc, const Bytef *bytes, uInt size) { return 0x${CRC32_OF_123456789}; }
  void inflate_fast(void) {}`;

test.each(BOTH_FORMATS)(
  "$name: a program that includes zlib.h calls the prefixed library",
  async ({ name, target }) => {
    const dir = await scratchDir(target);
    const { output, diagnostics } = await prefixed(dir, [
      name === "ELF" ? zlibLibrary() : await dir.library("libz.a", SMALL_ZLIB),
    ]);
    expect(diagnostics).toEqual([]);
    const digit = ZLIB_APP.replace("digit.txt", await dir.write("digit.txt", "7"));
    const other = name === "ELF" ? dir.for(HOST_ELF.with({ compiler: "gcc" })) : dir;
    for (const program of [
      await dir.link([output], c(digit, STRICT)),
      await other.link([output], cxx(digit, STRICT)),
    ]) {
      expect(await program.run()).toBe(`7 0 ${CRC32_OF_123456789}`);
    }
  },
);

test.each([
  ["Mach-O", MACOS_X86_64, []],
  ["WebAssembly", WASI, []],
  ["emulated thread-locals", compileOnlyTarget("aarch64-linux-android21"), ["-femulated-tls"]],
  ["32-bit Windows", compileOnlyTarget("i686-w64-windows-gnu"), ["-fno-pic", "-DSTD=__stdcall", "-DFAST=__fastcall"]],
])("%s: the header has the source's names, and both its forms lead to the symbols", async (_, target, flags) => {
  const dir = await scratchDir(target);
  const conventions = flags.includes("-DSTD=__stdcall") ? flags : [...flags, "-DSTD=", "-DFAST="];
  const library = await dir.library(
    "libin.a",
    c(
      `int level = 1; _Thread_local int depth = 2; int plain(void) { return 3; }
      int STD standard(int x) { return x; } int FAST fast(int x) { return x; }`,
      conventions,
    ),
  );
  const { output, defined } = await prefixed(dir, [library]);
  expect(defined.sort()).toEqual(["depth", "fast", "level", "plain", "standard"]);
  // In C, the library's header may even replace a variable's macro, as stdio.h does.
  const user = `extern int level; extern __thread int depth;
    #ifdef __cplusplus
    extern "C" { int plain(), STD standard(int), FAST fast(int); }
    #else
    #define level (level)
    int plain(void), STD standard(int), FAST fast(int);
    #endif
    int use(void) { return level + depth + plain() + standard(1) + fast(2); }`;
  const strict = [...STRICT, ...conventions];
  for (const source of [c(user, strict), cxx(user, strict), cxx(user, [...strict, MACROS])]) {
    const object = await dir.object("user.o", source);
    const needed = (await undefinedSymbols(object)).filter((name) => /depth|fast|level|plain|standard/.test(name));
    expect(needed).toHaveLength(5);
    expect(await definedGlobals(output)).toEqual(expect.arrayContaining(needed));
  }
});

test("one header serves all slices, whatever their order and its own name", async () => {
  const dir = await scratchDir();
  const arm = await dir.for(MACOS_ARM64).library("arm/libin.a", "int shared, neon;");
  const intel = await dir.library("intel/libin.a", "int shared, avx;");
  const { text, defined } = await prefixed(dir, [arm, intel]);
  expect(defined).toEqual(["avx", "neon", "shared"]);
  await merge({ inputs: [intel, arm], output: dir.path("b.a"), prefix: "acme_", prefixHeader: dir.path("b.h") });
  expect(await readFile(dir.path("b.h"), "utf8")).toBe(text);

  // Another library's header has another guard, though the prefix is the same.
  await prefixed(dir, [await dir.library("libother.a", "int other;")]);
  const both = '#include "b.h"\n#include "b.h"\nextern int other, avx; int use(void) { return other + avx; }';
  expect(await undefinedSymbols(await dir.object("both.o", c(both, STRICT)))).toEqual(["_acme_avx", "_acme_other"]);
});

test("Objective-C classes and protocols are defined only for Objective-C", async () => {
  const dir = await scratchDir();
  const declarations =
    "@protocol Sink @end __attribute__((objc_root_class)) @interface Logger <Sink> + (void)log; @end";
  const source = objc(`${declarations} @implementation Logger + (void)log {} @end`);
  const { text } = await prefixed(dir, [await dir.library("libin.a", source)]);
  expect(text).toContain("#ifdef __OBJC__\n#define Logger acme_Logger\n#define Sink acme_Sink\n#endif\n");
  const user = await dir.object("user.o", objc(`${declarations} void use(void) { [Logger log]; }`, STRICT));
  expect(await undefinedSymbols(user)).toContain("_OBJC_CLASS_$_acme_Logger");
});

test("what a macro cannot reach is left out, with a note if it is the API", async () => {
  const dir = await scratchDir();
  const library = await dir.library("libin.a", {
    "c.o": 'int defined, class, start, acme_start, odd __asm__("_a.b"); int main(void) { return 0; }',
    "cxx.o": cxx("namespace zip { void open() {} }"),
  });
  const { defined, diagnostics } = await prefixed(dir, [library]);
  expect(defined).toEqual(["start"]);
  expect(diagnostics).toMatchObject([{ severity: "note", code: "prefix-header-incomplete" }]);
  expect(diagnostics[0].reason).toMatch(/lacks 5 renamed symbols: _ZN3zip4openEv, acme_start, class, defined, main$/);
  expect((await prefixed(dir, [library], { keep: ["^start$"], allLoad: true })).diagnostics).toEqual([]);
});

test("--strip-names spares a prefixed API, and the header gives no hidden name away", async () => {
  const dir = await scratchDir();
  const library = await dir.library("libin.a", "static int local; int secret(void) { return local++; } int api;");
  const whole = await prefixed(dir, [library], { stripNames: true });
  expect(whole.defined).toEqual(["secret", "api"]);
  expect(await definedGlobals(whole.output)).toEqual(["_acme_api", "_acme_secret"]);
  expect(await readFile(whole.output, "latin1")).not.toContain("local");

  const hidden = await prefixed(dir, [library], { stripNames: true, keep: ["^api$"] });
  expect(hidden.text).not.toContain("secret");
  expect(hidden.diagnostics).toMatchObject([{ code: "prefix-header-incomplete" }]);
});

test("the header is a target in the depfile, needs a name of its own, and is not written by a job that fails", async () => {
  const dir = await scratchDir();
  const library = await dir.library("libin.a", "int a;");
  const [depfile, header] = [dir.path("out.d"), dir.path("acme.h")];
  const taken = prefixed(dir, [library], { map: header });
  await expect(taken).rejects.toMatchObject({ place: "--prefix-header", reason: expect.stringMatching(/another of/) });
  await expect(prefixed(dir, [library], { output: dir.path("libin.a", "out.a") })).rejects.toHaveProperty("code");
  expect(existsSync(header)).toBe(false);
  const { output } = await prefixed(dir, [library], { depfile });
  expect(await readFile(depfile, "utf8")).toContain(`${output} ${header}: \\\n  ${library}\n`);
});
