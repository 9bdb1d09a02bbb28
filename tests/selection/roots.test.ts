import { afterAll, expect, test } from "vitest";
import { OUTPUT, succeeds } from "../cli/command-line.js";
import { announcing, runApi } from "../order/announcing.js";
import { merged } from "../support/macho/merged.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, cxx, objc } from "../support/source.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const api = await dir.library("libapi.a", "int api(void) { return 1; }");
await dir.library("libplugins.a", { "a.o": announcing("a", "int a;"), "b.o": announcing("b", "int b;") });
const keep = ["^api$"];
const OBJC = `#import <objc/NSObject.h>
  int printf(const char *, ...);
  @interface Thing : NSObject
  @end
  @interface Thing (Answers)
  - (int)answer;
  @end
`;

async function runPlugins(...flags: string[]): Promise<{ printed: string; program: string }> {
  const printed = await succeeds(dir, ...flags, "libapi.a", "libplugins.a");
  return { printed, program: await runApi(dir, dir.path(OUTPUT)) };
}

function leftOutNote(members: string): string {
  return (
    `arweld: note: nothing needs these members, so they are left out with their static initializers: ${members}. ` +
    "To keep one, name it with --force-load or in the order file.\n"
  );
}

test("a member with an initializer and no global is a root", async () => {
  const { output } = await merged(dir, [api, await dir.library("libself.a", announcing("self"))], { keep });
  expect(await runApi(dir, output)).toBe("self 1");
});

test("so is one whose only globals are inline functions that nobody needs", async () => {
  const source = cxx(`extern "C" int printf(const char *, ...);
    template <class T> struct Registrar { Registrar() { printf("self "); } };
    static Registrar<int> registrar;`);
  const { output } = await merged(dir, [api, await dir.library("libself.a", source)], { keep });
  expect(await runApi(dir, output)).toBe("self 1");
});

test("a member that could be pulled, and is not, is left out with a note", async () => {
  const printed = leftOutNote("libplugins.a@a.o, libplugins.a@b.o");
  expect(await runPlugins("-k", "api")).toEqual({ printed, program: "1" });
});

test("--force-load makes a root", async () => {
  const printed = leftOutNote("libplugins.a@a.o");
  expect(await runPlugins("-k", "api", "--force-load", "libplug*@b.o")).toEqual({ printed, program: "b 1" });
});

test("--all-load makes every member a root", async () => {
  expect(await runPlugins("-k", "api", "--all-load")).toEqual({ printed: "", program: "a b 1" });
});

test("with nothing hidden, every definer of a global is a root", async () => {
  expect(await runPlugins("--prelink")).toEqual({ printed: "", program: "a b 1" });
});

test("--exclude outranks every root", async () => {
  const flags = ["-k", "api", "--all-load", "--force-load", "libplugins.a@*", "--exclude", "*@a.o"];
  expect(await runPlugins(...flags)).toEqual({ printed: "", program: "b 1" });
});

test.each(["--force-load", "--exclude"])("a glob of %s that matches nothing is a warning", async (option) => {
  expect(await succeeds(dir, "--prelink", option, "libapi.a@apl.o", "libapi.a")).toBe(
    `arweld: warning: ${option} 'libapi.a@apl.o': it matches no member; the nearest is "libapi.a@api.o". ` +
      "Write it as LIB@OBJ, or as LIB@* for a whole library.\n",
  );
});

test("a member that holds only a category is a root", async () => {
  const library = await dir.library("libthing.a", {
    "thing.o": objc(`${OBJC} @implementation Thing @end int api(void) { return [[[Thing alloc] init] answer]; }`),
    "answers.o": objc(`${OBJC} @implementation Thing (Answers) - (int)answer { return 42; } @end`),
  });
  expect(await runApi(dir, (await merged(dir, [library], { keep })).output)).toBe("42");
});

test("a class with +load is a root", async () => {
  const source = objc(`${OBJC} @implementation Thing + (void)load { printf("loaded "); } @end`);
  const { output } = await merged(dir, [api, await dir.library("libthing.a", source)], { keep });
  expect(await runApi(dir, output)).toBe("loaded 1");
});

test("a Swift conformance is a root, and its record survives dead stripping", async () => {
  const conformance = asm(`
    .section __TEXT,__const
    .globl _conformance
    .p2align 2
    _conformance: .long 7
    .section __TEXT,__swift5_proto,regular,no_dead_strip
    .p2align 2
    l_record: .long _conformance - l_record
    .subsections_via_symbols`);
  const { output } = await merged(dir, [api, await dir.library("libswift.a", conformance)], { keep });
  const program = await dir.link([output], "int api(void); int main(void) { api(); }", { flags: ["-dead_strip"] });
  expect(await sectionSizes(program.path)).toMatchObject({ "__TEXT,__swift5_proto": 4 });
});
