import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { linkWithEach, runWithEach } from "../support/elf/every-linker.js";
import { merged } from "../support/elf/merged.js";
import { exportedSymbols, sharedLibrary } from "../support/elf/shared-library.js";
import { HOST_ELF } from "../support/elf/target.js";
import { CRYPTO_SDK, cryptoLibrary, SHA256_OF_ABC } from "../support/real/debian.js";
import { llvmSdk, SAMPLE_IR } from "../support/real/llvm.js";
import { panickingRustLibrary } from "../support/real/rust.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const GC = { flags: ["--gc-sections"] };

test("an SDK that bundles OpenSSL exports only its API, and hashes beside the app's own SHA256", async () => {
  const dir = await scratchDir(HOST_ELF);
  const { output } = await merged(dir, [await dir.library("libsdk.a", CRYPTO_SDK), cryptoLibrary()], {
    keep: ["^sdk_"],
  });
  expect(await definedGlobals(output)).toEqual(["sdk_sha256"]);
  expect(await exportedSymbols(await sharedLibrary(dir, "libsdk.so", [output]))).toEqual(["sdk_sha256"]);
  const app = `int printf(const char *, ...), sdk_sha256(const char *, char *);
    const char *SHA256(void) { return "the app's"; }
    int main(void) { char hex[65]; if (sdk_sha256("abc", hex)) printf("%s %s", hex, SHA256()); }`;
  expect(await runWithEach(dir, [output], app, GC)).toBe(`${SHA256_OF_ABC} the app's`);
});

test("two SDKs, each with a private copy of LLVM, run in one process", async () => {
  const dir = await scratchDir(HOST_ELF);
  const inputs: string[] = [];
  for (const name of ["one", "two"]) {
    const { source, libraries, system } = await llvmSdk(name);
    const own = await dir.library(`lib${name}.a`, source);
    const { output } = await merged(dir, [own, ...libraries], { keep: [`^${name}_`], output: `${name}.a` });
    expect((await definedGlobals(output)).filter((name) => !/^_ZT[IS]/.test(name))).toEqual([
      `${name}_context`,
      `${name}_rewrite`,
    ]);
    inputs.push(output, ...system);
  }
  // Each copy registers the same command-line options as it starts, and aborts if it finds one taken.
  const app = `int printf(const char *, ...);
    char *one_rewrite(const char *), *two_rewrite(const char *); void *one_context(void), *two_context(void);
    int main(void) { printf("%d\\n%s%s", one_context() != two_context(), one_rewrite("${SAMPLE_IR}"), two_rewrite("${SAMPLE_IR}")); }`;
  expect(await runWithEach(dir, inputs, app, GC)).toMatch(/^1\n([^]*%product = mul i32 6, 7[^]*)\1$/);
});

test("an SDK on LLVM runs without its dead code and its names", async () => {
  const dir = await scratchDir(HOST_ELF);
  const { source, libraries, system } = await llvmSdk("sdk");
  const inputs = [await dir.library("libsdk.a", source), ...libraries];
  const { output } = await merged(dir, inputs, { keep: ["^sdk_"], deadStrip: true, stripNames: true });
  // The program's own strings name types, as "N4llvm…", but no function or variable.
  expect((await readFile(output, "latin1")).match(/_Z[NL]K?4llvm\w*|LLVMParseIRInContext/g)).toBeNull();
  const app = `int puts(const char *); char *sdk_rewrite(const char *); int main(void) { puts(sdk_rewrite("${SAMPLE_IR}")); }`;
  expect(await runWithEach(dir, [output, ...system], app)).toContain("%product = mul i32 6, 7");
});

test("two SDKs each have a private libstdc++, whose tracing probes keep one base", async () => {
  const dir = await scratchDir(HOST_ELF.with({ compiler: "gcc" }));
  const runtime = (await runTool("g++", ["-print-file-name=libstdc++.a"])).trim();
  const outputs: string[] = [];
  for (const name of ["one", "two"]) {
    const source = cxx(`#include <string>
      extern "C" int ${name}() { try { return std::stoi("${name}"); } catch (std::exception &) { return std::stoi("21"); } }`);
    const own = await dir.library(`lib${name}.a`, source);
    outputs.push((await merged(dir, [own, runtime], { keep: [`^${name}$`], output: `${name}.a` })).output);
  }
  const app = `int printf(const char *, ...), one(void), two(void); int main(void) { printf("%d", one() + two()); }`;
  for (const [linker, program] of await linkWithEach(dir, outputs, app, GC)) {
    const bases = (await runTool("readelf", ["--notes", program.path])).match(/Base: \w+/g) ?? [];
    expect([linker, new Set(bases).size, await program.run()]).toEqual([linker, 1, "42"]);
  }
});

describe.each([false, true])("two Rust libraries, with LTO %s,", (lto) => {
  test("each catch their own panics, with their own hook", async () => {
    const dir = await scratchDir(HOST_ELF);
    const outputs: string[] = [];
    for (const name of ["one", "two"]) {
      const library = await panickingRustLibrary(name, { lto });
      outputs.push((await merged(dir, [library], { keep: [`^${name}_`], output: `${name}.a` })).output);
    }
    expect(await definedGlobals(outputs[0])).toEqual(["one_divide", "one_panics", "rust_eh_personality"]);
    const app = `int printf(const char *, ...), one_divide(int, int), one_panics(void), two_divide(int, int), two_panics(void);
      int main(void) {
        int quotient = one_divide(84, 2), caught = two_divide(1, 0) + one_divide(1, 0) + two_divide(2, 0);
        printf("%d %d %d %d", quotient, caught, one_panics(), two_panics());
      }`;
    expect(await runWithEach(dir, outputs, app, GC)).toBe("42 -3 1 2");
  });
});
