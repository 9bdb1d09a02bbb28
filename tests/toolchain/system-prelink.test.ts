import { describe, expect, test } from "vitest";
import { announcing, runApi } from "../order/announcing.js";
import { merged } from "../support/elf/merged.js";
import { HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { CRYPTO_SDK, cryptoLibrary, SHA256_OF_ABC } from "../support/real/debian.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { definedGlobals, undefinedSymbols } from "../support/symbols.js";
import { tool } from "../support/tools.js";
import { testAgreement } from "./second-opinions.js";
import { expectReproducible, messages, pathWith, refusal } from "./tool-runs.js";

/** Merges with the built-in linker and with `linker`, which must agree. Returns what both programs print. */
async function secondOpinion(dir, inputs, options, linker, run = (library) => runApi(dir, library)) {
  const opinions = [];
  for (const [i, choice] of ["builtin", linker].entries()) {
    const { output, report } = await merged(dir, inputs, { ...options, linker: choice, output: `lib${i}.a` });
    opinions.push({
      slices: report.slices,
      diagnostics: report.diagnostics.filter(({ severity }) => severity !== "detail"),
      globals: await definedGlobals(output),
      imports: (await undefinedSymbols(output)).filter((name) => name !== "_GLOBAL_OFFSET_TABLE_"),
      printed: await run(output),
    });
  }
  expect(opinions[1]).toEqual(opinions[0]);
  return opinions[0].printed;
}

describe.each(["system", "ld.gold", tool("ld.lld"), "gcc"])("--linker %s agrees with the built-in link", (linker) => {
  testAgreement(HOST_ELF, (dir, inputs, options, main) =>
    secondOpinion(dir, inputs, options, linker, main && (async (output) => (await dir.link([output], main)).run())),
  );
});

test("the system's linker agrees with the built-in link on libcrypto", async () => {
  const dir = await scratchDir(HOST_ELF);
  const inputs = [await dir.library("libsdk.a", CRYPTO_SDK), cryptoLibrary()];
  const main = `int printf(const char *, ...), sdk_sha256(const char *, char *);
    int main(void) { char hex[65]; printf("%d %s", sdk_sha256("abc", hex), hex); }`;
  const run = async (output) => (await dir.link([output], main)).run();
  expect(await secondOpinion(dir, inputs, { keep: ["^sdk_"] }, "system", run)).toBe(`1 ${SHA256_OF_ABC}`);
});

test.each(["aarch64", "arm", "riscv64", "s390x"] as const)("the system's linker for %s is found", async (arch) => {
  const dir = await scratchDir(linuxTarget(arch));
  const library = await dir.library("libsdk.a", {
    "a.o": announcing("a", "extern int seed; int api(void) { return seed; }"),
    "b.o": announcing("b", "int seed = 3;"),
  });
  expect(await secondOpinion(dir, [library], { keep: ["^api"] }, "system")).toBe("a b 3");
});

describe("the environment", () => {
  test("LD names the system's linker, flags and all, but does not select it", async () => {
    const dir = await scratchDir(HOST_ELF);
    await dir.library("liba.a", "int api = 1;");
    const env = { LD: `${tool("ld.lld")} --defsym=api_more=5` };
    await messages(dir, ["-o", "libout.a", "-k", "api", "liba.a"], env);
    expect(await definedGlobals(dir.path("libout.a"))).toEqual(["api"]);
    await messages(dir, ["-o", "libout.a", "-k", "api", "--linker", "system", "liba.a"], env);
    expect(await definedGlobals(dir.path("libout.a"))).toEqual(["api", "api_more"]);
  });

  test("ARMERGE_LDFLAGS selects it, unless --linker builtin is given", async () => {
    const dir = await scratchDir(HOST_ELF);
    await dir.library("liba.a", "int api = 1;");
    const env = { ARMERGE_LDFLAGS: " --defsym api_more=5  --defsym private=6" };
    await messages(dir, ["-o", "libout.a", "-k", "api", "liba.a"], env);
    expect(await definedGlobals(dir.path("libout.a"))).toEqual(["api", "api_more"]);
    await messages(dir, ["-o", "libout.a", "-k", "api", "--linker", "builtin", "liba.a"], env);
    expect(await definedGlobals(dir.path("libout.a"))).toEqual(["api"]);
  });
});

test("members' names choose no path and reach no shell", async () => {
  const dir = await scratchDir(HOST_ELF);
  const names = ['-o "x" $(touch y).o', "@list", "a\\b'.o"];
  const members = await Promise.all(
    names.map(async (name, i) => [name, { file: await dir.object(`${i}.o`, `int api${i} = 1;`) }] as const),
  );
  const { output } = await merged(dir, [await dir.library("liba.a", members)], { prelink: true, linker: "system" });
  expect(await definedGlobals(output)).toEqual(["api0", "api1", "api2"]);
});

test.each(["system", "ld.gold", tool("ld.lld")])("--linker %s writes the same bytes in any folder", async (linker) => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", { "a.o": c("static int n; int api(void) { return ++n; }", ["-g"]) });
  await expectReproducible(dir, ["-k", "^(api|SHA256$)", "--linker", linker, library, cryptoLibrary()], "libout.a");
});

describe("the system's linker is refused", () => {
  test("with a symbol order file", async () => {
    const dir = await scratchDir(HOST_ELF);
    await dir.library("liba.a", "int api(void) { return 1; }");
    await dir.write("hot.order", "api\n");
    expect(await refusal(dir, "libout.a", ["--linker=system", "--symbol-order-file=hot.order", "liba.a"], {}, 2)).toBe(
      "--symbol-order-file: only the built-in linker can order symbols and sections in a prelink. " +
        "Drop either it or the system's linker; --linker builtin overrides ARMERGE_LDFLAGS.",
    );
  });

  test("for .ctors beside other initializers", async () => {
    const dir = await scratchDir(HOST_ELF);
    await dir.library("liba.a", { "a.o": announcing("a"), "b.o": c(announcing("b"), ["-fno-use-init-array"]) });
    expect(await refusal(dir, "libout.a", ["--linker=system", "--prelink", "liba.a"])).toMatch(
      /^liba.a@b.o: the system's linker would not keep .ctors in order/,
    );
  });

  test("if its flags make it drop the API", async () => {
    const dir = await scratchDir(HOST_ELF);
    await dir.library("liba.a", { "a.o": "int api_a = 1;", "b.o": "int api_b = 1;" });
    const flags = ["--ldflag=--gc-sections", "--ldflag=-uapi_a"];
    expect(await refusal(dir, "libout.a", ["-k", "api", ...flags, "liba.a"])).toMatch(/"api_b" is no longer global/);
  });

  test("for Mach-O, where it is ld64.lld", async () => {
    const dir = await scratchDir();
    await dir.library("liba.a", "int api = 1;");
    const env = await pathWith(dir, ["ld64.lld", "ld64.lld"]);
    expect(await refusal(dir, "libout.a", ["-k", "api", "--linker", "system", "liba.a"], env)).toBe(
      "a Mach-O prelink by the system needs Apple's ld, since ld64.lld has no -r. " +
        "Give its path with --linker, or use the built-in linker: drop --linker, --ldflag and ARMERGE_LDFLAGS.",
    );
  });
});
