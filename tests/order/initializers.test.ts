import { afterAll, describe, expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { memberNames, symbols } from "../support/symbols.js";
import { announcing, runApi } from "./announcing.js";

describe.each(MACOS_TARGETS)("initializers on $triple", async (target) => {
  const dir = await scratchDir(target, afterAll);
  const libraries = [
    await dir.library("libz.a", { "init_b.o": announcing("z@b"), "init_a.o": announcing("z@a") }),
    await dir.library("liba.a", [
      ["util.o", announcing("util1")],
      ["api.o", announcing("api", "int api(void) { return 1; }")],
      ["util.o", announcing("util2")],
      ["Zed.o", announcing("Zed")],
    ]),
  ];

  async function runOrdered(entries: string, inputs = libraries, options = {}): Promise<string> {
    const orderFile = await dir.write("init.order", entries);
    const { output, report } = await merged(dir, inputs, { orderFile, ...options });
    expect(report.diagnostics).toEqual([]);
    return runApi(dir, output);
  }

  test.each([
    ["bytewise by LIB@OBJ, then by place", "# nothing\n", "Zed api util1 util2 z@a z@b 1"],
    ["as listed, then by name", "libz.a@init_b.o\n\nliba.a@api.o\n", "z@b api Zed util1 util2 z@a 1"],
    ["by the first line that matches", "liba.a@api.o\n*@init_*.o\nliba.a@*\n", "api z@a z@b Zed util1 util2 1"],
    ["with #2 picking one of two namesakes", "liba.a@util.o#2\n", "util2 Zed api util1 z@a z@b 1"],
  ])("they run %s", async (_, entries, expected) => {
    expect(await runOrdered(entries)).toBe(expected);
  });

  test("a listed member that nothing refers to is merged", async () => {
    const extra = await dir.library("libextra.a", { "init.o": announcing("extra", "int unused;") });
    const printed = await runOrdered("libextra.a@init.o", [libraries[1], extra], { keep: ["^api$"] });
    expect(printed).toBe("extra Zed api util1 util2 1");
  });

  test("the order file outranks priorities, which count only within an object", async () => {
    const at = (priority: number) => `int printf(const char *, ...);
      __attribute__((constructor(${priority}))) static void at${priority}(void) { printf("${priority} "); }`;
    const library = await dir.library("libp.a", {
      "early.o": `${at(101)} int api(void) { return 1; }`,
      "late.o": at(300) + at(200),
    });
    expect(await runOrdered("libp.a@late.o", [library])).toBe("200 300 101 1");
  });

  test("an order file alone makes a prelink, with code laid out in its order", async () => {
    const members = Object.fromEntries(["a", "b", "c"].map((name) => [`${name}.o`, `void ${name}(void) {}`]));
    const orderFile = await dir.write("code.order", "libcode.a@c.o\nlibcode.a@a.o\n");
    const { output } = await merged(dir, [await dir.library("libcode.a", members)], { orderFile });
    expect(await memberNames(output)).toEqual(["merged.o"]);
    expect((await symbols(output, ["--extern-only"])).map(({ name }) => name)).toEqual(["_c", "_a", "_b"]);
  });
});
