// Programs that run with renamed classes, protocols and selectors.
import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { helperLibrary, stubName } from "../macho/class-stub-library.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, printed } from "../support/macho/printed.js";
import { appleTarget, MACOS_ARM64, MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";
import { definedGlobals, undefinedSymbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";
import { fieldValues, runtimeClasses } from "./objc-metadata.js";

const RENAME = { ...KEEP_API, prefix: "ACME" };
const OBJC_FLAG = ["-ObjC"];

const HEADER = `#import <objc/NSObject.h>
  #include <stdio.h>
  @protocol NSCopying
  @end
  @class Logger;
  @protocol Sink <NSCopying>
  - (Logger *)forward:(id<Sink>)next;
  @end
  @interface Logger : NSObject <Sink>
  @property(assign) Logger<Sink> *parent;
  - (const char *)owner;
  @end
  @interface NSObject (Logging)
  - (const char *)tag;
  @end
  id api(void);`;

const logger = (owner: string, flags: readonly string[] = []) =>
  objc(
    `${HEADER}
    @implementation Logger { struct { id plain; int Logger; Logger *typed; } fields; }
    - (const char *)owner { return "${owner}"; }
    - (Logger *)forward:(id<Sink>)next { return self; }
    @end
    @implementation NSObject (Logging)
    - (const char *)tag { return "${owner}"; }
    @end`,
    flags,
  );

const REPORT = `printf("%s %s %s %s %d|", class_getName([Logger class]), [[Logger new] owner], [[NSObject new] tag],
  protocol_getName(@protocol(Sink)), class_conformsToProtocol([Logger class], @protocol(Sink)));`;

const sdk = (flags: readonly string[] = []) => ({
  "api.o": objc(`${HEADER} id api(void) { ${REPORT} return [Logger new]; }`, flags),
  "logger.o": logger("sdk", flags),
});

const APP = objc(`${logger("app").text}
  int main(void) {
    Class theirs = object_getClass(api());
    ${REPORT}
    printf("%d %d %d", objc_getClass("Logger") == [Logger class],
      class_conformsToProtocol(theirs, @protocol(Sink)), class_conformsToProtocol(theirs, @protocol(NSCopying)));
  }`);
const EACH_ITS_OWN = "ACMELogger sdk sdk ACMESink 1|Logger app app Sink 1|1 0 1";

describe.each(MACOS_TARGETS)("Objective-C names for $arch", (target) => {
  test.each([
    { mode: "rename", options: {} },
    { mode: "prelink", options: { prelink: true, deadStrip: true } },
  ])("in $mode mode, an SDK and an app each call their own Logger and category", async ({ mode, options }) => {
    const dir = await scratchDir(target);
    const library = await dir.library("libsdk.a", sdk(["-g"]));
    const { output, report } = await merged(dir, [library], { ...RENAME, ...options, renameSelectors: ["^tag$"] });
    expect(report).toMatchObject({ mode, diagnostics: [] });
    expect(await printed(dir, [output], APP, OBJC_FLAG)).toBe(EACH_ITS_OWN);
  });

  test("a subclass in another member conforms through a protocol that it shares with the app", async () => {
    const dir = await scratchDir(target);
    const child = (name: string) => `${HEADER}
      @protocol Root @end @protocol Looked <Root> @end
      @interface Child : Logger <Looked> @end
      @implementation Child - (const char *)owner { return [super owner]; } @end
      id ${name}(void) {
        printf("%s %d %s|", [[Child new] owner], class_conformsToProtocol([Child class], @protocol(Root)), "Looked");
        return nil;
      }`;
    const library = await dir.library("libsdk.a", { "child.o": objc(child("api")), "logger.o": logger("sdk") });
    const { output } = await merged(dir, [library], RENAME);
    const app = objc(
      `${child("own")} @implementation Logger - (const char *)owner { return "app"; } @end
      int main(void) { api(); own(); }`,
      ["-w"],
    );
    expect(await printed(dir, [output], app)).toBe("sdk 1 Looked|app 1 Looked|");
  });

  test("--rename-class takes along C strings and CFStrings, and no other use of their bytes", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libsdk.a", {
      "logger.o": logger("sdk"),
      "api.o": objc(
        `${HEADER}
        const char *names[] = { "before", "Logger", "Logger.log" };
        id api(void) {
          const struct { void *isa; int flags; const char *text; long length; } *constant = (void *)@"Logger";
          printf("%d %s %s %s %s %ld", objc_getClass("Logger") == [Logger class], names[0], names[1], names[2], constant->text, constant->length);
          return nil;
        }`,
        ["-g"],
      ),
    });
    const { output } = await merged(dir, [library], { ...RENAME, renameClasses: ["^Logger$"] });
    const main = "void *api(void); int main(void) { api(); }";
    expect(await printed(dir, [output], main)).toBe("1 before ACMELogger Logger.log ACMELogger 10");
  });
});

test("types and attributes follow, and an ivar keeps a name that it shares with a selector", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const library = await dir.library("libsdk.a", {
    ...sdk(),
    "shapes.o": objc(
      `${HEADER}
      @interface Shapes : NSObject { int level; }
      @property(readonly, getter=isOpen) int open;
      @property(class, readonly) Logger *shared;
      @end
      @implementation Shapes
      - (int)level { return level; }
      + (Logger *)shared { return nil; }
      @end
      void *api_block(void) { return ^(Logger *logger, id<Sink> sink) {}; }
      id api_shapes(void) { return [Shapes new]; }`,
      ["-fblocks"],
    ),
  });
  const { output } = await merged(dir, [library], {
    ...RENAME,
    renameSelectors: ["^(level|isOpen|parent|setParent:|tag)$"],
  });
  const { path } = await dir.link([output], "int app;", {
    flags: ["-dylib", "-all_load", "-undefined", "dynamic_lookup", "-w"],
  });
  expect(await fieldValues(path, "type")).toEqual(
    expect.arrayContaining(['@"ACMELogger<ACMESink>"', '{?="plain"@"Logger"i"typed"@"ACMELogger"}']),
  );
  expect(await fieldValues(path, "attributes")).toEqual([
    'T@"ACMELogger",R',
    'T@"ACMELogger<ACMESink>",GACMEparent,SsetACMEparent:,V_parent',
    "Ti,R,GACMEisOpen,V_open",
  ]);
  expect(await fieldValues(path, "name")).toEqual(expect.arrayContaining(["level", "ACMElevel", "parent"]));
  const strings = (await readFile(output, "latin1")).split("\0");
  expect(strings).toContain('@"ACMELogger"24@0:8@"<ACMESink>"16');
  expect(strings).toContain('v24@?0@"ACMELogger"8@"<ACMESink>"16');
  expect(strings.filter((text) => /^(Logger|Sink|isOpen|tag|[^_]*@"<Sink>".*)$/.test(text))).toEqual([]);
});

test("a selector changes in stubs, in a relative method list and in the literal that is looked up", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const library = await dir.library("libsdk.a", {
    "api.o": `int answer(void *, void *) __asm__("_objc_msgSend$answer");
      void *sel_registerName(const char *); const char *sel_getName(void *); int printf(const char *, ...);
      extern char small __asm__("_OBJC_CLASS_$_Small");
      int main(void) { printf("%d %s", answer(&small, 0), sel_getName(sel_registerName("answer"))); }`,
    "small.o": objc(String.raw`#import <objc/NSObject.h>
      @interface Small : NSObject
      @end
      @implementation Small
      @end
      __attribute__((used)) static int implementation(void) { return 42; }
      __asm__(".section __TEXT,__objc_methname,cstring_literals\n l_name: .asciz \"answer\"\n"
        ".section __TEXT,__objc_methtype,cstring_literals\n l_other: .asciz \"v\"\n l_types: .asciz \"@\\\"Small\\\"16@0:8\"\n"
        ".section __DATA,__objc_selrefs,literal_pointers,no_dead_strip\n .p2align 3\n l_reference: .quad l_name\n"
        ".section __TEXT,__objc_methlist\n .p2align 2\n _list: .long 0x8000000c, 1, l_reference - ., l_types - ., _implementation - .\n"
        ".section __DATA,__objc_const\n .p2align 3\n _category: .quad l_other, _OBJC_CLASS_$_Small, 0, _list, 0, 0, 0, 0\n"
        ".section __DATA,__objc_catlist,regular,no_dead_strip\n .p2align 3\n .quad _category\n");`),
  });
  const { output } = await merged(dir, [library], { keep: ["^main$"], prefix: "ACME", renameSelectors: ["^answer$"] });
  expect(await undefinedSymbols(output)).toContain("_objc_msgSend$ACMEanswer");
  const program = await dir.link([output], "int unused;");
  expect(await program.run()).toBe("42 ACMEanswer");
  expect(await readFile(program.path, "latin1")).toContain('@"ACMESmall"16@0:8');
});

test("a class stub follows its class and its selector", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const inputs = [await helperLibrary(dir)];
  const options = { ...RENAME, renameSelectors: ["^twice:$"] };
  const apart = await merged(dir, inputs, options);
  expect((await undefinedSymbols(apart.output)).filter((name) => name.startsWith("_objc_msgSend"))).toEqual([
    stubName("ACMEtwice:", "ACMEHelper"),
    stubName("answer", "ACMEHelper"),
    stubName("answer", "ACMEOther"),
  ]);
  const { output } = await merged(dir, inputs, { ...options, prelink: true });
  const main = '#include <stdio.h>\nint api(void); int main(void) { printf("%d", api()); }';
  expect(await (await dir.link([output], main)).run()).toBe("4295");
});

test("the local classes of a library that was prelinked before are renamed too, but not by stripping alone", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const first = await merged(dir, [await dir.library("libsdk.a", sdk())], { ...KEEP_API, output: "libfirst.a" });
  const { output } = await merged(dir, [first.output], { ...RENAME, renameSelectors: ["^tag$"], stripNames: true });
  expect(await printed(dir, [output], APP)).toBe(EACH_ITS_OWN);

  const named = await merged(dir, [first.output], { prefix: "ACME", output: "libnamed.a" });
  expect(await readFile(named.output, "latin1")).toMatch(/\0_OBJC_CLASS_\$_ACMELogger\.\d+\0/);
  const stripped = await merged(dir, [first.output], { stripDebug: true, prelink: false, output: "libstripped.a" });
  expect(stripped.report.diagnostics).toEqual([]);
  expect(await readFile(stripped.output, "latin1")).toContain("\0Logger\0");
});

const SPELLED = "@interface Spelled : NSObject @end";

test("with no hiding option, sources reach the classes and protocols through the header", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const prefixHeader = dir.path("acme.h");
  // These two classes are left, and the second has a protocol of its name.
  const left = objc(`${HEADER} ${SPELLED} @implementation Spelled @end
    @protocol Both @end @interface Both : NSObject <Both> @end @implementation Both @end
    const char *names[] = { "Spelled", "Both" };`);
  const library = await dir.library("libsdk.a", { ...sdk(), "left.o": left });
  const { output, report } = await merged(dir, [library], { prefix: "ACME", prefixHeader });
  expect(report.diagnostics.at(-1)).toMatchObject({
    code: "prefix-header-incomplete",
    reason: expect.stringMatching(/: Both$/),
  });
  expect(await definedGlobals(output)).toEqual(
    expect.arrayContaining(["_OBJC_CLASS_$_ACMELogger", "__OBJC_PROTOCOL_$_NSCopying"]),
  );
  const main = objc(`#include "${prefixHeader}"\n${HEADER} ${SPELLED}
    int main(void) { ${REPORT} printf("%s", class_getName([Spelled class])); }`);
  expect(await (await dir.link([output], main)).run()).toBe("ACMELogger sdk sdk ACMESink 1|Spelled");
});

test.each(["arm64e-apple-ios15", "arm64_32-apple-watchos8"])(
  "for %s, no metadata keeps an old name, not even the type that @catch uses",
  async (triple) => {
    const dir = await scratchDir(appleTarget(triple));
    const source = `${logger("sdk").text} id api(void) { @try { [Logger new]; } @catch (Logger *thrown) { return thrown; } return nil; }`;
    const { output } = await merged(dir, [await dir.library("libsdk.a", objc(source, ["-fobjc-exceptions"]))], RENAME);
    expect(await definedGlobals(output)).toContain("_OBJC_EHTYPE_$_ACMELogger");
    const names = await runTool("llvm-objdump", ["--macho", "--section=__TEXT,__objc_classname", output]);
    expect(names.match(/\w*(?:Logger|Sink)$/gm)?.sort()).toEqual(["ACMELogger", "ACMESink"]);
  },
);

const LITERALS = `__attribute__((objc_root_class)) @interface Logger @end @implementation Logger @end
  char far[100000] = { 1 };
  const char *api_other(void) { return "other"; }
  const char *api_name(void) { return "Logger"; }`;

// The code adds a constant to its program counter, which is so many bytes beyond the instruction that reads it.
const ARM_SUM = /movw\tr0, #(?<low>\w+).*\n.*movt\tr0, #(?<high>\w+).*\n *(?<at>\w+):.*add\tr0, pc/g;
const I386_SUM = /(?<at>\w+):.*popl\t%eax\n.*leal\t(?<low>\w+)\(%eax\)/g;

test.each([
  { triple: "armv7-apple-ios9", flag: "-mthumb", sum: ARM_SUM, beyond: 4 },
  { triple: "armv7-apple-ios9", flag: "-marm", sum: ARM_SUM, beyond: 8 },
  { triple: "i386-apple-ios9-simulator", flag: "-fPIC", sum: I386_SUM, beyond: 0 },
])("for $triple with $flag, metadata and code lead to the new strings", async ({ triple, flag, sum, beyond }) => {
  const dir = await scratchDir(appleTarget(triple));
  const [inputs, output] = [[await dir.library("libsdk.a", objc(LITERALS, ["-O1", flag]))], dir.path("libmerged.a")];
  await merge({ ...RENAME, renameClasses: ["Logger"], inputs, output });
  expect(await runtimeClasses(output)).toEqual(["ACMELogger"]);

  const code = await runTool("llvm-objdump", ["-d", `--triple=${flag === "-mthumb" ? "thumbv7" : triple}`, output]);
  const strings = await runTool("llvm-objdump", ["--macho", "--section=__TEXT,__cstring", output]);
  const returned = [...code.matchAll(sum)].map(({ groups: { low, high = "0", at } = {} }) => {
    const address = Number(low) + 0x10000 * Number(high) + parseInt(at, 16) + beyond;
    return new RegExp(`^0*${address.toString(16)}  (.*)`, "m").exec(strings)?.[1];
  });
  expect(returned).toEqual(["other", "ACMELogger"]);
});
