// What a dynamic framework's dylibs say of themselves and are linked with, and that the one for macOS loads and runs.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { merge } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { announcing } from "../order/announcing.js";
import { dylibStub } from "../support/macho/dylib-stub.js";
import { appleTarget, MACOS_ARM64, MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import {
  CATALYST_SDK_VERSION,
  FOUNDATION,
  LIBSYSTEM,
  SWIFT_CORE,
  UIKIT,
  writeSdk,
  writeXcode,
} from "../support/macho/xcode.js";
import { scratchDir } from "../support/scratch.js";
import { c, objc } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { machOLinker, ON_MAC } from "../support/tools.js";
import { pathWith, refusal, reported } from "../toolchain/tool-runs.js";
import { binariesIn, described, importsOf, linkWithFramework, uuidsOf } from "./dynamic-images.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const IOS = appleTarget("arm64-apple-ios13");
const SIMULATOR = appleTarget("arm64-apple-ios14-simulator");
const CATALYST = appleTarget("arm64-apple-ios15-macabi");
const OBJC_NAMES = ["_OBJC_CLASS_$_NSObject", "_OBJC_METACLASS_$_NSObject", "__objc_empty_cache", "_objc_msgSend"];
const xcode = await writeXcode(dir, ["_printf", "_NSLog", "_UIDraw", "_swift_retain", ...OBJC_NAMES]);
const toolchain = join(xcode, "Contents/Developer/Toolchains/XcodeDefault.xctoolchain");
const sdkIn = (name) => join(xcode, `Contents/Developer/Platforms/${name}.platform/Developer/SDKs/${name}.sdk`);

await dir.write("include/api.h", "int sdk_answer(void);\n");

let count = 0;
const libraryFor = (target, members) => dir.for(target).library(`in${count++}/libsdk.a`, members);
const link = (name, inputs, options = {}) =>
  merge({ inputs, output: dir.path(`out${count++}-${name}`), linker: machOLinker(), sdk: xcode, ...options });
const dynamic = (name, inputs, options = {}) =>
  link(name, inputs, { output: dir.path(name), dynamic: true, headers: dir.path("include"), ...options });
const failure = (job) =>
  job.then(
    () => "it succeeded",
    ({ code, message }) => `${code}: ${message}`,
  );

const autoLink = (...words) => `__asm__(".linker_option ${words.map((word) => `\\"${word}\\"`).join(", ")}");`;
const AVAILABLE = "int sdk_new(void) { if (__builtin_available(macOS 14, iOS 17, *)) return 1; return 0; }";
const SWIFT = `void swift_retain(void); void sdk_swift(void) { swift_retain(); }
  extern char hooks __asm__("__swift_FORCE_LOAD_$_swiftCompatibility56") __attribute__((weak_import));
  __attribute__((used)) static void *force = &hooks;`;

describe("a dynamic xcframework", async () => {
  const members = {
    "a.o": c(announcing("a", "int seed(void); int sdk_answer(void) { return seed() + 1; }"), ["-g"]),
    "b.o": announcing("b", "int seed(void) { return 41; }"),
    "c.o": announcing("c", AVAILABLE),
    "d.o": objc(`#include <objc/NSObject.h>
      int printf(const char *, ...);
      @interface SDKThing : NSObject @end
      @implementation SDKThing + (void)load { printf("load "); } + (int)size { return 3; } @end`),
  };
  const inputs = await Promise.all([
    ...MACOS_TARGETS.map((target) => libraryFor(target, members)),
    ...[IOS, SIMULATOR, CATALYST].map((target) => libraryFor(target, { "a.o": c(AVAILABLE, ["-g"]) })),
  ]);
  const orderFile = await dir.write("init.order", "libsdk.a@c.o\nlibsdk.a@a.o\nlibsdk.a@b.o\n");
  const { output, diagnostics } = await dynamic("Sdk.xcframework", inputs, {
    keep: ["^sdk_", "SDKThing"],
    orderFile,
    bundleVersion: "2.1.3",
  });
  const binaries = await binariesIn(output);

  test("is linked in silence", () => expect(diagnostics).toEqual([]));

  test.each(MACOS_TARGETS)(
    "runs on $arch, with its initializers in the listed order before the app's",
    async (target) => {
      const main = objc(
        announcing(
          "app",
          `#include <objc/NSObject.h>
      @interface SDKThing : NSObject + (int)size; @end
      int sdk_answer(void), sdk_new(void); int seed(void) { return 7; }
      int main(void) { printf("%d %d %d %d", sdk_answer(), seed(), sdk_new(), [SDKThing size]); }`,
        ),
      );
      const program = await linkWithFramework(dir.for(target), binaries["macos-arm64_x86_64"], main);
      expect(await program.run()).toBe("load c a b app 42 7 1 3");
    },
  );

  test.each([
    ["ios-arm64", IOS, "", "ios", "13.0", "18.5"],
    ["ios-arm64-simulator", SIMULATOR, "", "iossimulator", "14.0", "18.6"],
    ["ios-arm64-maccatalyst", CATALYST, "Versions/A/", "macCatalyst", "15.0", CATALYST_SDK_VERSION],
    ["macos-arm64_x86_64", MACOS_ARM64, "Versions/A/", "macos", "13.0", "15.5"],
  ])("has Xcode's names, its own SDK and a dSYM in %s", async (identifier, target, home, platform, minimumOs, sdk) => {
    const binary = binaries[identifier];
    expect(await described(binary, "arm64")).toMatchObject({
      installName: `@rpath/Sdk.framework/${home}Sdk`,
      compatibilityVersion: "1.0.0",
      currentVersion: "2.1.3",
      runPaths: [`@executable_path/${home && "../"}Frameworks`, "@loader_path/Frameworks"],
      ...{ platform, minimumOs, sdk },
    });
    expect((await definedGlobals(binary, ["--arch=arm64"])).filter((name) => !/sdk/i.test(name))).toEqual([]);
    expect(Object.values(await importsOf(binary, "arm64"))).not.toContain("dynamically looked up");
    const dwarf = join(output, identifier, "dSYMs/Sdk.framework.dSYM/Contents/Resources/DWARF/Sdk");
    expect(await uuidsOf(dwarf)).toEqual(await uuidsOf(binary));
    await linkWithFramework(dir.for(target), binary, "int sdk_new(void); int main(void) { return sdk_new(); }");
  });
});

test("an object for both macOS and Mac Catalyst gives each its own dylib", async () => {
  const zippered = await libraryFor(MACOS_ARM64, c("int sdk;", ["-darwin-target-variant", CATALYST.triple]));
  const { output } = await dynamic("Both.xcframework", [zippered], { architectures: ["macos", "ios-maccatalyst"] });
  const binaries = await binariesIn(output);
  expect((await described(binaries["ios-arm64-maccatalyst"], "arm64")).platform).toBe("macCatalyst");
  expect((await described(binaries["macos-arm64"], "arm64")).platform).toBe("macos");
});

test("the user's install name, versions and run paths win, and old code gets the first iOS that embeds dylibs", async () => {
  const library = await libraryFor(appleTarget("arm64-apple-ios7"), "int sdk = 1;");
  const ldflags = ["-current_version", "5", "-rpath", "@loader_path/Frameworks"];
  const { output, diagnostics } = await dynamic("Own.framework", [library], { installName: "@rpath/Other", ldflags });
  expect(diagnostics).toEqual([]);
  expect(await described(join(output, "Own"), "arm64")).toMatchObject({
    installName: "@rpath/Other",
    currentVersion: "5.0.0",
    minimumOs: "8.0",
    runPaths: ["@executable_path/Frameworks", "@loader_path/Frameworks"],
  });
});

describe("SDKs", async () => {
  const printing = announcing("a", "int sdk;");
  const [device, simulator] = await Promise.all([IOS, SIMULATOR].map((target) => libraryFor(target, printing)));
  const sdkOf = async (binary) => (await described(binary, "arm64")).sdk;

  test("are matched by what they say, whatever their names and order", async () => {
    const sdk = [
      await writeSdk(dir, "iPhoneOS.sdk", "iPhoneSimulator", ["_printf"]),
      await writeSdk(dir, "other", "iPhoneOS", ["_printf"]),
    ];
    const binaries = await binariesIn((await dynamic("Matched.xcframework", [device, simulator], { sdk })).output);
    expect([await sdkOf(binaries["ios-arm64"]), await sdkOf(binaries["ios-arm64-simulator"])]).toEqual([
      "18.5",
      "18.6",
    ]);
  });

  test("with no settings that can be read go by their names", async () => {
    const sdk = [
      await writeSdk(dir, "bare/iPhoneSimulator.sdk", "iPhoneSimulator", []),
      await writeSdk(dir, "bare/iPhoneOS.sdk", "iPhoneOS", ["_printf"]),
    ];
    await rm(join(sdk[0], "SDKSettings.json"));
    await dir.write("bare/iPhoneOS.sdk/SDKSettings.json", "{");
    const { output } = await link("a.dylib", [device], { sdk });
    expect((await importsOf(output, "arm64"))._printf).toBe("from libSystem");
  });

  test("must cover every platform", async () => {
    expect(await failure(dynamic("Short.xcframework", [device, simulator], { sdk: sdkIn("iPhoneOS") }))).toBe(
      "missing-tool: --sdk: there is code for iOS Simulator, and the SDKs given are for iOS. " +
        "Give that platform's SDK with one more --sdk, or choose the other platforms with --arch.",
    );
  });

  test("that SDKROOT lacks leave a platform's imports unbound, and a note names it", async () => {
    const env = { ...(await pathWith(dir)), SDKROOT: await writeSdk(dir, "current", "iPhoneOS", ["_printf"]) };
    const args = [
      "--dynamic",
      "--headers",
      "include",
      "-o",
      "Half.xcframework",
      "--linker",
      machOLinker(),
      device,
      simulator,
    ];
    expect(await reported(dir, args, env)).toMatchObject([
      {
        code: "imports-unbound",
        reason: "there is no SDK for iOS Simulator, so the dylib's imports are looked up at run time: _printf",
        remedy: expect.stringContaining("The App Store needs them bound"),
      },
    ]);
  });

  test("each get those frameworks of the link line that they have", async () => {
    const drawing = await libraryFor(IOS, "void UIDraw(void); void sdk(void) { UIDraw(); }");
    const inputs = [drawing, await libraryFor(MACOS_ARM64, "int sdk;")];
    expect(await failure(dynamic("Drawn.xcframework", inputs))).toMatch(/^linker-failed: .*UIDraw/);
    const { output } = await dynamic("Drawn.xcframework", inputs, { ldflags: ["-framework", "UIKit"] });
    const binaries = await binariesIn(output);
    expect((await described(binaries["ios-arm64"], "arm64")).libraries).toEqual([UIKIT, LIBSYSTEM]);
    expect((await described(binaries["macos-arm64"], "arm64")).libraries).toEqual([LIBSYSTEM]);
  });
});

describe("the libraries of Swift and Objective-C code", async () => {
  const uses = `${SWIFT} void NSLog(void), UIDraw(void); void sdk(void) { NSLog(); UIDraw(); }`;
  const asks = [autoLink("-framework", "UIKit"), autoLink("-framework", "Unused"), autoLink("-lswift_Concurrency")];
  const library = await libraryFor(IOS, [uses, ...asks].join("\n"));
  const OBJC = "/usr/lib/libobjc.A.dylib";

  test("come from the SDK and the toolchain around it, whether the objects ask or only import", async () => {
    const { output, diagnostics } = await link("a.dylib", [library], { sdk: sdkIn("iPhoneOS") });
    expect(diagnostics).toEqual([]);
    const { libraries, runPaths } = await described(output, "arm64");
    expect(libraries.sort()).toEqual([FOUNDATION, UIKIT, LIBSYSTEM, OBJC, SWIFT_CORE]);
    expect(runPaths).toEqual(["/usr/lib/swift"]);
    expect(Object.keys(await importsOf(output, "arm64")).join()).not.toContain("Compatibility");
  });

  test("are named without an SDK too, as ones that may be missing", async () => {
    const args = ["-o", "named.dylib", "--linker", machOLinker(), "--sdk", toolchain, library];
    expect(await reported(dir, args, { ...(await pathWith(dir)), SDKROOT: "" })).toMatchObject([
      { code: "imports-unbound", reason: expect.stringMatching(/: _NSLog, _UIDraw, _swift_retain$/) },
    ]);
    const weak = [
      UIKIT,
      UIKIT.replaceAll("UIKit", "Unused"),
      "@rpath/libswift_Concurrency.dylib",
      FOUNDATION,
      SWIFT_CORE,
    ];
    expect((await described(dir.path("named.dylib"), "arm64")).libraries).toEqual([
      ...weak.map((name) => `${name}?`),
      ...["/usr/lib/libc++.1.dylib", OBJC, LIBSYSTEM],
    ]);
  });
});

test("without an SDK, a framework that the objects ask for is linked if a folder of the link line has it", async () => {
  await dir.write("vendor/Kit.framework/Kit.tbd", dylibStub("@rpath/Kit.framework/Kit", ["_kit"]));
  const library = await libraryFor(
    IOS,
    `${autoLink("-framework", "Kit")} int kit(void); int sdk(void) { return kit(); }`,
  );
  const args = ["-o", "kit.dylib", "--linker", machOLinker(), "--ldflag=-Fvendor", library];
  expect(await reported(dir, args, { ...(await pathWith(dir)), SDKROOT: "" })).toEqual([]);
  expect((await importsOf(dir.path("kit.dylib"), "arm64"))._kit).toBe("from Kit");
});

// On a Mac the linker's own toolchain has them all.
describe.each(ON_MAC ? [] : ["an SDK alone", "no SDK"])("what only a static library has, with %s", async (given) => {
  const sdk = given === "no SDK" ? undefined : await writeSdk(dir, "alone", "iPhoneOS", ["_swift_retain"]);
  const library = await libraryFor(IOS, AVAILABLE + SWIFT);

  test("is refused by name, and each remedy works", async () => {
    const args = ["--linker", machOLinker(), ...(sdk ? ["--sdk", sdk] : []), library];
    expect(await refusal(dir, "refused.dylib", args)).toBe(
      "refused.dylib: the arm64 iOS code needs its compiler's static libraries, which no system can supply at run time: " +
        "libclang_rt.ios.a (for ___isPlatformVersionAtLeast), " +
        "libswiftCompatibility56.a (for __swift_FORCE_LOAD_$_swiftCompatibility56). " +
        "Give Xcode or a toolchain that has them with --sdk, or pass those libraries with --ldflag.",
    );
    const archives = ["clang/17/lib/darwin/libclang_rt.ios.a", "swift/iphoneos/libswiftCompatibility56.a"];
    const ldflags = archives.map((name) => join(toolchain, "usr/lib", name));
    for (const options of [{ sdk: [sdk ?? [], toolchain].flat() }, { sdk, ldflags }]) {
      const { output } = await link("a.dylib", [library], options);
      expect(Object.keys(await importsOf(output, "arm64")).filter((name) => name.startsWith("_"))).toEqual([
        "_swift_retain",
      ]);
    }
  });

  test("stays an import if -U says so", async () => {
    const name = "___isPlatformVersionAtLeast";
    const { output } = await link("a.dylib", [await libraryFor(IOS, AVAILABLE)], { sdk, ldflags: ["-U", name] });
    expect((await importsOf(output, "arm64"))[name]).toBe("dynamically looked up");
  });

  test("is refused even where code reaches it without a bind", async () => {
    const checking = await libraryFor(
      appleTarget("x86_64-apple-ios14-simulator"),
      'int sdk(void) { return __builtin_cpu_supports("avx"); }',
    );
    const simulatorSdk = sdk && (await writeSdk(dir, "simulator", "iPhoneSimulator", []));
    expect(await failure(link("a.dylib", [checking], { sdk: simulatorSdk }))).toContain(
      "libclang_rt.iossim.a (for ___cpu_model)",
    );
  });
});
