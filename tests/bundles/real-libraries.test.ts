import { join } from "node:path";
import { merge } from "arweld";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { expectValidMachO } from "../cli/command-line.js";
import { run } from "../support/command.js";
import { dylibStub } from "../support/macho/dylib-stub.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { linkSodiumProgram, SODIUM_FUNCTIONS, SODIUM_OUTPUT, sodiumXcframework } from "../support/real/libsodium.js";
import { linkSkiaProgram, skiaLibraries, skiaXcframeworks } from "../support/real/skia.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";
import { LD64, machOLinker, runTool } from "../support/tools.js";
import { filesIn, identifiersIn, type Listed, listedIn } from "./bundle-files.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);

async function namesIn(files: string[], arch: string, which: string): Promise<string[]> {
  const listing = await runTool("llvm-nm", ["-jgp", which, `--arch=${arch}`, ...files]);
  return listing.split("\n").filter((line) => line.startsWith("_") && !line.endsWith(":"));
}

function importsStub(imports: string[]): Promise<string> {
  // The linker makes a stub for each selector.
  const names = imports.map((name) => name.replace(/^(_objc_msgSend)\$.*/, "$1"));
  return dir.write("libSystem.tbd", dylibStub("/usr/lib/libSystem.B.dylib", ["dyld_stub_binder", ...names]));
}

/** Links all of one architecture into a dylib. With no SDK, a stub supplies what the originals also lack. */
async function expectLinks(library: string, listed: Listed, arch: string, originals: string[]): Promise<void> {
  const dylib = dir.path("linked.dylib");
  const platform = [listed.SupportedPlatform, listed.SupportedPlatformVariant].filter(Boolean).join("-");
  const imports = await namesIn([library], arch, "--undefined-only");
  await run(machOLinker(), [
    ...["-arch", arch, "-platform_version", platform.replace("ios-maccatalyst", "mac-catalyst"), "27.0", "27.0"],
    ...["-dylib", "-all_load", "-Z", "-fatal_warnings", library, await importsStub(imports), "-o", dylib],
  ]);
  const defined = new Set(await namesIn(originals, arch, "--defined-only"));
  expect(Math.min(defined.size, imports.length)).toBeGreaterThan(0);
  // Skia's hidden type info for standard exceptions is made to point to the runtime's names.
  const fromRuntime = /^__ZTSSt\d+(exception|bad_alloc|bad_array_new_length|logic_error|length_error)$/;
  expect(
    imports.filter((name) => defined.has(name) && !fromRuntime.test(name)),
    `${platform} ${arch}`,
  ).toEqual([]);
}

/** ld64.lld has no arm64e, and the published ld64 no visionOS. */
const linkable = ({ SupportedPlatform, SupportedArchitectures }: Listed) =>
  SupportedArchitectures.filter((arch) => (LD64 ? SupportedPlatform !== "xros" : arch !== "arm64e"));

describe("Skia's eight xcframeworks", () => {
  const output = dir.path("Skia.xcframework");
  beforeAll(async () => {
    await merge({ inputs: await skiaXcframeworks(), output, keep: ["^__Z.*(Sk[A-Z0-9]|skottie|sksg|skia|sk_)"] });
  });

  test("merge into one with the same slices", async () => {
    const expected = await listedIn((await skiaXcframeworks()).at(-1)!);
    const renamed = { LibraryPath: "libSkia.a", BinaryPath: "libSkia.a" };
    expect(await listedIn(output)).toEqual(expected.map((listed) => ({ ...listed, ...renamed })));
  });

  test("give slices that each link for their platform", async () => {
    for (const listed of await listedIn(output)) {
      const library = join(output, listed.LibraryIdentifier, listed.LibraryPath);
      const architectures = (await runTool("llvm-lipo", ["-archs", library])).trim().split(" ");
      expect(architectures.sort()).toEqual(listed.SupportedArchitectures);
      const originals = await skiaLibraries(listed.LibraryIdentifier);
      for (const arch of linkable(listed)) await expectLinks(library, listed, arch, originals);
    }
  });

  test("give a macOS slice that draws what the originals draw", async () => {
    const merged = await linkSkiaProgram(dir, [join(output, "macos-arm64_x86_64/libSkia.a")]);
    expect(await merged.run()).toBe(await (await linkSkiaProgram(dir, await skiaLibraries())).run());
  });
});

describe("libsodium's xcframework", () => {
  const output = dir.path("Sodium.xcframework");
  const keep = [`^(${SODIUM_FUNCTIONS.join("|")})$`];

  test("repacks with every slice and header", async () => {
    const input = await sodiumXcframework();
    await merge({ inputs: [input], output });
    expect(await identifiersIn(output)).toEqual(await identifiersIn(input));
    const headers = async (bundle: string) => Object.entries(await filesIn(join(bundle, "xros-arm64_arm64e/Headers")));
    expect(await headers(output)).toEqual((await headers(input)).filter(([name]) => !name.includes("._")));
  });

  test("prelinks for every platform, less watchOS's 32-bit architectures", async () => {
    const input = await sodiumXcframework();
    const architectures = ["arm64", "arm64e", "arm64_32", "x86_64"];
    await merge({ inputs: [input], output, keep, architectures, linker: "builtin" });
    const originals = await identifiersIn(input);
    expect(await identifiersIn(output)).toEqual(originals.map((id) => id.replace(/_armv7k|_i386/, "")));
    for (const [i, listed] of (await listedIn(output)).entries()) {
      const library = join(output, listed.LibraryIdentifier, listed.LibraryPath);
      await expectValidMachO(library);
      for (const arch of listed.SupportedArchitectures) {
        expect(await definedGlobals(library, [`--arch=${arch}`])).toEqual(SODIUM_FUNCTIONS.map((name) => `_${name}`));
      }
      const original = join(input, originals[i], "libsodium.a");
      for (const arch of linkable(listed)) await expectLinks(library, listed, arch, [original]);
    }
    const program = await linkSodiumProgram(dir, [join(output, "macos-arm64_arm64e_x86_64/libSodium.a")]);
    expect(await program.run()).toBe(SODIUM_OUTPUT);
  });

  test.each(["watchos-armv7k", "watchos-i386-simulator"])("is refused by the built-in linker for %s", async (slice) => {
    const options = { inputs: [await sodiumXcframework()], output, keep, architectures: [slice], linker: "builtin" };
    await expect(merge(options)).rejects.toMatchObject({ message: expect.stringContaining(slice.split("-")[1]) });
  });
});
