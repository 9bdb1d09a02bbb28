import { readFile } from "node:fs/promises";
import { afterAll, describe, expect, test } from "vitest";
import { partialLink } from "../support/elf/binutils.js";
import { linkWithEach } from "../support/elf/every-linker.js";
import { MACHINES } from "../support/elf/machines.js";
import { merged } from "../support/elf/merged.js";
import { sourceLines } from "../support/elf/source-lines.js";
import { linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";

const HEADER = `extern "C" int printf(const char *, ...);
  inline int next() { static int n; return ++n; }
  inline thread_local int depth = 10;
  inline int risky(int n) { if (n) throw n; return 0; }`;
const member = (name: string) =>
  cxx(
    `#include "shared.h"
    static int ready = printf("${name} ");
    extern "C" int api_${name}() { try { return risky(next()); } catch (int n) { return n + ++depth; } }`,
    ["-g", "-ffunction-sections"],
  );
const APP = `int printf(const char *, ...), api_a(void), api_b(void), api_c(void);
  int main(void) { int a = api_a(), b = api_b(), c = api_c(); printf("%d %d %d", a, b, c); }`;
const keep = ["^api_"];

describe.each(["x86_64", "arm", "riscv64"] as const)("on %s", async (arch) => {
  const dir = await scratchDir(linuxTarget(arch, { compiler: "gcc" }), afterAll);
  await dir.write("shared.h", HEADER);
  const [a, b, c] = await Promise.all(["a", "b", "c"].map((name) => dir.object(`${name}.o`, member(name))));

  async function expectProgram(input: string, printed: string) {
    for (const [linker, program] of await linkWithEach(dir, [input], APP, { flags: ["--gc-sections"] })) {
      expect([linker, await program.run(), await sourceLines(program, ["api_b", "api_c"])]).toEqual([
        linker,
        printed,
        { api_b: ["b.cpp:3"], api_c: ["c.cpp:3"] },
      ]);
    }
  }

  test("a merged library merges again, and what it hid stays its own", async () => {
    const first = await merged(dir, [a, b], { keep, output: "ab.a" });
    const { output } = await merged(dir, [first.output, c], { keep });
    expect(await definedGlobals(output)).toEqual(["api_a", "api_b", "api_c"]);
    await expectProgram(output, "a b c 12 14 12");
  });

  test("what it kept is shared with the next merge", async () => {
    const first = await merged(dir, [a, b], { prelink: true, output: "ab.a" });
    await expectProgram((await merged(dir, [first.output, c], { keep })).output, "a b c 12 14 16");
  });

  test("merging it alone changes nothing after the first time", async () => {
    const { output } = await merged(dir, [a, b, c], { keep });
    const again = async () => readFile((await merged(dir, [output], { keep })).output);
    expect((await again()).equals(await again())).toBe(true);
  });

  // What mold 1.10 writes under -r is faulty by itself: wrong DWARF offsets, and ARM unwind tables with no link.
  test.each(MACHINES[arch].linkers.filter((linker) => linker !== "mold"))("what %s -r wrote merges", async (linker) => {
    const partial = await partialLink(dir, `ab-${linker}.o`, linker, [a, b]);
    await expectProgram((await merged(dir, [partial, c], { keep })).output, "a b c 12 14 16");
  });

  test.each(["bfd", "lld"] as const)("%s -r takes the merged library", async (linker) => {
    const { output } = await merged(dir, [a, b], { keep });
    await expectProgram(await partialLink(dir, "all.o", linker, [output, c]), "a b c 12 14 12");
  });
});
