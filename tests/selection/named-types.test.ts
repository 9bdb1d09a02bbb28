import { readFile } from "node:fs/promises";
import { afterAll, describe, expect, test } from "vitest";
import { OUTPUT, succeeds } from "../cli/command-line.js";
import { runApi } from "../order/announcing.js";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { merged } from "../support/macho/merged.js";
import { appleTarget, MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, objc } from "../support/source.js";
import { codesOf, placesIn, reasonOf, whyMerged } from "./reports.js";

const options = { keep: ["^api$"], explain: true };
const HEADER = `#import <objc/NSObject.h>
  Class objc_getClass(const char *);
  @protocol Valued
  + (int)value;
  @end
`;
const classNamed = (name: string, value = "1", attribute = "") =>
  objc(`${HEADER} ${attribute} @interface ${name} : NSObject @end
    @implementation ${name} + (int)value { return ${value}; } @end`);
const valueOf = (name: string) => `[(Class<Valued>)objc_getClass("${name}") value]`;
const API = "int api(void) { return 1; }";
const spelling = (text: string) => `const char *api(void) { return "${text}"; }`;

const dir = await scratchDir(MACOS_X86_64, afterAll);
const merging = async (members, more = {}) =>
  merged(dir, [await dir.library("lib.a", members)], { ...options, ...more });

test.each(MACOS_TARGETS)("on $triple a class whose name is spelled is a root, and so on from there", async (target) => {
  const dir = await scratchDir(target);
  const library = await dir.library("lib.a", {
    "inner.o": classNamed("Inner", "41"),
    "plugin.o": classNamed("Plugin", `1 + ${valueOf("Inner")}`),
    "api.o": objc(`${HEADER} int api(void) { return ${valueOf("Plugin")}; }`),
    "unused.o": classNamed("Plug", valueOf("Other")),
    "other.o": classNamed("Other"),
  });
  const { output, report } = await merged(dir, [library], { ...options, map: dir.path("out.map") });
  expect(await runApi(dir, output)).toBe("42");
  expect(await readFile(dir.path("out.map"), "utf8")).toContain(
    "lib.a@inner.o  root: defines Inner, whose name lib.a@plugin.o spells",
  );
  expect(reasonOf(report, "lookup-targets-left-out")).toMatch(/: lib.a@unused.o \(Plug\), lib.a@other.o \(Other\)$/);
});

test.each([
  ["a CFString", "Plugin", objc('void *api(void) { return @"Plugin"; }')],
  ["a CFString that is not ASCII", "Größe", objc('void *api(void) { return @"Größe"; }')],
  ["an array", "Plugin", 'static char name[] = "Plugin"; char *api(void) { return name; }'],
  ["Swift's mangling", "Plugin", spelling("So6PluginC")],
  [
    "a Swift type reference",
    "Plugin",
    `${API} __asm(".section __TEXT,__swift5_typeref\\n.asciz \\"SaySo6PluginCG\\"");`,
  ],
])("the name may be in %s", async (_, name, api) => {
  const { report } = await merging({ "api.o": api, "plugin.o": classNamed(name) });
  expect(whyMerged(report, "plugin.o")).toMatchObject({ reason: "named-type", name, neededBy: "lib.a@api.o" });
});

test.each(["Sdk.Plugin", "_TtC3Sdk6Plugin"])("a class is found by its runtime name, spelled %s", async (text) => {
  const plugin = classNamed("Symbol", "1", '__attribute__((objc_runtime_name("_TtC3Sdk6Plugin")))');
  const { report } = await merging({ "api.o": spelling(text), "plugin.o": plugin });
  expect(whyMerged(report, "plugin.o")).toMatchObject({ reason: "named-type", name: "Sdk.Plugin" });
});

test("a selector is no literal, and a class that is merged already is not taken twice", async () => {
  const { report } = await merging({
    "api.o": objc(`${HEADER} @interface Twice : NSObject @end @implementation Twice - (void)Plugin {} @end
      ${spelling("Twice")}`),
    "plugin.o": classNamed("Plugin"),
    "twice.o": classNamed("Twice"),
  });
  expect(placesIn(report)).toEqual(["lib.a@api.o"]);
  expect(reasonOf(report, "lookup-targets-left-out")).toMatch(/: lib.a@plugin.o \(Plugin\)$/);
});

/** A struct `Sdk.Plugin` as swiftc describes it, with no symbol to tell its name. */
const SWIFT_STRUCT = asm(`
  .section __TEXT,__const
  l_module_name: .asciz "Sdk"
  l_type_name: .asciz "Plugin"
  .p2align 2
  l_module: .long 0, 0, l_module_name - .
  l_type: .long 0x51, l_module - ., l_type_name - .
  .section __TEXT,__swift5_types,regular,no_dead_strip
  .p2align 2
  l_record: .long l_type - l_record
  .subsections_via_symbols`);

test.each(MACOS_TARGETS)("on $triple a Swift type is found through its descriptor", async (target) => {
  const dir = await scratchDir(target);
  const library = await dir.library("lib.a", { "api.o": spelling("3Sdk6PluginV"), "type.o": SWIFT_STRUCT });
  const { report } = await merged(dir, [library], options);
  expect(whyMerged(report, "type.o")).toMatchObject({ reason: "named-type", name: "Sdk.Plugin" });
});

describe.each(BOTH_FORMATS)("$name", ({ target, merged, prefix }) => {
  test.each(["AsyncKit.Outer.AsyncStream", "$s8AsyncKit5OuterO0A6StreamC"])(
    "a Swift type is found as %s",
    async (text) => {
      const dir = await scratchDir(target);
      const symbol = `"${prefix}$s8AsyncKit5OuterO0A6StreamCMn"`;
      const list = prefix ? "__TEXT,__swift5_types" : 'swift5_type_metadata,"a"';
      const type = asm(`.data\n.globl ${symbol}\n${symbol}: .long 0\n.section ${list}\n.long 0`);
      const library = await dir.library("lib.a", { "api.o": spelling(text), "type.o": type });
      const { report } = await merged(dir, [library], options);
      expect(whyMerged(report, "type.o")).toMatchObject({ reason: "named-type", name: "AsyncKit.Outer.AsyncStream" });
    },
  );
});

test("a class stub pulls in its class", async () => {
  const call = asm('.globl _api\n_api: jmp "_objc_msgSendClass$value$_OBJC_CLASS_$_Plugin"\n.subsections_via_symbols');
  const { report } = await merging({ "api.o": call, "plugin.o": classNamed("Plugin") });
  expect(whyMerged(report, "plugin.o")).toMatchObject({ reason: "needed", symbol: "_OBJC_CLASS_$_Plugin" });
});

test("-ObjC takes each class's first definer and all Swift, and nothing else", async () => {
  const members = {
    "api.o": API,
    "plugin.o": classNamed("Plugin", "42"),
    "second.o": classNamed("Plugin", "2"),
    "swift.o": SWIFT_STRUCT,
    "unused.o": "int unused;",
  };
  const { report } = await merging(members, { objC: true });
  expect(placesIn(report)).toEqual(["lib.a@api.o", "lib.a@plugin.o", "lib.a@swift.o"]);
  expect(whyMerged(report, "plugin.o")).toMatchObject({ reason: "objc" });
  expect(codesOf(report)).toEqual(["objc-names-visible"]);

  await succeeds(dir, "-ObjC", "-k", "^api$", "lib.a");
  const main = objc(`${HEADER} int printf(const char *, ...); int main(void) { printf("%d", ${valueOf("Plugin")}); }`);
  expect(await (await dir.link([dir.path(OUTPUT)], main, { flags: ["-ObjC"] })).run()).toBe("42");
});

describe("what the runtime still sees", () => {
  const category = (owner: string) =>
    objc(`${HEADER} @interface Own : NSObject @end
      @interface ${owner} (Extras) @end @implementation ${owner} (Extras) - (void)extra {} @end`);

  test.each(["x86_64-apple-macos13", "arm64e-apple-ios15", "arm64_32-apple-watchos8"])(
    "on %s one note names hidden classes, and categories on classes from elsewhere",
    async (triple) => {
      const dir = await scratchDir(appleTarget(triple));
      const library = await dir.library("lib.a", {
        "own.o": classNamed("Own"),
        "reach.o": classNamed("Reach"),
        "ours.o": category("Own"),
        "theirs.o": category("NSObject"),
      });
      const { report } = await merged(dir, [library], { keep: ["Own$"], objC: true, fatalWarnings: true });
      expect(report.diagnostics).toMatchObject([{ code: "objc-names-visible", severity: "note" }]);
      expect(report.diagnostics[0].reason).toMatch(/their names: Reach; and .* gets: NSObject\(Extras\)$/);
    },
  );

  test("nothing is said if every class is kept, or nothing is hidden", async () => {
    const own = { "own.o": classNamed("Own"), "ours.o": category("Own") };
    expect((await merging(own, { keep: ["Own$"] })).report.diagnostics).toEqual([]);
    const all = { ...own, "theirs.o": category("NSObject") };
    expect((await merging(all, { keep: [], prelink: true })).report.diagnostics).toEqual([]);
  });

  test.each([
    [["^api$"], ""],
    [["^api$", "Own$"], "loaded"],
  ])("keeping %j, it says whether an app's -ObjC still loads the library", async (keep, printed) => {
    const loading = objc(`${HEADER} int printf(const char *, ...);
      @interface Hook : NSObject @end @implementation Hook + (void)load { printf("loaded"); } @end`);
    const { output, report } = await merging({ "a.o": API, "hook.o": loading, "own.o": classNamed("Own") }, { keep });
    expect(await (await dir.link([output], "int main(void) {}", { flags: ["-ObjC"] })).run()).toBe(printed);
    const { remedy } = report.diagnostics.find(({ code }) => code === "objc-names-visible")!;
    expect(remedy.includes("-ObjC does not load")).toBe(printed === "");
  });
});
