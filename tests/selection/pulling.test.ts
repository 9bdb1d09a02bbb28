import { afterAll, expect, test } from "vitest";
import { expectError, OUTPUT, succeeds } from "../cli/command-line.js";
import { announcing, runApi } from "../order/announcing.js";
import { merged } from "../support/macho/merged.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { undefinedSymbols } from "../support/symbols.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const api = await dir.library("libapi.a", "int f(void); int api(void) { return f(); }");
const one = await dir.library("libone.a", "int f(void) { return 1; }");
const two = await dir.library("libtwo.a", "int f(void) { return 2; }");
const lto = await dir.library("liblto.a", c("int f(void) { return 3; }", ["-flto"]));
const keep = ["^api$"];
const DUPLICATE_REMEDY = "Leave one out with --exclude, or let the first win with --allow-multiple-definition.";

async function resultOf(inputs: string[]): Promise<string> {
  return runApi(dir, (await merged(dir, inputs, { keep })).output);
}

test("references are followed back and forth between libraries, and the rest stays out", async () => {
  const inputs = [
    await dir.library("libx.a", {
      "h.o": "int h(void) { return 40; }",
      "f.o": "int g(void); int f(void) { return g(); }",
    }),
    await dir.library("liby.a", {
      "g.o": "int h(void); int g(void) { return h() + 2; }",
      "spare.o": "int missing(void); int spare(void) { return missing(); }",
    }),
    api,
  ];
  const { output, report } = await merged(dir, inputs, { keep });
  expect(report.slices[0].leftOut).toEqual(["liby.a@spare.o"]);
  expect(await undefinedSymbols(output)).toEqual([]);
  expect(await runApi(dir, output)).toBe("42");
});

test("the first library that defines a name supplies it", async () => {
  expect(await resultOf([api, one, two])).toBe("1");
  expect(await resultOf([two, api, one])).toBe("2");
});

test("a thread-local reference pulls its definition", async () => {
  const library = await dir.library("libtls.a", {
    "api.o": "extern _Thread_local int value; int api(void) { return value; }",
    "value.o": "_Thread_local int value = 42;",
  });
  expect(await resultOf([library])).toBe("42");
});

test("a kept name pulls its strong definition, past a weak default", async () => {
  const weak = await dir.library("libweak.a", "__attribute__((weak)) int api(void) { return 0; }");
  expect(await resultOf([weak, api, two])).toBe("2");
});

test("an object that two libraries bundle is merged once", async () => {
  const file = await dir.object("dep.o", announcing("dep", "int f(void) { return 1; }"));
  const copies = [await dir.archive("libp.a", [file]), await dir.library("libq.a", { "renamed.o": { file } })];
  const { output } = await merged(dir, [api, ...copies], { keep, allLoad: true });
  expect(await runApi(dir, output)).toBe("dep 1");
});

test("--all-load makes alternatives collide", async () => {
  const reason = 'libtwo.a@two.o: "_f" is already defined in libone.a@one.o, and neither definition is weak';
  await expectError(dir, ["-k", "api", "--all-load", api, one, two], `${reason}. ${DUPLICATE_REMEDY}`);
});

test("two needed members with one strong name collide", async () => {
  await dir.library("libboth.a", { "a.o": "int g = 1, h = 1, api_a;", "b.o": "int g = 2, h = 2, api_b;" });
  const reason = 'libboth.a@b.o: "_g" is already defined in libboth.a@a.o, and neither definition is weak';
  await expectError(dir, ["-k", "api", "libboth.a"], `${reason} (also defined twice: _h). ${DUPLICATE_REMEDY}`);
});

test.each([
  ["--allow-multiple-definition", "2"],
  ["--exclude=libtwo.a@*", "1"],
])("%s settles a collision", async (remedy, result) => {
  await succeeds(dir, "-k", "api", "--all-load", remedy, api, two, one);
  expect(await runApi(dir, dir.path(OUTPUT))).toBe(result);
});

test("bitcode that is not needed does no harm", async () => {
  expect(await resultOf([api, one, lto])).toBe("1");
});

test("bitcode that is needed is refused by name with --linker builtin", async () => {
  await expectError(
    dir,
    ["-k", "api", "--linker", "builtin", api, lto, one],
    "liblto.a@lto.o: the member is needed, but it is LLVM bitcode, which the built-in linker cannot link. " +
      "Drop --linker builtin, build it as a native object (without -flto), leave it out with --exclude, or repack: pass --no-prelink, without --prelink, --prefix or the options that hide, strip or lay out symbols.",
  );
});
