// Which Objective-C names are renamed, which are left, and what a job says of them.
import { readFile } from "node:fs/promises";
import { merge, type MergeOptions, type MergeReport } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { appleTarget, MACOS_ARM64 } from "../support/macho/target.js";
import { backgroundFetchXcframework, frameworkBinary, weChatLibrary } from "../support/real/objc-and-swift.js";
import { scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { runtimeClasses } from "./objc-metadata.js";

const OPTIONS = { keep: ["^OBJC_CLASS_\\$_SDKClient$", "^api"], prefix: "ACME", objC: true };
const IMPORT = "#import <objc/NSObject.h>\n";

const declared = (name: string, rest = ": NSObject") => `@interface ${name} ${rest}\n@end\n`;
const defined = (name: string, rest?: string, body = "") =>
  `${declared(name, rest)}@implementation ${name}\n${body}\n@end\n`;
const protocols = (...names: string[]) => names.map((name) => `@protocol ${name}\n@end\n`).join("");
const typeReference = (mangled: string) =>
  `__asm__(".section __TEXT,__swift5_typeref\\n.asciz \\"${mangled}\\"\\n.text");\n`;

function namesOf({ slices: [{ renaming }] }: MergeReport, kind: string) {
  return {
    renamed: renaming!.objCRenamed.filter((each) => each.kind === kind).map(({ name }) => name),
    left: Object.fromEntries(
      renaming!.objCLeft.filter((each) => each.kind === kind).map(({ name, reason }) => [name, reason]),
    ),
  };
}

const messages = ({ diagnostics }: MergeReport, code: string) => diagnostics.filter((each) => each.code === code);

describe("a library with names of every kind", async () => {
  const dir = await scratchDir(MACOS_ARM64, afterAll);
  const library = await dir.library("libsdk.a", {
    "classes.o": objc(
      IMPORT +
        protocols("NSCoding", "NSSecureCoding <NSCoding>") +
        ["UIView", "NSManagedObject"].map((name) => declared(name)).join("") +
        ["Plain", "Spelled", "InArray", "InNib", "InPlist", "Screen", "Late", "ForSwift", "SwiftPeer", "Sdk", "Typed"]
          .map((name) => defined(name))
          .join("") +
        defined("Stored", ": NSObject <NSSecureCoding>") +
        defined("StoredChild", ": Stored") +
        defined("Canvas", ": UIView") +
        defined("Entity", ": NSManagedObject") +
        "@interface Late (Coding) <NSCoding>\n@end\n@implementation Late (Coding)\n@end\n" +
        'const char *api_name(void) { return "Spelled"; } const char api_array[] = "InArray";' +
        String.raw`id api_type(void) { return (id)@"@\"Typed\""; }`,
    ),
    "protocols.o": objc(
      IMPORT +
        protocols(
          "Sink",
          "DEPSource",
          "OfLooked",
          "Looked <OfLooked>",
          "SDKDelegate",
          "Inherited",
          "OfBase <Inherited>",
          "InProperty",
          "Unadopted",
        ) +
        protocols("UITableViewDelegate", "CLLocationManagerDelegate", "RCTBridgeModule", "FlutterPlugin") +
        protocols("SKTrackerDelegate", "SKProductsRequestDelegate") +
        "@protocol NSCopying\n- (void)dep_copy;\n@end\n" +
        declared("FlutterError") +
        defined("SKTracker", ": NSObject <SKTrackerDelegate, SKProductsRequestDelegate>") +
        defined(
          "DEPWorker",
          ": FlutterError <Sink, DEPSource, Looked, SDKDelegate, InProperty, NSCopying>",
          "- (void)dep_copy {}",
        ) +
        defined(
          "DEPGlue",
          ": NSObject <UITableViewDelegate, CLLocationManagerDelegate, RCTBridgeModule, FlutterPlugin>",
        ) +
        defined("Base", ": NSObject <OfBase>") +
        defined("SDKClient", ": Base\n@property(assign) id<InProperty> helper;", "- (void)dep_public {}") +
        'void *api_protocol(void) { return @protocol(Unadopted); } const char *api_looked(void) { return "Looked"; }',
    ),
    "categories.o": objc(`${IMPORT}
      @implementation NSObject (Extras)
      - (void)dep_first {}
      - (void)setDep_key:(int)value {}
      - (void)dep_tap:(id)sender {}
      @end
      @implementation NSObject (Loading)
      + (void)load {}
      @end
      id api_key(void) { return (id)@"path.dep_key"; }
      SEL api_foreign(void) { return @selector(dep_elsewhere); }`),
    // The second name repeats the word "Swift" of the first.
    "swift.o": typeReference("SDySo8ForSwiftCSo0B4PeerCG"),
  });
  const resources = [
    await dir.write("Main.nib", "NIBArchive\0\x08\x05InNibA\x08\x08dep_tap:\0MyPlainView"),
    await dir.write("Screen~ipad.nib", ""),
    await dir.write(
      "Info.plist",
      `<plist><dict><key>CFBundleName</key><string>Sdk</string><key>NSPrincipalClass</key><string>InPlist</string></dict></plist>`,
    ),
  ];
  const reportWith = async (options: Partial<MergeOptions>) =>
    (await merged(dir, [library], { ...OPTIONS, ...options })).report;

  /** The library as the binary of a framework that has the resources. */
  async function framework() {
    await dir.write("Sdk.framework/Sdk", await readFile(library));
    for (const path of resources) await dir.write(path.replace(dir.root, "Sdk.framework"), await readFile(path));
    return dir.path("Sdk.framework");
  }

  test("a class whose name is data is left, with the reason, and its symbols are still renamed", async () => {
    const [output, map] = [dir.path("libmerged.a"), dir.path("merged.map")];
    const report = await merge({ ...OPTIONS, inputs: [await framework()], output, map });
    expect(namesOf(report, "class")).toEqual({
      renamed: ["Base", "DEPGlue", "DEPWorker", "Plain", "SKTracker", "Sdk"],
      left: {
        Canvas: "it inherits NSCoding from UIView",
        Entity: "it inherits from NSManagedObject, so a data model may name it",
        ForSwift: "Swift code in Sdk@swift.o looks it up by name",
        InArray: "its name is a string in Sdk@classes.o",
        InNib: "the resource Main.nib names it",
        InPlist: "the resource Info.plist names it",
        Late: "it adopts NSCoding",
        Screen: "the resource Screen~ipad.nib names it",
        Spelled: "its name is a string in Sdk@classes.o",
        Stored: "it adopts NSCoding",
        StoredChild: "it inherits NSCoding from Stored",
        SwiftPeer: "Swift code in Sdk@swift.o looks it up by name",
        Typed: "its name is a string in Sdk@classes.o",
      },
    });
    expect(await definedGlobals(output)).toEqual(
      expect.arrayContaining(["_OBJC_CLASS_$_ACMEStored", "_OBJC_CLASS_$_SDKClient"]),
    );
    expect(messages(report, "objc-names-visible").map(({ severity, reason }) => `${severity}: ${reason}`)).toEqual([
      expect.stringMatching(/^note: these hidden classes .*: Canvas \(it inherits NSCoding from UIView\), /),
      expect.stringMatching(
        /^note: these hidden protocols .*: Looked \(.*\), OfLooked \(.*\), RCTBridgeModule \(.*\), SKProductsRequestDelegate \([^,]*$/,
      ),
      expect.stringMatching(/^note: these categories .*: NSObject\(Extras\)$/),
    ]);
    expect(messages(report, "objc-names-visible")[0].briefReason).toMatch(
      /: Canvas, Entity, ForSwift, InArray, InNib and 8 more \(-v lists all\)$/,
    );
    expect(await readFile(map, "utf8")).toMatch(/^class +ACMEPlain +Plain$[^]*^class +Stored +it adopts NSCoding$/m);
  });

  test("what lies loose in an xcframework counts too, and the depfile lists all that was searched", async () => {
    const xcframework = dir.path("Sdk.xcframework");
    await merge({ inputs: [library], output: xcframework });
    const loose = await dir.write("Sdk.xcframework/Sdk.bundle/Classes.json", '["Plain"]');
    const [output, depfile] = [dir.path("libmerged.a"), dir.path("merged.d")];
    const report = await merge({ ...OPTIONS, inputs: [xcframework], output, depfile });
    expect(namesOf(report, "class").left.Plain).toBe("the resource Sdk.bundle/Classes.json names it");
    expect(await readFile(depfile, "utf8")).toContain(loose);

    await merge({ ...OPTIONS, inputs: [await framework()], output, depfile });
    expect((await readFile(depfile, "utf8")).match(/(?<=Sdk\.framework\/).*(?=:$)/gm)?.sort()).toEqual([
      "Info.plist",
      "Main.nib",
      "Screen~ipad.nib",
      "Sdk",
    ]);
  });

  test("a protocol is renamed only if it is the library's alone", async () => {
    const [foreign, api] = ["it belongs to the system or to another library", "the API uses it"];
    expect(namesOf(await reportWith({}), "protocol")).toEqual({
      renamed: ["DEPSource", "SKTrackerDelegate", "Sink"],
      left: {
        ...Object.fromEntries(
          [
            "NSCoding",
            "NSSecureCoding",
            "NSCopying",
            "UITableViewDelegate",
            "CLLocationManagerDelegate",
            "FlutterPlugin",
          ].map((name) => [name, foreign]),
        ),
        ...Object.fromEntries(["SDKDelegate", "OfBase", "Inherited", "InProperty"].map((name) => [name, api])),
        RCTBridgeModule: "its prefix may be another library's",
        SKProductsRequestDelegate: "its prefix may be another library's",
        Unadopted: "no class of the library adopts it, so those of the app may",
        Looked: "its name is a string in libsdk.a@protocols.o",
        OfLooked: "Looked inherits from it, and stays",
      },
    });
  });

  test("--rename-class overrides all but Swift's lookups, and warns of a string that cannot grow", async () => {
    const { output, report } = await merged(dir, [library], { ...OPTIONS, renameClasses: ["."] });
    expect((await readFile(output, "latin1")).match(/@"\w*Typed"/g)).toEqual(['@"ACMETyped"']);
    expect(Object.keys(namesOf(report, "class").left)).toEqual(["ForSwift", "SwiftPeer"]);
    expect(namesOf(report, "protocol").renamed).toEqual([
      "DEPSource",
      "Looked",
      "OfLooked",
      "SKTrackerDelegate",
      "Sink",
    ]);
    expect(messages(report, "objc-old-name-in-use")).toMatchObject([
      { severity: "warning", reason: expect.stringMatching(/: "InArray" \(libsdk.a@classes.o\)$/) },
    ]);
  });

  test("--rename-selector leaves what others send or answer, and warns of keys, resources and the API", async () => {
    const options = { ...OPTIONS, renameSelectors: ["(?i)dep_|^load$"], resources: resources.slice(0, 1) };
    const report = await merge({ ...options, inputs: [library], output: dir.path("Out.framework") });
    expect(namesOf(report, "selector")).toEqual({
      renamed: ["dep_first", "dep_public", "dep_tap:", "setDep_key:"],
      left: {
        dep_copy: "the protocol NSCopying declares it",
        dep_elsewhere: "no method of the library has it",
        load: "the system sends it",
      },
    });
    expect(namesOf(report, "category").left).toEqual({});
    expect(messages(report, "objc-old-name-in-use").map(({ reason }) => reason.replace(/.*?: /, ""))).toEqual([
      '"dep_key" (libsdk.a@categories.o), "dep_tap:" (Main.nib)',
      "dep_public (SDKClient)",
    ]);
  });

  test("a pattern that matches nothing is a warning", async () => {
    const report = await reportWith({ renameClasses: ["SDKClient"], renameSelectors: ["^nothing$"] });
    expect(messages(report, "unmatched-pattern").map(({ place }) => place)).toEqual([
      "--rename-class 'SDKClient'",
      "--rename-selector '^nothing$'",
    ]);
  });
});

test("a class that Swift defines is left, unless it is named; then its module gets the prefix", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const source = String.raw`__asm__(".section __TEXT,__cstring,cstring_literals\n l_name: .asciz \"_TtC3Dep6Plugin\"\n"
    ".section __DATA,__objc_const\n .p2align 3\n _read_only: .quad 0, 0, 0, l_name, 0, 0, 0, 0, 0\n"
    ".section __DATA,__objc_data\n .p2align 3\n _class: .quad 0, 0, 0, 0, _read_only + 2\n"
    ".section __DATA,__objc_classlist,regular,no_dead_strip\n .p2align 3\n .quad _class\n .text");
    int api;`;
  const inputs = [await dir.library("libswift.a", source)];
  const { report } = await merged(dir, inputs, { keep: ["^api"], prefix: "ACME" });
  expect(namesOf(report, "class").left).toEqual({ _TtC3Dep6Plugin: "Swift defines it" });
  const { output } = await merged(dir, inputs, { keep: ["^api"], prefix: "ACME", renameClasses: ["^Dep\\.Plugin$"] });
  expect((await readFile(output, "latin1")).match(/_TtC\w+/g)).toEqual(["_TtC7ACMEDep6Plugin"]);
});

test("a new selector that the library already has is an error", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const inputs = [
    await dir.library("libsdk.a", objc(IMPORT + defined("Logger", undefined, "- (void)log {}\n- (void)ACMElog {}"))),
  ];
  await expect(
    merge({ prefix: "ACME", renameSelectors: ["^log$"], inputs, output: dir.path("libmerged.a") }),
  ).rejects.toMatchObject({
    code: "name-collision",
    reason: 'with the prefix ACME, the selector "log" would become "ACMElog", which the library already uses',
  });
});

test("the classes of 32-bit macOS are left, and said to be", async () => {
  const dir = await scratchDir(appleTarget("i386-apple-macos10.13"));
  const inputs = [await dir.library("libsdk.a", objc(`${IMPORT}${defined("Logger")} int api;`))];
  const report = await merge({ keep: ["^api"], prefix: "ACME", inputs, output: dir.path("libmerged.a") });
  expect(namesOf(report, "class").left).toEqual({ Logger: "it is built for the runtime of 32-bit macOS" });
});

test.each([
  { name: "TSBackgroundFetch", find: async () => frameworkBinary(await backgroundFetchXcframework()), atLeast: 1 },
  { name: "WeChat's SDK", find: weChatLibrary, atLeast: 80 },
])("$name links beside its renamed copy, with no class twice but those in the report", async ({ find, atLeast }) => {
  const dir = await scratchDir(appleTarget("arm64-apple-ios15"));
  const original = dir.path("liboriginal.a");
  await merge({ inputs: [await find()], architectures: ["arm64"], output: original });
  const { output, report } = await merged(dir, [original], { prefix: "ACME" });
  const flags = ["-dylib", "-all_load", "-undefined", "dynamic_lookup", "-w"];
  const classes = await runtimeClasses((await dir.link([original, output], "int app;", { flags })).path);

  const { renamed, left } = namesOf(report, "class");
  expect(renamed.length).toBeGreaterThanOrEqual(atLeast);
  const expected = [
    ...renamed.flatMap((name) => [name, `ACME${name}`]),
    ...Object.keys(left).flatMap((name) => [name, name]),
  ];
  expect(classes).toEqual(expected.sort());
});
