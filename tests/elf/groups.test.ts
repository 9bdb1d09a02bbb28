import { describe, expect, test } from "vitest";
import { PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { COMPILERS } from "../support/elf/machines.js";
import { merged } from "../support/elf/merged.js";
import { groups, symbolTable } from "../support/elf/tables.js";
import { HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, cxx } from "../support/source.js";

const COUNTER = "inline int next() { static int n; return ++n; }";
const members = {
  "api.o": cxx(`${COUNTER} int other(); extern "C" int api() { other(); return next(); }`),
  "other.o": cxx(`${COUNTER} int other() { return next(); }`),
};
const APP = cxx(`${COUNTER} extern "C" { int api(); int printf(const char *, ...); }
  int main() { int own = next(); printf("%d %d", own, api()); }`);

// i386 adds GCC's PC thunk, which is a group too.
describe.each(COMPILERS.map((compiler) => linuxTarget("i386", { compiler })))(
  "built by $toolchain.compiler",
  (target) => {
    test("a hidden group is merged once, and is never swapped for the app's", async () => {
      const dir = await scratchDir(target);
      const { output } = await merged(dir, [await dir.library("liba.a", members)], { keep: ["^api$"] });
      expect((await groups(output)).filter(({ comdat }) => comdat)).toEqual([]);
      expect((await symbolTable(output)).filter(({ name }) => name === "_ZZ4nextvE1n")).toMatchObject([
        { binding: "LOCAL" },
      ]);
      expect(await runWithEach(dir, [output], APP)).toBe("1 2");
    });

    test("a kept group is shared with the app, as in the originals", async () => {
      const dir = await scratchDir(target);
      const library = await dir.library("liba.a", members);
      const { output } = await merged(dir, [library], { keep: ["^api$", "next"] });
      expect(
        (await groups(output))
          .filter(({ comdat }) => comdat)
          .map(({ signature }) => signature)
          .sort(),
      ).toEqual(["_Z4nextv", "_ZZ4nextvE1n"]);
      const binding = target.toolchain.compiler === "gcc" ? "UNIQUE" : "WEAK";
      expect((await symbolTable(output)).filter(({ name }) => name === "_ZZ4nextvE1n")).toMatchObject([{ binding }]);
      expect([await runWithEach(dir, [library], APP), await runWithEach(dir, [output], APP)]).toEqual(["1 3", "1 3"]);
    });
  },
);

test("a group with one kept and one hidden name is private, and the kept name is weak", async () => {
  const dir = await scratchDir(HOST_ELF);
  const pair = (value: number) => `.section .data.pair, "awG", %progbits, pair, comdat
    .globl shown, secret
    .p2align 2
    shown: .long ${value}
    secret: .long ${value}`;
  const library = await dir.library("liba.a", {
    "api.o": "extern int shown, secret; int api(void) { return 10 * shown + secret; }",
    "pair.o": asm(pair(1)),
  });
  const { output } = await merged(dir, [library], { keep: ["^api$", "^shown$"] });
  const own = await dir.object("own.o", asm(`${pair(2)}\n.section .note.GNU-stack, ""`));
  expect(await runWithEach(dir, [own, output], PRINT_API)).toBe("21");
});

test.each(COMPILERS)("a hidden inline variable is initialized once on each side (%s)", async (compiler) => {
  const dir = await scratchDir(HOST_ELF.with({ compiler }));
  const shared = `extern "C" int printf(const char *, ...); inline int ready = printf("init ");`;
  const library = await dir.library("liba.a", {
    "a.o": cxx(`${shared} int b(); extern "C" int api() { return ready + b(); }`),
    "b.o": cxx(`${shared} int b() { return ready; }`),
  });
  const { output } = await merged(dir, [library], { keep: ["^api$"] });
  const app = cxx(`${shared} extern "C" int api(); int main() { printf("%d", api() + ready); }`);
  expect(await runWithEach(dir, [output], app, { flags: ["--gc-sections"] })).toBe("init init 15");
});
