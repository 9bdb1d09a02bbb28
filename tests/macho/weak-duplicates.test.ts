import { describe, expect, test } from "vitest";
import { flagged, unflagged } from "../support/macho/assembly.js";
import { symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { makeSectionBased, patched } from "../support/macho/patched.js";
import { KEEP_API, PRINT_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { LD64 } from "../support/tools.js";

const FIRST = "__attribute__((weak)) int shared(void) { return 1; } int api_first(void) { return shared(); }";

describe.each(MACOS_TARGETS)("duplicate weak definitions for $arch", (target) => {
  test("template code that three members instantiate is there once, with one set of unwind records", async () => {
    const dir = await scratchDir(target);
    const member = (n) =>
      cxx(`struct Guard { volatile int n; ~Guard() { n = 0; } };
        extern int (*volatile leaf)();
        template <int N> int deep() { Guard guard{N}; if constexpr (N == 0) return leaf(); else return N + deep<N - 1>(); }
        extern "C" int api_${n}() { return ${n} + deep<40>(); }`);
    const library = await dir.library("libdeep.a", { "a.o": member(1), "b.o": member(2), "c.o": member(3) });
    const main = cxx(`#include <stdio.h>
      extern "C" int api_1(), api_2(), api_3();
      int (*volatile leaf)() = [] { return 0; };
      int main() {
        printf("%d %d ", api_1(), api_2());
        leaf = []() -> int { throw 7; };
        try { api_3(); } catch (int n) { printf("%d", n); }
      }`);
    expect(await printedAsOriginals(dir, [library], main)).toBe("821 822 7");
    const [before, after] = [await sectionSizes(library), await sectionSizes(dir.path("libmerged.a"))];
    for (const name of ["__TEXT,__text", "__TEXT,__gcc_except_tab", "__LD,__compact_unwind"]) {
      expect(after[name] / before[name], name).toBeLessThan(0.36);
    }
  });

  test("what follows a dropped definition keeps its alignment", async () => {
    const dir = await scratchDir(target);
    const member = (name) =>
      flagged(
        `.data\n.weak_definition _shared\nvariable _shared\n.byte 1\n_odd: .byte 2\n.p2align 5\nvariable _api_${name}\n.long 7`,
      );
    const library = await dir.library("libaligned.a", { "a.o": member("a"), "b.o": member("b") });
    const main = `#include <stdio.h>
      extern int api_b; int *volatile address = &api_b;
      int main(void) { printf("%d %ld", api_b, (long)address % 32); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("7 0");
  });

  test("references through a local alias of the loser go to the winner", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libalias.a", {
      "a.o": FIRST,
      "b.o": flagged("function _api\ngoto _alias\n.weak_definition _shared\nfunction _shared\n_alias:\nresult 2\nret"),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await printed(dir, [output], PRINT_API)).toBe("1");
  });

  test("a loser stays if another global shares its bytes", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libalias.a", {
      "a.o": FIRST,
      "b.o": flagged(".weak_definition _shared\nfunction _shared\nfunction _api\nresult 2\nret"),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await printed(dir, [output], PRINT_API)).toBe("2");
  });

  test("a loser stays if an alt entry lies in it", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libentry.a", {
      "a.o": FIRST,
      "b.o": flagged(".weak_definition _shared\nfunction _shared\nnop\n.alt_entry _api\nfunction _api\nresult 2\nret"),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await printed(dir, [output], PRINT_API)).toBe("2");
  });

  test("a loser that is reached by address stays, as a local with a name of its own", async () => {
    const dir = await scratchDir(target);
    const source = flagged(`
      .weak_definition _shared
      function _shared
        result 2
        ret
      .data
      .p2align 3
      variable _api
        .quad _shared, _shared`);
    const object = await patched(dir, "b.o", source, (editor) => makeSectionBased(editor, "__DATA,__data", 0));
    const { output } = await merged(dir, [await dir.object("a.o", FIRST), object], KEEP_API);
    const main = `#include <stdio.h>
      extern int (*api[])(void);
      int main(void) { printf("%d %d", api[0](), api[1]()); }`;
    expect(await printed(dir, [output], main)).toBe("2 1");
    expect((await symbolDescriptions(output))["_shared.1"]).toBe("(__TEXT,__text) non-external");
  });

  test("a loser stays in assembly that may fall through it", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libfall.a", {
      "a.o": FIRST,
      "b.o": unflagged("function _api\nresult 20\n.weak_definition _shared\nfunction _shared\nincrease 2\nret"),
    });
    // With the originals ld64 cuts it out, and the program crashes.
    if (LD64) expect(await printed(dir, [(await merged(dir, [library], KEEP_API)).output], PRINT_API)).toBe("22");
    else expect(await printedAsOriginals(dir, [library], PRINT_API)).toBe("22");
  });
});
