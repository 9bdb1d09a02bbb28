// Lists long enough for the indexes to take over. bench/growth.ts has their cost; these tests hold their results.
import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { FragmentFilter } from "../../src/patterns/fragment-filter.js";
import { compileGlob } from "../../src/patterns/name-glob.js";
import { NameIndex } from "../../src/patterns/name-index.js";
import { wildcardMatcher } from "../../src/patterns/name-matchers.js";
import { SubstringIndex } from "../../src/patterns/substring-index.js";
import { shell, SILENT, withLibrary } from "../faults/shell.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { definedGlobals, symbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const COUNT = 1500;
const numbers = Array.from({ length: COUNT }, (_, i) => String(i).padStart(5, "0"));
const listed = numbers.filter((_, i) => i % 3 !== 0).reverse();

const dir = await scratchDir(compileOnlyTarget("x86_64-linux-gnu"), afterAll);
const source = c("static int step(void) { return 1; } int f_NNNNN(void) { return step(); }", [
  "-O0",
  "-ffunction-sections",
]);
const template = await readFile(await dir.object("template.o", source), "latin1");

/** One object, copied with a name of its own for each member's function. */
function library(name: string, memberName: (n: string) => string) {
  const size = String(template.length);
  const members = numbers.map(
    (n) => `${`${memberName(n)}/`.padEnd(48)}${size.padEnd(10)}\`\n${template.replaceAll("NNNNN", n)}`,
  );
  return dir.write(name, Buffer.from(`!<arch>\n${members.join("")}`, "latin1"));
}
const distinct = await library("libdistinct.a", (n) => `m${n}.o`);
const namesakes = await library("libnamesakes.a", () => "util.o");
const output = dir.path("out.a");
const list = (line: (n: string) => string, around = "LINES") =>
  dir.write("list", around.replace("LINES", listed.map(line).join("\n")));

/** The numbers of the functions, as they lie in a program. */
async function layout() {
  await runTool("ld.lld", ["-shared", "--whole-archive", output, "-o", dir.path("out.so")]);
  return (await symbols(dir.path("out.so"), ["--numeric-sort"])).flatMap(
    ({ name }) => /^f_(\d+)$/.exec(name)?.[1] ?? [],
  );
}

test.each([
  ["orderFile", namesakes, (n: string) => `libnamesakes.a@util.o#${Number(n) + 1}`, undefined],
  ["orderFile", namesakes, (n: string) => `*@u*.o#${Number(n) + 1}`, undefined],
  ["orderFile", distinct, (n: string) => `*${n}*`, undefined],
  ["orderFile", distinct, (n: string) => `lib*@*${n}*`, undefined],
  ["symbolOrderFile", distinct, (n: string) => `m${n}.o:step\nf_${n}`, undefined],
  ["symbolOrderFile", distinct, (n: string) => `step\nlibdistinct.a(m${n}.o):f_${n}`, undefined],
  ["sectionOrderFile", distinct, (n: string) => `*_${n}*`, undefined],
  ["sectionOrderFile", distinct, (n: string) => `*:*${n}.o(.text.*)`, ".text : { LINES }"],
])("%s %#: each of a thousand lines places its own function", async (option, input, line, around) => {
  const report = await merge({
    inputs: [input],
    output,
    allLoad: true,
    prelink: true,
    [option]: await list(line, around),
  });
  expect(report.diagnostics).toEqual([]);
  expect((await layout()).slice(0, listed.length)).toEqual(listed);
});

test("each of a thousand OBJ:NAME lines places the static function of its own member", async () => {
  await merge({ inputs: [distinct], output, allLoad: true, symbolOrderFile: await list((n) => `m${n}.o:step`) });
  await layout();
  const code = await runTool("llvm-objdump", ["-d", "--no-show-raw-insn", dir.path("out.so")]);
  const calls = [...code.matchAll(/<f_(\d+)>:[^]*?call\w*\s+(0x\w+)/g)].sort((a, b) => Number(a[2]) - Number(b[2]));
  expect(calls.map(([, n]) => n).slice(0, listed.length)).toEqual(listed);
});

test.each([
  ["exportedSymbolsLists", (n: string) => `*_${n}*`, undefined],
  ["exportedSymbolsLists", (n: string) => `f_*${n}`, undefined],
  ["versionScripts", (n: string) => `*f?${n}*;`, "{ global: LINES local: *; };"],
])("%s %#: each of a thousand wildcards keeps its own function", async (option, line, around) => {
  await merge({ inputs: [distinct], output, [option]: [await list(line, around)] });
  expect(await definedGlobals(output)).toEqual(listed.map((n) => `f_${n}`).sort());
});

const words = (pieces: string[]) =>
  fc.array(fc.string({ unit: fc.constantFrom(...pieces), minLength: 1, maxLength: 7 }), {
    minLength: 150,
    maxLength: 300,
    size: "max",
  });
const LETTERS = ["a", "b", "e", "abab", ".", "\u00e9", "e\u0301"];

test("neither index loses a name that a wildcard matches", () => {
  const property = fc.property(
    words(LETTERS),
    words([...LETTERS, "*", "*", "*", "?", "[ab]", "[!a]"]),
    (names, wildcards) => {
      const matchers = wildcards.map((text) => wildcardMatcher(`${text}*`, ""));
      const index = new SubstringIndex(names.length, (i) => names[i]);
      const filter = new FragmentFilter(matchers, ({ fragments }) => fragments!);
      for (const { test, fragments } of matchers) {
        const candidates = [...(index.candidates(fragments!) ?? names.keys())].map((i) => names[i]);
        expect(candidates.filter(test!)).toEqual(names.filter(test!));
      }
      for (const name of names) {
        const positions = (among: readonly (typeof matchers)[0][]) =>
          among.filter(({ test }) => test!(name)).map((matcher) => matchers.indexOf(matcher));
        expect(positions(filter.candidates(name)).sort()).toEqual(positions(matchers).sort());
      }
    },
  );
  fc.assert(property, { numRuns: 20 });
});

test("the index loses no name that a glob matches", () => {
  const plain = ["a", "b", "ab", ".", "/", "+", "$", "^", "@", "!", ","];
  const property = fc.property(
    words(plain),
    words([...plain, "*", "?", "[ab]", "{a,b}", "@(a|b)", "\\a"]),
    (names, globs) => {
      const index = new NameIndex(new Set(names), (name) => [name]);
      for (const glob of globs.map((text) => compileGlob(`${text.slice(0, 8)}*`)!)) {
        expect(index.matching(glob)).toEqual(index.names.filter((name) => glob.matches(name)));
      }
    },
  );
  fc.assert(property, { numRuns: 20 });
});

test.each([
  ["--order-file list", "liba.a@a.o", "\n"],
  ["--order-file list", "liba.a@a.o", "\r\n"],
  ["--exported-symbols-list list", "_sdk_open", "#\n"],
  ["--version-script list", "{ global: sdk_open; };", "\n"],
  ["@list", "--prelink", "\n"],
])("%s takes two million lines that say nothing in a heap of 64 MiB (%#)", async (args, last, blank) => {
  const small = await withLibrary();
  await small.write("list", blank.repeat(2_000_000) + last);
  expect(await shell(small, `"$NODE" --max-old-space-size=64 "$BIN" ${args} -o out.a liba.a`)).toEqual(SILENT);
});
