import { describe, expect, test } from "vitest";
import { flagged, unflagged } from "../support/macho/assembly.js";
import { hasSubsections, symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API, printed, printedAsOriginals, statusWith } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { symbols } from "../support/symbols.js";
import { LD64 } from "../support/tools.js";

const UNUSED_C = `
  char api_unused_data[5000] = {1};
  int api_unused(void) { __asm__(".space 8000"); return api_unused_data[0]; }`;

/** Falls through one symbol and branches to another, neither with a relocation. */
const FALLS_THROUGH = unflagged(`
  function _api
    result 1
  function _middle
    increase 10
    goto _last
  _skipped:
    increase 500
  _last:
  #ifdef __x86_64__
    addl _number(%rip), %eax
  #else
    adr x1, _number
    ldr w1, [x1]
    add w0, w0, w1
  #endif
    ret
  _number: .long 100`);

const PRINT_REGISTRY = `#include <stdio.h>
  extern int first[] __asm__("section$start$__DATA$__registry"), end[] __asm__("section$end$__DATA$__registry");
  int api(void);
  int main(void) { api(); for (int *entry = first; entry != end; entry++) printf("%d ", *entry); }`;

describe.each(MACOS_TARGETS)("dead stripping for $arch", (target) => {
  async function stripped(dir, library, main = PRINT_API) {
    const program = await dir.link([library], main, { flags: ["-dead_strip"] });
    const names = (await symbols(program.path)).map(({ name }) => name);
    return { names, sizes: await sectionSizes(program.path), text: await program.run() };
  }

  test("removes as much from the merged library as from the originals", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libapi.a", {
      "a.o": UNUSED_C,
      "b.o": "int hidden(void) { return 3; } int hidden_unused(void) { return 4; } int api(void) { return hidden(); }",
    });
    const result = await stripped(dir, (await merged(dir, [library], KEEP_API)).output);
    expect(result).toEqual(await stripped(dir, library));
    expect(result.sizes["__TEXT,__text"]).toBeLessThan(200);
  });

  test("keeps assembly without .subsections_via_symbols whole, and still strips the C beside it", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libmixed.a", {
      "a.o": UNUSED_C,
      "b.o": FALLS_THROUGH,
      "c.o": "int api_late(void) { return 0; }",
    });
    const { output } = await merged(dir, [library], KEEP_API);
    const { text, names } = await stripped(dir, output);
    expect(text).toBe("111");
    expect(names).toContain("_skipped");
    expect(names.filter((name) => name.startsWith("_api"))).toEqual(["_api"]);
  });

  test("removes such assembly if nothing uses it", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libmixed.a", { "a.o": "int api_c(void) { return 5; }", "b.o": FALLS_THROUGH });
    const { output } = await merged(dir, [library], KEEP_API);
    const { text, names } = await stripped(dir, output, PRINT_API.replaceAll("api", "api_c"));
    expect(text).toBe("5");
    expect(names).not.toContain("_middle");
  });

  test("keeps code before a member's first symbol when the previous member is stripped", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libmixed.a", {
      "a.o": UNUSED_C,
      "b.o": unflagged("Lstart:\nresult 12\nret\nfunction _api\ngoto Lstart"),
    });
    const { text, names } = await stripped(dir, (await merged(dir, [library], KEEP_API)).output);
    expect(text).toBe("12");
    expect(names).not.toContain("_api_unused");
  });

  test.each([
    ["with", flagged],
    ["without", unflagged],
  ])("keeps a label at the end of its data, %s .subsections_via_symbols", async (_, assembly) => {
    const dir = await scratchDir(target);
    const library = await dir.library("libblob.a", {
      "a.o": "_Alignas(64) const char api_unused[61] = {1};",
      "b.o": assembly(`.const\nvariable _api_start\n.ascii "abc"\nvariable _api_end`),
      "c.o": "const char api_later[100] = {1};",
    });
    const main = `#include <stdio.h>
      extern const char api_start[], api_end[];
      int main(void) { printf("%ld", api_end - api_start); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("3");
  });

  test("leaves a hidden symbol that is marked as used", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library(
      "libused.a",
      "__attribute__((used)) int marked = 1; int unmarked = 2; int api(void) { return 0; }",
    );
    const { names } = await stripped(dir, (await merged(dir, [library], KEEP_API)).output);
    expect(names.filter((name) => name.includes("marked"))).toEqual(["_marked"]);
  });

  test("does not spread one member's no_dead_strip to another's part of the section", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libregistry.a", {
      "a.o": flagged(
        ".section __DATA,__registry,regular,no_dead_strip\n.p2align 2\n.long 1\n_two: .long 2\n.text\nfunction _api\nret",
      ),
      "b.o": flagged(".section __DATA,__registry\n.p2align 2\nvariable _api_unused\n.long 3"),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect((await stripped(dir, output, PRINT_REGISTRY)).text).toBe("1 2 ");
  });

  test("leaves a custom section of a member without .subsections_via_symbols, as ld64 would", async () => {
    const dir = await scratchDir(target);
    const source = unflagged("function _api\nret\n.section __DATA,__registry\n.p2align 2\n.long 1\n_two: .long 2");
    const { output } = await merged(dir, [await dir.library("libregistry.a", source)], KEEP_API);
    expect((await stripped(dir, output, PRINT_REGISTRY)).text).toBe("1 2 ");
  });

  test("is given up, with a warning, if a weak symbol stays global inside such assembly", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libweak.a", {
      "a.o": unflagged("function _api\nresult 1\n.weak_definition _api_weak\nfunction _api_weak\nincrease 1\nret"),
    });
    const { output, report } = await merged(dir, [library], KEEP_API);
    expect(await hasSubsections(output)).toBe(false);
    expect(report.diagnostics).toMatchObject([
      {
        code: "dead-stripping-lost",
        severity: "warning",
        place: "libweak.a@a.o",
        reason: expect.stringContaining(`"_api_weak"`),
      },
    ]);
    const main = `${PRINT_API} int api_weak(void) { return 0; }`;
    // ld64 cuts out the losing function even from the originals.
    if (LD64) expect(await statusWith(dir, [library], main)).toBe("SIGSEGV");
    else expect(await printed(dir, [output], main)).toBe("2");

    const hidden = await merged(dir, [library], { keep: ["^api$"] });
    expect([await hasSubsections(hidden.output), hidden.report.diagnostics]).toEqual([true, []]);
  });

  test("is given up on request, and then no symbol becomes an alt entry", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libmixed.a", { "a.o": UNUSED_C, "b.o": FALLS_THROUGH });
    const { output } = await merged(dir, [library], { ...KEEP_API, subsections: false });
    expect(await hasSubsections(output)).toBe(false);
    expect((await symbolDescriptions(output))._middle).toBe("(__TEXT,__text) non-external");
    expect(await stripped(dir, output)).toMatchObject({ text: "111", names: expect.arrayContaining(["_api_unused"]) });
  });
});
