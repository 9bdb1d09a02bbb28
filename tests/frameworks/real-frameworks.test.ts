// Vendors' frameworks, as Xcode built them, merged into one static and one dynamic xcframework. Their code needs Apple's
// frameworks to start, so the macOS slices, which must run, hold libsodium in their place.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { merge, type MergeReport } from "arweld";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { listedIn } from "../bundles/bundle-files.js";
import { announcing } from "../order/announcing.js";
import { run } from "../support/command.js";
import { dylibStub } from "../support/macho/dylib-stub.js";
import { appleTarget, MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { linkSodiumProgram, SODIUM_FUNCTIONS, SODIUM_OUTPUT, sodiumLibrary } from "../support/real/libsodium.js";
import {
  asyncStorageXcframework,
  backgroundFetchXcframework,
  geolocationXcframework,
  weChatLibrary,
} from "../support/real/objc-and-swift.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals, undefinedSymbols } from "../support/symbols.js";
import { machOLinker, runTool } from "../support/tools.js";
import { importing, layoutOf, readPlist, snapshotOf } from "./framework-files.js";
import { systemFrameworks } from "./system-frameworks.js";

const dir = await scratchDir(MACOS_ARM64, afterAll);
const STORAGE = await asyncStorageXcframework();
const LOCATION = await geolocationXcframework();
const FETCH = await backgroundFetchXcframework();
/** The name of the Swift module, which the framework must have. */
const NAME = "SharedAsyncStorage";
const frameworkIn = (xcframework: string, identifier: string) =>
  join(xcframework, identifier, /([^/]*)\.xcframework$/.exec(xcframework)![1] + ".framework");

const SLICES = [
  { id: "ios-arm64", from: "ios-arm64", triple: "arm64-apple-ios15", platform: "ios" },
  {
    id: "ios-arm64-maccatalyst",
    from: "ios-arm64_x86_64-maccatalyst",
    triple: "arm64-apple-ios15-macabi",
    platform: "mac-catalyst",
  },
  {
    id: "ios-arm64-simulator",
    from: "ios-arm64_x86_64-simulator",
    triple: "arm64-apple-ios15-simulator",
    platform: "ios-simulator",
  },
];
const MACOS = "macos-arm64_x86_64";
const DEVICE = SLICES[0];

const glue = { "first.o": announcing("first", "int first;"), "second.o": announcing("second", "int second;") };
/** Stands in for Xcode's static libraries, without which there can be no dylib of Swift or of `@available`. */
const RUNTIME = `int __isPlatformVersionAtLeast(void) { return 1; }
  char _swift_FORCE_LOAD_$_swiftCompatibility51, _swift_FORCE_LOAD_$_swiftCompatibility56;
  char _swift_FORCE_LOAD_$_swiftCompatibilityConcurrency;`;
const INPUTS = [
  ...SLICES.flatMap(({ from }) => [LOCATION, FETCH].map((xcframework) => frameworkIn(xcframework, from))),
  frameworkIn(STORAGE, DEVICE.from),
  ...(await Promise.all(MACOS_TARGETS.map((target) => dir.for(target).library(`${target.arch}/libglue.a`, glue)))),
  await sodiumLibrary(),
  ...(await Promise.all(
    SLICES.map(({ id, triple }) => dir.for(appleTarget(triple)).library(`${id}/librt.a`, RUNTIME)),
  )),
];
const OPTIONS = {
  inputs: INPUTS,
  architectures: [...SLICES.map(({ id }) => id), MACOS],
  keepLibraries: ["TSLocationManager", "TSBackgroundFetch", NAME],
  keep: [`^(${SODIUM_FUNCTIONS.join("|")})$`],
  orderFile: await dir.write("init.order", "libglue.a@second.o\nlibglue.a@first.o\n"),
};
const SYSTEM = await systemFrameworks(dir);

/** What records the Xcode and the Mac that built a bundle. */
const STAMPS = /^(BuildMachineOSBuild|DT(?!PlatformName))/;
const withoutStamps = (plist: object) => Object.fromEntries(Object.entries(plist).filter(([key]) => !STAMPS.test(key)));
const infoOf = async (framework: string) =>
  readPlist(framework, "Info.plist").catch(() => readPlist(framework, "Resources/Info.plist"));

describe.each([
  { kind: "static", dynamic: false },
  { kind: "dynamic", dynamic: true },
])("the $kind xcframework", ({ kind, dynamic }) => {
  const output = dir.path(kind, `${NAME}.xcframework`);
  let report: MergeReport;
  beforeAll(async () => {
    await dir.write(`${kind}/.keep`, "");
    report = await merge({ ...OPTIONS, output, framework: true, dynamic, ...(dynamic && { linker: machOLinker() }) });
  });

  test("is listed as Xcode lists frameworks, and nothing is said of its module", async () => {
    const theirs = [...(await listedIn(LOCATION)), (await listedIn(STORAGE)).at(-1)!];
    const expected = theirs.map((entry) => {
      const identifier = SLICES.find(({ from }) => from === entry.LibraryIdentifier)?.id;
      return {
        ...JSON.parse(JSON.stringify(entry).replaceAll("TSLocationManager", NAME)),
        ...(identifier && { LibraryIdentifier: identifier, SupportedArchitectures: ["arm64"] }),
        // Only that slice has an input with debug info.
        ...(identifier === DEVICE.id && dynamic && { DebugSymbolsPath: "dSYMs" }),
      };
    });
    expect(await listedIn(output)).toEqual(expected);
    const aboutModules = report.diagnostics.filter(({ code }) => code === "framework-module");
    // libsodium's bare library brings no headers.
    expect(aboutModules).toMatchObject([
      { severity: "note", reason: expect.stringContaining("has headers or a Swift") },
    ]);
  });

  test("holds every input's files where Xcode put them, less signatures and source info", async () => {
    const theirs = await Promise.all([LOCATION, FETCH, STORAGE].map((x) => layoutOf(frameworkIn(x, DEVICE.from))));
    const expected = theirs.flat().filter((path) => !/^_CodeSignature|\.swiftsourceinfo$|^TS\w+$/.test(path));
    expect(await layoutOf(frameworkIn(output, DEVICE.id))).toEqual(expect.arrayContaining(expected));
    expect(await layoutOf(frameworkIn(output, DEVICE.id))).toHaveLength(new Set(expected).size);
  });

  test("has one privacy manifest, with the reasons of both", async () => {
    const theirs = await readPlist(frameworkIn(LOCATION, DEVICE.from), "PrivacyInfo.xcprivacy");
    const reasons = ["1C8F.1", "CA92.1"];
    const types = [{ ...(theirs.NSPrivacyAccessedAPITypes[0] as object), NSPrivacyAccessedAPITypeReasons: reasons }];
    const ours = await readPlist(frameworkIn(output, SLICES[1].id), "Resources/PrivacyInfo.xcprivacy");
    expect(ours).toEqual({ ...theirs, NSPrivacyAccessedAPITypes: types });
  });

  test.each(SLICES)("is imported and linked for $id", async ({ id, triple, platform }) => {
    const folder = join(output, id);
    const binary = join(frameworkIn(output, id), NAME);
    const classes = ["TSLocationManager", "TSBackgroundFetch", ...(id === DEVICE.id ? ["SASEntry"] : [])];
    const uses = classes.map((name, i) => `${name} *use${i}(void) { return [${name} performSelector]; }`);
    const source = `@import ${NAME}; @interface NSObject (App) + (id)performSelector; @end ${uses.join("\n")}`;
    const app = await dir.for(appleTarget(triple)).object(`${kind}/${id}.o`, importing(dir, folder, source, SYSTEM));
    // With no SDK, a stub supplies what the merged code imports. The linker makes a stub for each selector.
    const imports = (await undefinedSymbols(binary)).map((name) => name.replace(/^(_objc_msgSend)\$.*/, "$1"));
    const system = dylibStub("/usr/lib/libSystem.B.dylib", ["dyld_stub_binder", ...imports]);
    await run(machOLinker(), [
      ...["-arch", "arm64", "-platform_version", platform, "17.0", "17.0", "-dylib", "-Z", "-ignore_auto_link"],
      ...["-fatal_warnings", app, `-F${folder}`, "-framework", NAME, await dir.write(`${kind}/${id}.tbd`, system)],
      ...["-o", `${app}.dylib`],
    ]);
    const found = dynamic ? undefinedSymbols : definedGlobals;
    expect(await found(`${app}.dylib`)).toEqual(expect.arrayContaining(classes.map((name) => `_OBJC_CLASS_$_${name}`)));
    const libraries = await runTool("llvm-objdump", ["--macho", "--dylibs-used", `${app}.dylib`]);
    const installName = `@rpath/${NAME}.framework/${platform === "mac-catalyst" ? "Versions/A/" : ""}${NAME} `;
    expect(libraries.includes(installName)).toBe(dynamic);
  });

  test.each(MACOS_TARGETS)("runs on $triple, with its initializers in the listed order", async (target) => {
    const folder = join(output, MACOS);
    const flags = [`-F${folder}`, "-framework", NAME, "-rpath", folder];
    const program = await linkSodiumProgram(dir.for(target), [], { flags });
    expect(await program.run()).toBe(`second first ${SODIUM_OUTPUT}`);
    expect((await undefinedSymbols(program.path)).includes("_sodium_init")).toBe(dynamic);
  });

  if (!dynamic) return;
  test("has a dSYM for each binary with debug info, where Xcode looks", async () => {
    const dwarf = join(output, DEVICE.id, `dSYMs/${NAME}.framework.dSYM/Contents/Resources/DWARF`, NAME);
    const uuids = await runTool("llvm-dwarfdump", ["--uuid", dwarf, join(frameworkIn(output, DEVICE.id), NAME)]);
    const [one, other] = uuids.match(/[\dA-F-]{36}/g)!;
    expect(one).toBe(other);
  });
});

test.each([
  { theirs: FETCH, name: "TSBackgroundFetch", architectures: [] },
  { theirs: STORAGE, name: NAME, architectures: ["macos-x86_64"] },
])("$name, repacked under its own name, has Xcode's keys and files", async ({ theirs, name, architectures }) => {
  const output = dir.path(`${name}.xcframework`);
  await merge({ inputs: [theirs], output, architectures, framework: true });
  for (const { LibraryIdentifier: id } of await listedIn(output)) {
    const [ours, original] = [frameworkIn(output, id), frameworkIn(theirs, id.replace("macos-", "macos-arm64_"))];
    // Kotlin wrote the other's Info.plist. It leaves two keys out, and Xcode would refuse the underscore.
    const mended = theirs === STORAGE && {
      CFBundleDevelopmentRegion: "en",
      CFBundleIdentifier: "org.asyncstorage.shared-storage",
      DTPlatformName: "macosx",
      LSMinimumSystemVersion: expect.stringMatching(/^1\d\.\d+$/),
    };
    expect(await infoOf(ours), id).toEqual({ ...withoutStamps(await infoOf(original)), ...mended });
    for (const path of (await layoutOf(original)).filter((path) => /^(Headers|Modules)\/(?!.*sourceinfo)/.test(path))) {
      expect(await readFile(join(ours, path), "latin1"), path).toBe(await readFile(join(original, path), "latin1"));
    }
  }
});

test("a zip gives back the folder exactly", async () => {
  const options = { inputs: [FETCH], dynamic: true, keepLibraries: ["*"], architectures: ["ios-arm64-maccatalyst"] };
  await merge({ ...options, output: dir.path("Fetch.xcframework") });
  await merge({ ...options, output: dir.path("Fetch.xcframework.zip") });
  await runTool("unzip", ["-q", dir.path("Fetch.xcframework.zip"), "-d", dir.path("unzipped")]);
  const snapshot = await snapshotOf(dir.path("Fetch.xcframework"), "Fetch.xcframework/");
  expect(await snapshotOf(dir.path("unzipped"))).toEqual({ "Fetch.xcframework": "folder", ...snapshot });
  expect(snapshot["Fetch.xcframework/ios-arm64-maccatalyst/Fetch.framework/Versions/A/Fetch"]).toMatch(/^executable/);
});

test("WeChat's one file for devices and the simulator becomes an xcframework, and --arch ios picks from it", async () => {
  const inputs = [await weChatLibrary()];
  const output = dir.path("WeChat.xcframework");
  await merge({ inputs, output, framework: true });
  const architecturesOf = async (path: string) => (await runTool("llvm-lipo", ["-archs", path])).split(/\s+/).sort();
  const listed = await listedIn(output);
  expect(listed.map((entry) => entry.LibraryIdentifier)).toEqual(["ios-arm64_armv7", "ios-i386_x86_64-simulator"]);
  for (const { LibraryIdentifier: id, SupportedArchitectures } of listed) {
    expect(await architecturesOf(join(frameworkIn(output, id), "WeChat"))).toEqual(["", ...SupportedArchitectures]);
  }
  // An iPhone with a 32-bit processor can run it.
  expect(await infoOf(frameworkIn(output, "ios-arm64_armv7"))).not.toHaveProperty("UIRequiredDeviceCapabilities");
  await merge({ inputs, output: dir.path("libdevice.a"), architectures: ["ios"] });
  expect(await architecturesOf(dir.path("libdevice.a"))).toEqual(["", "arm64", "armv7"]);
});
