import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { dataInCode, optimizationHints, sectionBytes } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, printedAsOriginals } from "../support/macho/printed.js";
import { MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { symbols } from "../support/symbols.js";

/** Two members that both start with the same weak function, so that the second one's code moves up. */
function twoMembers(body) {
  const member = (name) =>
    flagged(`
      .weak_definition _shared
      function _shared
        ${body("shared")}
      function _api_${name}
        ${body(name)}`);
  return { "a.o": member("a"), "b.o": member("b") };
}

async function functionAddresses(file) {
  const listed = await symbols(file);
  return ["_shared", "_api_a", "_api_b"].map((wanted) => listed.find(({ name }) => name === wanted).address);
}

describe.each(MACOS_TARGETS)("data in code for $arch", (target) => {
  test("entries move with their functions, and a dropped duplicate's go", async () => {
    const dir = await scratchDir(target);
    const body = () => ".space 4\n.data_region jt32\n.long 1, 2\n.end_data_region";
    const { output } = await merged(dir, [await dir.library("libtables.a", twoMembers(body))], KEEP_API);
    expect(await dataInCode(output)).toEqual(
      (await functionAddresses(output)).map((start) => ({ address: start + 4, length: 8, kind: "JUMP_TABLE32" })),
    );
  });
});

describe("optimization hints", () => {
  test("they move with their functions, and a dropped duplicate's go", async () => {
    const dir = await scratchDir(MACOS_ARM64);
    const body = (name) => `nop
      Lpage_${name}: adrp x0, _far@PAGE
      Ladd_${name}: add x0, x0, _far@PAGEOFF
      ret
      .loh AdrpAdd Lpage_${name}, Ladd_${name}`;
    const { output } = await merged(dir, [await dir.library("libhints.a", twoMembers(body))], KEEP_API);
    expect(await optimizationHints(output)).toEqual(
      (await functionAddresses(output)).map((start) => ({ kind: "AdrpAdd", addresses: [start + 4, start + 8] })),
    );
  });

  test("the app's linker applies a compiler's hints to the same instructions", async () => {
    const dir = await scratchDir(MACOS_ARM64);
    const library = await dir.library("libhints.a", {
      "a.o": c("int first = 20; int *api_a(void) { return &first; }", ["-O2"]),
      "b.o": c("int second = 22; int *api_b(void) { return &second; }", ["-O2"]),
    });
    const main = `#include <stdio.h>
      int *api_a(void), *api_b(void);
      int main(void) { printf("%d", *api_a() + *api_b()); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("42");
    const codeWith = async (name, ...flags) =>
      sectionBytes((await dir.link([dir.path(name)], main, { flags })).path, "__text");
    const optimized = await codeWith("libmerged.a");
    expect(optimized).toEqual(await codeWith("libhints.a"));
    expect(optimized).not.toEqual(await codeWith("libmerged.a", "-ignore_optimization_hints"));
  });
});
