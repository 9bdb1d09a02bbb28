// Vendors' Objective-C, Swift and Kotlin frameworks, linked into dynamic ones for each of their platforms.
import { join } from "node:path";
import { merge } from "arweld";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { identifiersIn } from "../bundles/bundle-files.js";
import { announcing } from "../order/announcing.js";
import { appleTarget, MACOS_X86_64 } from "../support/macho/target.js";
import { LIBSYSTEM, SWIFT_CORE, UIKIT, writeXcode } from "../support/macho/xcode.js";
import {
  asyncStorageXcframework,
  backgroundFetchXcframework,
  frameworkBinary,
  geolocationXcframework,
} from "../support/real/objc-and-swift.js";
import { scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";
import { LD64, machOLinker, ON_MAC, runTool } from "../support/tools.js";
import { binariesIn, described, importsOf, linkWithFramework, uuidsOf } from "./dynamic-images.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const storage = await asyncStorageXcframework();
const location = [await geolocationXcframework(), await backgroundFetchXcframework()];

/** All that the vendors' members import. Those with embedded bitcode are read as objects. */
async function vendorsImports(): Promise<string[]> {
  const binaries: string[] = [];
  for (const input of [storage, ...location]) {
    binaries.push(...(await identifiersIn(input)).map((identifier) => frameworkBinary(input, identifier)));
  }
  const listing = await runTool("llvm-nm", ["-ujp", "--no-llvm-bc", "--arch=all", ...binaries]);
  return [...new Set(listing.split("\n").filter((line) => /^_.*[^:]$/.test(line)))];
}

// A Mac has the real thing, which xcrun finds.
const sdk = ON_MAC ? undefined : await writeXcode(dir, [...(await vendorsImports()), "_printf"]);
const options = { dynamic: true, linker: machOLinker(), sdk };

/** The slice is for its platform and has bound every import, and an app that uses one of its classes links with it. */
async function expectUsable(binary: string, triple: string, className: string): Promise<void> {
  const target = appleTarget(triple);
  const imports = await importsOf(binary, target.arch);
  expect(Object.keys(imports).length).toBeGreaterThan(100);
  expect(Object.entries(imports).filter(([, where]) => !where.startsWith("from "))).toEqual([]);
  expect(Object.keys(imports).filter((name) => /VersionAtLeast$|swiftCompatibility|cpu_model/.test(name))).toEqual([]);
  const main = `extern char type __asm__("_OBJC_CLASS_$_${className}"); int main(void) { return !type; }`;
  await linkWithFramework(dir.for(target), binary, main);
}

describe("Swift and Kotlin, with two more libraries for macOS", () => {
  const output = dir.path("SharedAsyncStorage.xcframework");
  // The merge costs most of the time and is the same under either linker, so ld64 repeats only the slice that runs.
  const slices = [
    ["ios-arm64", "arm64-apple-ios15"],
    ["ios-arm64-simulator", "arm64-apple-ios15-simulator"],
    ["macos-x86_64", "x86_64-apple-macos13"],
  ].slice(LD64 && !ON_MAC ? -1 : 0);
  let binaries: Record<string, string>;
  beforeAll(async () => {
    const own = await dir.library("libown.a", {
      "late.o": announcing("late", "int own_late;"),
      "early.o": announcing("early", "int own_early;"),
    });
    const { diagnostics } = await merge({
      ...options,
      inputs: [storage, own],
      output,
      architectures: slices.map(([identifier]) => identifier),
      orderFile: await dir.write("init.order", "libown.a@early.o\nSharedAsyncStorage@*\nlibown.a@late.o\n"),
    });
    // These say that the two libraries are for macOS alone, and that the vendor's bundle identifier is mended.
    expect(diagnostics.filter(({ code }) => code !== "bundle-contents")).toEqual([]);
    binaries = await binariesIn(output);
  });

  test.each(slices)("%s loads Swift's libraries, and has its dSYM", async (identifier, triple) => {
    await expectUsable(binaries[identifier], triple, "SASBase");
    const { libraries, runPaths } = await described(binaries[identifier], triple.split("-")[0]);
    expect(libraries).toEqual(expect.arrayContaining([SWIFT_CORE, LIBSYSTEM, expect.stringMatching(/\/Foundation$/)]));
    expect(runPaths[0]).toBe("/usr/lib/swift");
    const dwarf = join(
      output,
      identifier,
      "dSYMs/SharedAsyncStorage.framework.dSYM/Contents/Resources/DWARF/SharedAsyncStorage",
    );
    expect(await uuidsOf(dwarf)).toEqual(await uuidsOf(binaries[identifier]));
  });

  test("the macOS slice loads, and runs its initializers in the listed order", async () => {
    const main = objc(
      announcing(
        "app",
        `#include <objc/runtime.h>
        int main(void) { printf("%s", class_getName(objc_getClass("SASBase"))); }`,
      ),
    );
    expect(await (await linkWithFramework(dir, binaries["macos-x86_64"], main)).run()).toBe("early late app SASBase");
  });
});

test("two Objective-C frameworks become one for iOS, its simulator and Mac Catalyst", async () => {
  const output = dir.path("Location.xcframework");
  const architectures = ["ios-arm64", "ios-x86_64-simulator", "ios-arm64-maccatalyst"];
  const { diagnostics } = await merge({
    ...options,
    inputs: location,
    output,
    architectures,
    keepLibraries: ["TSLocationManager*"],
    stripDebug: true,
  });
  expect(diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);
  const binaries = await binariesIn(output);
  for (const [identifier, triple, uiKit] of [
    ["ios-arm64", "arm64-apple-ios15", UIKIT],
    ["ios-x86_64-simulator", "x86_64-apple-ios15-simulator", UIKIT],
    [
      "ios-arm64-maccatalyst",
      "arm64-apple-ios15-macabi",
      "/System/iOSSupport/System/Library/Frameworks/UIKit.framework/",
    ],
  ]) {
    await expectUsable(binaries[identifier], triple, "TSLocationManager");
    const { libraries } = await described(binaries[identifier], triple.split("-")[0]);
    expect(libraries.filter((name) => name.startsWith(uiKit))).toHaveLength(1);
  }
});
