import { mkdir, symlink } from "node:fs/promises";
import { join } from "node:path";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { identifiersIn, listedIn } from "../bundles/bundle-files.js";
import { runApi } from "../order/announcing.js";
import { printed } from "../support/macho/printed.js";
import { appleTarget, MACOS_TARGETS } from "../support/macho/target.js";
import {
  linkSodiumProgram,
  SODIUM_FUNCTIONS,
  SODIUM_OUTPUT,
  sodiumLibrary,
  sodiumXcframework,
} from "../support/real/libsodium.js";
import { linkSkiaProgram, skiaLibraries } from "../support/real/skia.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { machOLinker } from "../support/tools.js";
import { testAgreement } from "../toolchain/second-opinions.js";
import { expectReproducible, messages, reported } from "../toolchain/tool-runs.js";

const KEEP_SODIUM = `^(${SODIUM_FUNCTIONS.join("|")})$`;

/** Merges with the built-in linker and with ld64, which must agree. Returns what both programs print. */
async function secondOpinion(dir, inputs, options, run = (library) => runApi(dir, library)) {
  const opinions = [];
  for (const [i, linker] of ["builtin", machOLinker()].entries()) {
    const { output, slices } = await merge({ ...options, inputs, linker, output: dir.path(`lib${i}.a`) });
    opinions.push({ slices, globals: await definedGlobals(output), printed: await run(output) });
  }
  expect(opinions[1]).toEqual(opinions[0]);
  return opinions[0].printed;
}

/** A PATH on which ld64 is `ld`, as on a Mac. */
async function macPath(dir) {
  await mkdir(dir.path("bin"));
  await symlink(machOLinker(), dir.path("bin/ld"));
  return { PATH: dir.path("bin") };
}

describe.each(MACOS_TARGETS)("ld -r agrees with the built-in link for $arch", (target) => {
  testAgreement(target, (dir, inputs, options, main) =>
    secondOpinion(dir, inputs, options, main && ((output) => printed(dir, [output], main))),
  );

  test("on libsodium", async () => {
    const dir = await scratchDir(target);
    const options = { keep: [KEEP_SODIUM], architectures: [target.arch] };
    const run = async (output) => (await linkSodiumProgram(dir, [output])).run();
    expect(await secondOpinion(dir, [await sodiumLibrary()], options, run)).toBe(SODIUM_OUTPUT);
  });

  test("on Skia", async () => {
    const dir = await scratchDir(target);
    const options = { keep: ["^__Z.*(Sk[A-Z0-9]|skottie|sksg|skia|sk_)"], architectures: [target.arch] };
    const run = async (...libraries) => (await linkSkiaProgram(dir, libraries)).run();
    expect(await secondOpinion(dir, await skiaLibraries(), options, run)).toBe(await run(...(await skiaLibraries())));
  });
});

test("ld -r gives the same bytes in any folder, and a warning says that DWARF is lost", async () => {
  const dir = await scratchDir();
  const args = ["-k", "api", "--linker", machOLinker(), await dir.library("liba.a", c("int api = 1;", ["-g"]))];
  await expectReproducible(dir, args, "libout.a");
  expect(await messages(dir, ["-o", "libout.a", ...args])).toMatch(/^arweld: warning: .* cannot merge DWARF/);
  expect(await reported(dir, ["-o", "libout.a", ...args])).toMatchObject([
    { severity: "warning", code: "debug-info-dropped" },
  ]);
});

test.each(["armv7k-apple-watchos8", "i386-apple-macos10.13"])("%s falls back to ld, with a note", async (triple) => {
  const dir = await scratchDir(appleTarget(triple));
  await dir.library("liba.a", {
    "a.o": "int seed(void); int api(void) { return seed(); }",
    "b.o": "int seed(void) { return 1; }",
  });
  expect(await messages(dir, ["-o", "libout.a", "-k", "api", "liba.a"], await macPath(dir))).toContain(
    `note: the built-in linker cannot link ${dir.target.arch}, so ${dir.path("bin/ld")} linked that slice.`,
  );
  expect(await definedGlobals(dir.path("libout.a"))).toEqual(["_api"]);
});

test("with ld on PATH, libsodium's xcframework merges with every slice", async () => {
  const dir = await scratchDir();
  const [input, output] = [await sodiumXcframework(), dir.path("Sodium.xcframework")];
  expect(await messages(dir, ["-o", output, "-k", KEEP_SODIUM, input], await macPath(dir))).not.toContain("warning");
  expect(await identifiersIn(output)).toEqual(await identifiersIn(input));
  for (const { LibraryIdentifier, LibraryPath, SupportedArchitectures } of await listedIn(output)) {
    for (const arch of SupportedArchitectures) {
      const globals = await definedGlobals(join(output, LibraryIdentifier, LibraryPath), [`--arch=${arch}`]);
      expect(globals).toEqual(SODIUM_FUNCTIONS.map((name) => `_${name}`));
    }
  }
});
