// A framework's layout, Info.plist, resources and privacy manifest.
import { chmod, readFile, symlink } from "node:fs/promises";
import { merge, type MergeOptions } from "arweld";
import { build, buildBinary } from "plist";
import { afterAll, describe, expect, test } from "vitest";
import { entryFor, listedIn, writeManifest } from "../bundles/bundle-files.js";
import { appleTarget } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, objc } from "../support/source.js";
import { framework, layoutOf, readPlist, snapshotOf, writeFiles } from "./framework-files.js";

const dir = await scratchDir(appleTarget("arm64-apple-ios15"), afterAll);
const output = dir.path("Sdk.framework");
const headers = await writeFiles(dir, "include", { "api.h": "int api(void);\n" });
const pack = async (inputs: string[], options: Partial<MergeOptions> = {}) =>
  (await merge({ inputs, output, headers, keep: ["^api"], ...options })).diagnostics;

const API = "int part(void); int api(void) { return part(); }";
const PART = "int part(void) { return 1; }";
const ALONE = "int api(void) { return 1; }";
const LIBRARY = await dir.library("libalone.a", ALONE);
const builtFor = (triple: string, code = ALONE) => dir.for(appleTarget(triple)).library(`${triple}/libapi.a`, code);
const OWN_FILES = ["Headers/Sdk.h", "Headers/api.h", "Info.plist", "Modules/module.modulemap", "Sdk"];

describe("the layout", () => {
  test("is flat for iOS", async () => {
    await pack([LIBRARY]);
    expect(await layoutOf(output)).toEqual(OWN_FILES);
  });

  test("is versioned for macOS, with nested code beside the resources", async () => {
    const resources = [await dir.write("logo.png", ""), await writeFiles(dir, "Helpers", { tool: "" })];
    await pack([await builtFor("arm64-apple-macos13")], { resources });
    expect(await layoutOf(output)).toEqual([
      ...["Headers", "Helpers", "Modules", "Resources", "Sdk"].map((name) => `${name} -> Versions/Current/${name}`),
      ...["Headers/Sdk.h", "Headers/api.h", "Helpers/tool", "Modules/module.modulemap"].map((p) => `Versions/A/${p}`),
      ...["Resources/Info.plist", "Resources/logo.png", "Sdk"].map((path) => `Versions/A/${path}`),
      "Versions/Current -> A",
    ]);
    // It is read back through its links, and gives the same.
    const before = await snapshotOf(output);
    await merge({ inputs: [output], output });
    expect(await snapshotOf(output)).toEqual(before);
  });

  test("leaves the binary no room if it is named like a folder", async () => {
    await expect(pack([LIBRARY], { output: dir.path("Modules.framework") })).rejects.toThrow("Choose another name.");
  });

  test.each(["Sdk.framework", "Headers/Sdk.framework.zip"])("is not written into an input, as %s", async (name) => {
    const input = await framework(dir, "around/Api.framework", ALONE, { "Headers/api.h": "" });
    await expect(pack([input], { output: `${input}/${name}` })).rejects.toThrow(`lies in the input ${input}.`);
  });

  test("takes neither code nor resources for headers", async () => {
    const files = { "api.h": "", "lib/libalone.a": await readFile(LIBRARY), "Kit.bundle/logo.png": "" };
    const headers = await writeFiles(dir, "vendor-drop", files);
    expect(await pack([LIBRARY], { headers })).toMatchObject([
      { severity: "note", reason: expect.stringMatching(/left out of the headers: Kit\.bundle, lib\/libalone\.a$/) },
    ]);
    expect(await layoutOf(output)).toEqual(OWN_FILES);
    // Beside a bare library, resources have no other place.
    await pack([LIBRARY], { headers, output: dir.path("Drop.xcframework") });
    expect(await layoutOf(dir.path("Drop.xcframework/ios-arm64/Headers"))).toEqual(["Kit.bundle/logo.png", "api.h"]);
  });
});

describe("the Info.plist", () => {
  const COMMON = {
    CFBundleDevelopmentRegion: "en",
    CFBundleExecutable: "Sdk",
    CFBundleIdentifier: "framework.Sdk",
    CFBundleInfoDictionaryVersion: "6.0",
    CFBundleName: "Sdk",
    CFBundlePackageType: "FMWK",
    CFBundleShortVersionString: "1.0",
    CFBundleVersion: "1",
  };
  const info = () => readPlist(output, "Info.plist");

  test("has each platform's keys", async () => {
    // prettier-ignore
    const platforms = {
      "ios-arm64-maccatalyst":   ["arm64-apple-ios17.2-macabi",     "MacOSX",         { LSMinimumSystemVersion: "14.0", UIDeviceFamily: [2] }],
      "ios-arm64e":              ["arm64e-apple-ios15.4.1",         "iPhoneOS",       { MinimumOSVersion: "15.4.1", UIDeviceFamily: [1, 2], UIRequiredDeviceCapabilities: ["arm64e"] }],
      "macos-x86_64":            ["x86_64-apple-macos10.13",        "MacOSX",         { LSMinimumSystemVersion: "10.13" }],
      "tvos-arm64":              ["arm64-apple-tvos15",             "AppleTVOS",      { MinimumOSVersion: "15.0", UIDeviceFamily: [3] }],
      "watchos-arm64-simulator": ["arm64-apple-watchos8-simulator", "WatchSimulator", { MinimumOSVersion: "8.0", UIDeviceFamily: [4] }],
      "xros-arm64":              ["arm64-apple-xros1",              "XROS",           { MinimumOSVersion: "1.0", UIDeviceFamily: [7] }],
    } as const;
    const inputs = await Promise.all(Object.values(platforms).map(([triple]) => builtFor(triple)));
    const xcframework = dir.path("Sdk.xcframework");
    await pack(inputs, { output: xcframework, framework: true });
    expect((await listedIn(xcframework)).map((entry) => entry.LibraryIdentifier)).toEqual(Object.keys(platforms));
    for (const [id, [, name, keys]] of Object.entries(platforms)) {
      const path = `${id}/Sdk.framework/${name === "MacOSX" ? "Resources/" : ""}Info.plist`;
      const platform = { CFBundleSupportedPlatforms: [name], DTPlatformName: name.toLowerCase() };
      expect(await readPlist(xcframework, path), id).toEqual({ ...COMMON, ...platform, ...keys });
    }
  });

  test("states the newest OS that a merged member needs, bitcode too", async () => {
    const newer = dir.for(appleTarget("arm64-apple-ios16.1"));
    const inputs = [LIBRARY, await newer.library("libnewer.a", c("int spare;", ["-flto"]))];
    await pack(inputs, { keep: [] });
    expect(await info()).toMatchObject({ MinimumOSVersion: "16.1" });
    await pack([LIBRARY, await newer.library("libunused.a", "int spare;")]);
    expect(await info()).toMatchObject({ MinimumOSVersion: "15.0" });
  });

  test("follows the first kept input's, unless options say otherwise", async () => {
    const theirs = { CFBundleIdentifier: "com.acme.Core", CFBundleShortVersionString: "2.1", CFBundleVersion: "77" };
    const more = { NSPrincipalClass: "Client", DTXcode: "1600", MinimumOSVersion: "100.0", CFBundleName: "Core" };
    const inputs = [
      await framework(dir, "Part.framework", PART, { "Info.plist": { CFBundleIdentifier: "org.vendor" } }),
      await framework(dir, "Core.framework", API, { "Info.plist": buildBinary({ ...theirs, ...more }) }),
    ];
    expect(await pack(inputs)).toEqual([]);
    expect(await info()).toMatchObject({ ...COMMON, ...theirs, NSPrincipalClass: "Client", MinimumOSVersion: "15.0" });
    expect(await info()).not.toHaveProperty("DTXcode");
    await pack(inputs, { bundleId: "com.acme.Sdk", bundleVersion: "3.0.1" });
    const given = { CFBundleIdentifier: "com.acme.Sdk", CFBundleShortVersionString: "3.0.1", CFBundleVersion: "3.0.1" };
    expect(await info()).toMatchObject(given);
  });

  test("mends what the App Store would refuse, with a note", async () => {
    const theirs = { CFBundleIdentifier: "$(PRODUCT_ID)", CFBundleShortVersionString: "2.1.0-beta.3" };
    const input = await framework(dir, "Beta.framework", ALONE, { "Info.plist": theirs });
    expect(await pack([input])).toMatchObject([
      { severity: "note", code: "bundle-contents", place: input, remedy: "Set it with --bundle-id." },
      { severity: "note", code: "bundle-contents", place: input, remedy: "Set it with --bundle-version." },
    ]);
    expect(await info()).toMatchObject({ ...COMMON, CFBundleShortVersionString: "2.1.0" });
  });

  test("names its principal class as the runtime will", async () => {
    const code = objc(`__attribute__((objc_root_class)) @interface Client @end @implementation Client @end ${ALONE}`);
    const input = await framework(dir, "Main.framework", code, { "Info.plist": { NSPrincipalClass: "Client" } });
    await pack([input], { prefix: "ACME" });
    expect(await info()).toMatchObject({ NSPrincipalClass: "Client" });
    await pack([input], { prefix: "ACME", renameClasses: ["Client"] });
    expect(await info()).toMatchObject({ NSPrincipalClass: "ACMEClient" });
    expect((await readFile(`${output}/Sdk`)).includes("\0ACMEClient\0")).toBe(true);
  });

  test("of an input is named if it is damaged", async () => {
    const input = await framework(dir, "Cut.framework", ALONE, { "Info.plist": build({ a: "b" }).slice(0, -20) });
    await expect(pack([input])).rejects.toMatchObject({ code: "invalid-bundle", place: `${input}/Info.plist` });
  });
});

describe("resources", () => {
  const resourcesIn = async () => (await layoutOf(output)).filter((path) => !OWN_FILES.includes(path));

  test("come from hidden inputs too and from --resources, and a depfile lists them", async () => {
    const inputs = [
      await framework(dir, "r/Api.framework", API, { "en.lproj/Api.strings": "", "_CodeSignature/CodeResources": "" }),
      await framework(dir, "r/Part.framework", PART, { "Resources/en.lproj/Part.strings": "", "._Part": "" }),
    ];
    const resources = [
      await writeFiles(dir, "r/Kit.bundle", { "Info.plist": "", "run.sh": "" }),
      await writeFiles(dir, "r/Resources", { "model.bin": "" }),
    ];
    await chmod(`${resources[0]}/run.sh`, 0o755);
    expect(await pack(inputs, { resources, depfile: dir.path("r/deps") })).toEqual([]);
    const expected = ["Kit.bundle/Info.plist", "Kit.bundle/run.sh", "en.lproj/Api.strings", "en.lproj/Part.strings"];
    expect(await resourcesIn()).toEqual([...expected, "model.bin"]);
    expect((await snapshotOf(output))["Kit.bundle/run.sh"]).toMatch(/^executable/);
    for (const path of expected) expect(await readFile(dir.path("r/deps"), "utf8")).toContain(path);
  });

  test.each([
    ["Assets.car", "Assets.car"],
    ["logo.png", "Logo.png"],
    ["data", "data/file"],
  ])("%s and %s are an error that names both", async (one, other) => {
    const api = await framework(dir, `${one}-/Api.framework`, API, { [one]: "1" });
    const part = await framework(dir, `${one}-/Part.framework`, PART, { [other]: one === other ? "2" : "1" });
    await expect(pack([api, part])).rejects.toMatchObject({
      code: "incompatible-inputs",
      place: `${part}/${other}`,
      reason: `it differs from ${api}/${one}, and both need the path ${one} in the framework`,
    });
    // As the remedy says.
    await pack([api, `${part}/Part`]);
    expect(await resourcesIn()).toEqual([one]);
  });

  test("that are the same count once, and none may take the place of the framework's own files", async () => {
    const input = await framework(dir, "same/Api.framework", ALONE, { "a.txt": "a" });
    await pack([input], { resources: [await dir.write("same/a.txt", "a")] });
    expect(await resourcesIn()).toEqual(["a.txt"]);
    for (const name of ["Sdk", "Info.plist", "Headers"]) {
      const resources = [await dir.write(`same/${name}`, "")];
      await expect(pack([input], { resources })).rejects.toThrow(`both need the path ${name} in the framework`);
    }
  });

  test("may not lie in two folders whose names differ only in case", async () => {
    const input = await framework(dir, "cased/Api.framework", ALONE, { "Images/a.png": "" });
    for (const name of ["images", "headers"]) {
      const resources = [await writeFiles(dir, `cased/${name}`, { "b.png": "" })];
      await expect(pack([input], { resources })).rejects.toThrow(`b.png: it needs the folder ${name} in the framework`);
    }
  });

  test("that are code get a warning, except in a bundle of their own or on macOS", async () => {
    const code = await readFile(LIBRARY);
    const resources = [await writeFiles(dir, "Tools", { upload: code, "Kit.framework/Kit": code })];
    expect(await pack([LIBRARY], { resources })).toMatchObject([
      { severity: "warning", reason: expect.stringMatching(/outside macOS: [^,]*Tools\/upload$/) },
    ]);
    expect(await pack([await builtFor("arm64-apple-macos13")], { resources })).toEqual([]);
  });

  test("come from around a bare library in its xcframework", async () => {
    const input = await writeFiles(dir, "Loose.xcframework", {
      "PrivacyInfo.xcprivacy": { NSPrivacyTracking: false },
      "ios-arm64/Kit.bundle/logo.png": "",
      "ios-arm64/libalone.a": await readFile(LIBRARY),
    });
    await writeManifest(dir, "Loose.xcframework", [entryFor("ios-arm64", LIBRARY)]);
    await pack([input]);
    expect(await resourcesIn()).toEqual(["Kit.bundle/logo.png", "PrivacyInfo.xcprivacy"]);
  });

  test("that Xcode has yet to compile get a warning", async () => {
    const resources = [await writeFiles(dir, "Media.xcassets", { "Contents.json": "{}" })];
    expect(await pack([LIBRARY], { resources })).toMatchObject([
      { severity: "warning", code: "bundle-contents", reason: expect.stringMatching(/: Media\.xcassets$/) },
    ]);
  });

  test.each(["notes.txt", "Info.plist", "PrivacyInfo.xcprivacy"])(
    "are not read through a link %s that leads out",
    async (name) => {
      const outside = await dir.write("outside.plist", build({}));
      const input = await framework(dir, `link-${name}/Api.framework`, ALONE);
      await symlink(outside, `${input}/${name}`);
      const refusal = { code: "invalid-bundle", reason: "a symbolic link leads out of the bundle" };
      await expect(pack([input])).rejects.toMatchObject(refusal);
      await expect(pack([LIBRARY], { resources: [input] })).rejects.toMatchObject(refusal);
    },
  );
});

describe("the privacy manifest", () => {
  const NAME = "PrivacyInfo.xcprivacy";
  const accessed = (type: string, ...reasons: string[]) => ({
    NSPrivacyAccessedAPIType: type,
    NSPrivacyAccessedAPITypeReasons: reasons,
  });
  const collected = (type: string, linked: boolean, tracking: boolean, ...purposes: string[]) => ({
    NSPrivacyCollectedDataType: type,
    NSPrivacyCollectedDataTypeLinked: linked,
    NSPrivacyCollectedDataTypeTracking: tracking,
    NSPrivacyCollectedDataTypePurposes: purposes,
  });
  const QUIET = { NSPrivacyTracking: false, NSPrivacyAccessedAPITypes: [accessed("UserDefaults", "CA92.1")] };

  test("is the union of all, wherever they lie", async () => {
    const api = await framework(dir, "p/Api.framework", API, {
      [NAME]: { ...QUIET, NSPrivacyCollectedDataTypes: [collected("DeviceID", true, false, "Analytics"), {}] },
    });
    const part = await framework(dir, "p/Part.framework", PART, {
      "Part_Privacy.bundle/Info.plist": "",
      [`Part_Privacy.bundle/${NAME}`]: buildBinary({
        NSPrivacyTracking: true,
        NSPrivacyTrackingDomains: ["b.example", "a.example"],
        NSPrivacyCollectedDataTypes: [collected("DeviceID", false, true, "Advertising", "")],
      }),
      "Images.bundle/logo.png": "",
      "Images.bundle/_CodeSignature/CodeResources": "",
      [`Images.bundle/${NAME}`]: { NSPrivacyTrackingDomains: ["a.example"], Future: [{ a: 1 }] },
    });
    const own = { NSPrivacyAccessedAPITypes: [accessed("UserDefaults", "1C8F.1"), accessed("DiskSpace", "E174.1")] };
    const resources = [await dir.write("p/Ours.xcprivacy", build({ ...own, Future: [{ a: 1 }, { a: 2 }] }))];
    expect(await pack([api, part], { resources })).toEqual([]);
    expect(await layoutOf(output)).toEqual([...OWN_FILES, "Images.bundle/logo.png", NAME].sort());
    expect(await readPlist(output, NAME)).toEqual({
      NSPrivacyTracking: true,
      NSPrivacyTrackingDomains: ["a.example", "b.example"],
      NSPrivacyAccessedAPITypes: [accessed("DiskSpace", "E174.1"), accessed("UserDefaults", "1C8F.1", "CA92.1")],
      NSPrivacyCollectedDataTypes: [collected("DeviceID", true, true, "Advertising", "Analytics")],
      Future: [{ a: 1 }, { a: 2 }],
    });
  });

  const XML = build(QUIET);
  test.each([
    ["with a byte-order mark and CRLF", Buffer.from(`\ufeff${XML.replaceAll("\n", "\r\n")}`)],
    ["in UTF-16", Buffer.from(`\ufeff${XML.replace("UTF-8", "UTF-16")}`, "utf16le")],
    ["in big-endian UTF-16", Buffer.from(`\ufeff${XML}`, "utf16le").swap16()],
  ])("is read %s", async (_, bytes) => {
    await pack([LIBRARY], { resources: [await dir.write(NAME, bytes)] });
    expect(await readPlist(output, NAME)).toEqual(QUIET);
  });

  test.each([
    [XML.slice(0, -30), "it is not a well-formed property list"],
    ["", "it is not a well-formed property list"],
    [buildBinary(QUIET).subarray(0, 60), "it is not a well-formed property list"],
    [build(["a", "b"]), "it holds no dictionary"],
    [build({ NSPrivacyTracking: "NO" }), "NSPrivacyTracking is not true or false"],
    [build({ NSPrivacyTrackingDomains: "a.example" }), "NSPrivacyTrackingDomains is not an array of strings"],
    [build({ NSPrivacyAccessedAPITypes: ["a"] }), "NSPrivacyAccessedAPITypes is not an array of dictionaries"],
    [
      build({ NSPrivacyAccessedAPITypes: [accessed("", "CA92.1")] }),
      "an entry of NSPrivacyAccessedAPITypes has no NSPrivacyAccessedAPIType",
    ],
  ])("is named if it is damaged, and the old output stays (%#)", async (contents, fault) => {
    await pack([LIBRARY]);
    const input = await framework(dir, "damaged/Api.framework", ALONE, { [NAME]: contents });
    await expect(pack([input])).rejects.toMatchObject({
      code: "invalid-bundle",
      place: `${input}/${NAME}`,
      reason: `the privacy manifest is damaged: ${fault}`,
    });
    expect(await layoutOf(output)).toEqual(OWN_FILES);
  });

  test("cannot hold two values for one key", async () => {
    const resources = await Promise.all(
      ["a", "b"].map((name) => dir.write(`${name}.xcprivacy`, build({ Later: name }))),
    );
    await expect(pack([LIBRARY], { resources })).rejects.toMatchObject({
      place: resources[1],
      reason: expect.stringContaining(`its Later differs from that of ${resources[0]}`),
    });
  });
});
