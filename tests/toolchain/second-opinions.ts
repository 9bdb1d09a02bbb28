// The jobs on which a system's linker must agree with the built-in link, in any format.
import { expect, test } from "vitest";
import { announcing } from "../order/announcing.js";
import { scratchDir, type ScratchDir } from "../support/scratch.js";
import { c, cxx, type Source } from "../support/source.js";
import type { Target } from "../support/target.js";

/** Merges with both linkers, which must agree, and returns what a program prints: `main`, or one that calls `api`. */
type SecondOpinion = (dir: ScratchDir, inputs: string[], options: object, main?: Source) => Promise<string>;

export function testAgreement(target: Target, secondOpinion: SecondOpinion): void {
  test("on selection, order and hiding", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libsdk.a", {
      "a.o": announcing("a", "int seed(void); int api(void) { return seed() + 1; }"),
      "b.o": c(announcing("b", "int zero; __thread int base = 41; int seed(void) { return base + zero; }"), [
        "-fcommon",
      ]),
      "c.o": announcing("c"),
      "unused.o": announcing("unused", "int unused;"),
    });
    const orderFile = await dir.write("init.order", "libsdk.a@c.o\nlibsdk.a@b.o\n");
    expect(await secondOpinion(dir, [library], { keep: ["^api"], orderFile })).toBe("c b a 42");
  });

  test("on which definition wins: the first on the command line, whatever its position", async () => {
    const dir = await scratchDir(target);
    const defining = (n) => `__attribute__((weak)) int weak(void) { return ${n}; } int strong(void) { return ${n}; }`;
    const inputs = [
      await dir.library("libz.a", defining(1)),
      await dir.library("liba.a", `${defining(2)} int other;`),
      await dir.library("libm.a", "int weak(void), strong(void); int api(void) { return 10 * weak() + strong(); }"),
    ];
    const options = { keep: ["^api"], allLoad: true, allowMultipleDefinition: true };
    expect(await secondOpinion(dir, inputs, options)).toBe("11");
  });

  test("on inline functions that the app has too, and on exceptions", async () => {
    const dir = await scratchDir(target);
    const shared = (n) => `__attribute__((noinline)) inline int pick() { static int calls = ${n}; throw calls++; }
      static int caught() { try { return pick(); } catch (int n) { return n; } }`;
    const library = await dir.library("libsdk.a", {
      "a.o": cxx(`${shared(1)} int other(); extern "C" int api() { int n = caught(); return 10 * n + other(); }`),
      "b.o": cxx(`${shared(1)} int other() { return caught(); }`),
    });
    const main = cxx(`#include <cstdio>
      ${shared(7)} extern "C" int api(); int main() { std::printf("%d %d", api(), caught()); }`);
    expect(await secondOpinion(dir, [library], { keep: ["^api"] }, main)).toBe("12 7");
  });
}
