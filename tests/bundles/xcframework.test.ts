import { cp, mkdir, readFile, rm, symlink } from "node:fs/promises";
import { merge, type MergeOptions } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { expectError, expectValidMachO } from "../cli/command-line.js";
import { runApi } from "../order/announcing.js";
import { linuxTarget } from "../support/elf/target.js";
import { appleTarget, MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { entryFor, filesIn, identifiersIn, listedIn, writeManifest } from "./bundle-files.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const output = dir.path("Sdk.xcframework");
const TRIPLES = {
  "ios-arm64": "arm64-apple-ios15",
  "ios-arm64-simulator": "arm64-apple-ios15-simulator",
  "ios-x86_64-simulator": "x86_64-apple-ios15-simulator",
  "ios-arm64-maccatalyst": "arm64-apple-ios15-macabi",
  "macos-arm64": "arm64-apple-macos13",
  "macos-x86_64": "x86_64-apple-macos13",
};
for (const [identifier, triple] of Object.entries(TRIPLES)) {
  const built = dir.for(appleTarget(triple));
  await built.library(`${identifier}/libapi.a`, "int part(void); int api(void) { return part() + 1; }");
  await built.library(`${identifier}/libpart.a`, "int part(void) { return 41; }");
}
const plain = (...identifiers: string[]) => identifiers.flatMap((id) => [`${id}/libapi.a`, `${id}/libpart.a`]);
const pack = (inputs: string[], options: Partial<MergeOptions> = {}) =>
  merge({ inputs: inputs.map((name) => dir.path(name)), output, ...options });

/** `NAME.xcframework` of `libNAME.a`, with the same headers for each platform. */
async function bundleOf(name: string, identifiers: string[], headers: Record<string, string> = {}, binary = false) {
  const bundle = `${name}.xcframework`;
  await rm(dir.path(bundle), { recursive: true, force: true });
  for (const id of identifiers) {
    await cp(dir.path(id, `lib${name}.a`), dir.path(bundle, id, `lib${name}.a`));
    for (const [path, text] of Object.entries(headers)) await dir.write(`${bundle}/${id}/include/${path}`, text);
  }
  const more = Object.keys(headers).length > 0 ? { HeadersPath: "include" } : {};
  await writeManifest(
    dir,
    bundle,
    identifiers.map((id) => entryFor(id, `lib${name}.a`, more)),
    binary,
  );
  return bundle;
}

describe("plain libraries", () => {
  test.each([[[]], [["api"]]])("are grouped by platform and variant, keeping %j", async (keep) => {
    expect((await pack(plain(...Object.keys(TRIPLES)), { keep })).diagnostics).toEqual([]);
    const identifiers = ["ios-arm64", "ios-arm64-maccatalyst", "ios-arm64_x86_64-simulator", "macos-arm64_x86_64"];
    expect(await identifiersIn(output)).toEqual(identifiers);
    expect(Object.keys(await filesIn(output))).toEqual([
      "Info.plist",
      ...identifiers.map((id) => `${id}/libSdk.a`).sort(),
    ]);
    for (const id of identifiers) await expectValidMachO(`${output}/${id}/libSdk.a`);
    for (const target of MACOS_TARGETS) {
      expect(await runApi(dir.for(target), `${output}/macos-arm64_x86_64/libSdk.a`)).toBe("42");
    }
  });

  test("give the Info.plist that Xcode writes, with the name escaped", async () => {
    await dir.write("include/api.h", "int api(void);\n");
    const named = dir.path("R&D.xcframework");
    await pack(plain("ios-arm64-simulator"), { output: `${named}/`, headers: dir.path("include") });
    expect((await readFile(`${named}/Info.plist`, "utf8")).replace(/\n\t*/g, "")).toBe(
      '<?xml version="1.0" encoding="UTF-8"?>' +
        '<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">' +
        '<plist version="1.0"><dict><key>AvailableLibraries</key><array><dict>' +
        "<key>BinaryPath</key><string>libR&amp;D.a</string><key>HeadersPath</key><string>Headers</string>" +
        "<key>LibraryIdentifier</key><string>ios-arm64-simulator</string>" +
        "<key>LibraryPath</key><string>libR&amp;D.a</string>" +
        "<key>SupportedArchitectures</key><array><string>arm64</string></array>" +
        "<key>SupportedPlatform</key><string>ios</string>" +
        "<key>SupportedPlatformVariant</key><string>simulator</string></dict></array>" +
        "<key>CFBundlePackageType</key><string>XFWK</string>" +
        "<key>XCFrameworkFormatVersion</key><string>1.0</string></dict></plist>",
    );
  });

  test("may have their targets in their names", async () => {
    for (const id of ["ios-arm64", "macos-arm64", "macos-x86_64"]) {
      await cp(dir.path(id, "libpart.a"), dir.path(`libpart-${id}.a`));
    }
    const report = await pack(["libpart-ios-arm64.a", "libpart-macos-arm64.a", "libpart-macos-x86_64.a"]);
    expect(report.diagnostics).toEqual([]);
    expect(await identifiersIn(output)).toEqual(["ios-arm64", "macos-arm64_x86_64"]);
  });

  test("get a warning if one lacks a platform", async () => {
    const { diagnostics } = await pack([...plain("ios-arm64"), "macos-arm64/libapi.a"]);
    expect(diagnostics).toMatchObject([
      { severity: "warning", place: dir.path("ios-arm64/libpart.a"), reason: expect.stringContaining("for macOS") },
    ]);
  });

  test("serve macOS and Mac Catalyst if they are zippered", async () => {
    const zippered = c("int both;", ["-darwin-target-variant", "x86_64-apple-ios15-macabi"]);
    await dir.library("libboth.a", zippered);
    await pack(["libboth.a"]);
    expect(await identifiersIn(output)).toEqual(["ios-x86_64-maccatalyst", "macos-x86_64"]);
    await pack(["libboth.a", ...plain("macos-x86_64")]);
    expect(await identifiersIn(output)).toEqual(["macos-x86_64"]);
  });

  test("are refused if they are not for Apple's platforms", async () => {
    await dir.for(linuxTarget("x86_64")).library("libelf.a", "int elf;");
    await expect(pack(["libelf.a"])).rejects.toMatchObject({
      reason: "it is an ELF object, and an xcframework holds code for Apple's platforms",
    });
  });
});

describe("xcframeworks", () => {
  const THREE = ["ios-arm64", "ios-arm64-simulator", "macos-x86_64"];

  test("merge slice by slice, from XML and binary property lists, to the same bytes anywhere", async () => {
    const inputs = [await bundleOf("api", THREE), await bundleOf("part", THREE.toReversed(), {}, true)];
    await pack(inputs, { keep: ["api"] });
    expect(await identifiersIn(output)).toEqual(THREE);
    expect(await definedGlobals(`${output}/ios-arm64/libSdk.a`)).toEqual(["_api"]);
    expect(await runApi(dir, `${output}/macos-x86_64/libSdk.a`)).toBe("42");

    for (const name of inputs) await cp(dir.path(name), dir.path("élsewhere", name), { recursive: true });
    const again = dir.path("élsewhere/Sdk.xcframework");
    await pack(
      inputs.map((name) => `élsewhere/${name}/`),
      { keep: ["api"], output: again, jobs: 1 },
    );
    expect(await filesIn(again)).toEqual(await filesIn(output));
  });

  test("mix with plain libraries, and may be their own output", async () => {
    const api = await bundleOf("api", THREE, { "api.h": "int api(void);" });
    await pack([api, ...THREE.map((id) => `${id}/libpart.a`)], { output: dir.path(api) });
    expect(await runApi(dir, dir.path(api, "macos-x86_64/libapi.a"))).toBe("42");
    expect(await readFile(dir.path(api, "ios-arm64/Headers/api.h"), "utf8")).toBe("int api(void);");
  });

  test.each([
    [["ios"], ["ios-arm64"]],
    [
      ["ios-simulator", "macos"],
      ["ios-arm64-simulator", "macos-x86_64"],
    ],
    [["arm64"], ["ios-arm64", "ios-arm64-simulator"]],
    [
      ["ios-arm64-simulator", "macos-x86_64"],
      ["ios-arm64-simulator", "macos-x86_64"],
    ],
  ])("--arch %j keeps %j", async (architectures, identifiers) => {
    await pack([await bundleOf("api", THREE)], { architectures });
    expect(await identifiersIn(output)).toEqual(identifiers);
  });

  test.each([
    ["tvos", "no input is for tvOS; they are for iOS, iOS Simulator, macOS"],
    ["arm46", "no input is for arm46; they are for arm64, x86_64"],
    ["ios-arm64e", "it has arm64 but no arm64e"],
  ])("--arch %s is refused", async (choice, reason) => {
    await expect(pack([await bundleOf("api", THREE)], { architectures: [choice] })).rejects.toMatchObject({ reason });
  });

  test("give one library for one platform", async () => {
    const inputs = [await bundleOf("api", THREE), await bundleOf("part", THREE)];
    await expectError(
      dir,
      inputs,
      "one library is for one platform, but the inputs are for iOS, iOS Simulator, macOS. " +
        "Name the output *.xcframework, or choose one platform, as in --arch ios.",
    );
    await pack(inputs, { output: dir.path("libmac.a"), architectures: ["macos"] });
    expect(await runApi(dir, dir.path("libmac.a"))).toBe("42");
  });

  test("are refused if one lacks a platform, and the remedy works", async () => {
    const inputs = [await bundleOf("api", THREE), await bundleOf("part", THREE.slice(0, 2))];
    await expect(pack(inputs)).rejects.toMatchObject({
      code: "missing-architecture",
      message:
        `${dir.path("part.xcframework")}: it has no library for macOS, which another input has. Pass a build of it ` +
        "for macOS, or choose platforms that every input has, as in --arch ios --arch ios-simulator.",
    });
    await pack(inputs, { architectures: ["ios", "ios-simulator"] });
    expect(await identifiersIn(output)).toEqual(THREE.slice(0, 2));
  });

  test("are refused if one lacks an architecture", async () => {
    const inputs = [await bundleOf("api", ["macos-arm64"]), await bundleOf("part", ["macos-x86_64"])];
    await expect(pack(inputs)).rejects.toMatchObject({
      code: "missing-architecture",
      remedy: expect.stringContaining("--arch"),
    });
  });
});

describe("headers", () => {
  const ID = "macos-x86_64";
  const headersOf = () => filesIn(`${output}/${ID}/Headers`);
  const moduleOf = (name: string) => `module ${name} { header "${name}.h" }\n`;
  const compileWithModules = (source: string) =>
    dir.object(
      "user.o",
      c(source, [
        "-fmodules",
        `-fmodules-cache-path=${dir.path("modules")}`,
        "-xobjective-c",
        `-I${output}/${ID}/Headers`,
      ]),
    );

  test("keep their layout, and stray files of macOS are dropped", async () => {
    const own = { "api/api.h": "a", "api/module.modulemap": moduleOf("api"), "empty.h": "", "same.h": "s" };
    const api = await bundleOf("api", [ID], { ...own, "._same.h": "x", ".DS_Store": "x" });
    const part = await bundleOf("part", [ID], { "part/deep/part.h": "p", "same.h": "s" });
    expect((await pack([api, part])).diagnostics).toEqual([]);
    expect(await headersOf()).toEqual({ ...own, "part/deep/part.h": "p" });
    expect(await listedIn(output)).toMatchObject([{ HeadersPath: "Headers" }]);
  });

  test("module maps at the top are joined, with a note", async () => {
    const inputs: string[] = [];
    for (const name of ["api", "part"]) {
      inputs.push(
        await bundleOf(name, [ID], { [`${name}.h`]: `int ${name}(void);`, "module.modulemap": moduleOf(name) }),
      );
    }
    expect((await pack(inputs)).diagnostics).toMatchObject([
      { severity: "note", code: "bundle-contents", remedy: expect.stringContaining("(api/module.modulemap)") },
    ]);
    await compileWithModules("@import api; @import part; int f(void) { return api() + part(); }");
  });

  test.each([
    ["config.h", "config.h"],
    ["config.h", "Config.h"],
    ["config", "config/config.h"],
    ["module.modulemap", "module.modulemap"],
  ])("that clash as %s and %s are refused, unless --headers replaces them", async (first, second) => {
    const inputs = [
      await bundleOf("api", [ID], { [first]: "module m {}" }),
      await bundleOf("part", [ID], { [second]: "module m { }" }),
    ];
    await expect(pack(inputs)).rejects.toMatchObject({ remedy: expect.stringContaining("--headers") });
    await dir.write("public/sdk/sdk.h", "sdk");
    await pack(inputs, { headers: dir.path("public") });
    expect(await headersOf()).toEqual({ "sdk/sdk.h": "sdk" });
  });

  test.each([
    ["nowhere", "cannot read it: no such file or directory"],
    [".", "the output lies in this folder"],
  ])("--headers %s is refused", async (headers, reason) => {
    await expect(pack(plain(ID), { headers: dir.path(headers) })).rejects.toMatchObject({ reason });
  });

  describe.each(["flat", "versioned", "in an xcframework"])("of a static framework that is %s", (layout) => {
    test("are found as before, and its resources get a warning", async () => {
      const framework =
        layout === "in an xcframework" ? `Kit.xcframework/${ID}/Kit.framework` : `${layout}/Kit.framework`;
      const home = layout === "flat" ? framework : `${framework}/Versions/A`;
      await cp(dir.path(ID, "libapi.a"), dir.path(home, "Kit"));
      await dir.write(`${home}/Headers/Kit.h`, "#include <Kit/Api.h>\n");
      await dir.write(`${home}/Headers/Api.h`, "int api(void);\n");
      const map = 'framework module Kit {\n  umbrella header "Kit.h"\n  export *\n  module * { export * }\n}\n';
      await dir.write(`${home}/Modules/module.modulemap`, map);
      await dir.write(`${home}/Modules/Kit.swiftmodule/x86_64-apple-macos.swiftinterface`, "// swift");
      for (const name of ["Info.plist", "PrivacyInfo.xcprivacy"]) {
        await dir.write(`${home}/${layout === "flat" ? "" : "Resources/"}${name}`, "");
      }
      if (layout !== "flat") {
        await symlink("A", dir.path(framework, "Versions/Current"));
        await symlink("Versions/Current/Kit", dir.path(framework, "Kit"));
      }
      await writeManifest(dir, "Kit.xcframework", [entryFor(ID, "Kit.framework")]);

      const input = layout === "in an xcframework" ? "Kit.xcframework" : framework;
      const report = await pack([input, `${ID}/libpart.a`], { keep: ["api"] });
      expect(report.slices[0].members).toEqual(["Kit@api.o", "libpart.a@part.o"]);
      expect(report.diagnostics).toMatchObject([
        { severity: "warning", reason: expect.stringMatching(/left out: PrivacyInfo\.xcprivacy$/) },
      ]);
      expect(Object.keys(await filesIn(`${output}/${ID}`))).toEqual([
        "Headers/Kit/Api.h",
        "Headers/Kit/Kit.h",
        "Headers/Kit/module.modulemap",
        "Kit.swiftmodule/x86_64-apple-macos.swiftinterface",
        "libSdk.a",
      ]);
      await compileWithModules("@import Kit; int f(void) { return api(); }");
      expect(await runApi(dir, `${output}/${ID}/libSdk.a`)).toBe("42");
    });
  });

  test("that are links inside the bundle become files", async () => {
    const api = await bundleOf("api", [ID], { "api.h": "a" });
    await mkdir(dir.path(api, ID, "include/old"));
    await symlink("../api.h", dir.path(api, ID, "include/old/api.h"));
    await pack([api]);
    await rm(dir.path(api), { recursive: true });
    expect(await headersOf()).toEqual({ "api.h": "a", "old/api.h": "a" });
  });
});
