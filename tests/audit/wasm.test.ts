// Clashes and changes of WebAssembly libraries.
import { clashes, diff } from "arweld";
import { describe, expect, test } from "vitest";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { ON_MAC } from "../support/tools.js";
import { WASI } from "../support/wasm.js";
import { cured, failingSymbols, reportedDuplicates, wholeArchives } from "./cured.js";

describe.runIf(!ON_MAC)("WebAssembly", () => {
  test("every kind at once misbehaves, is found, and is cured", async () => {
    const dir = await scratchDir(WASI);
    const inputs = await Promise.all(
      ["one", "two"].map((id, i) =>
        dir.library(`lib${id}.a`, {
          "api.o": cxx(
            `extern "C" int helper(), __start_codecs[], __stop_codecs[];
            namespace dep {
              [[gnu::noinline]] inline int version() { return ${i + 1}; }
              [[gnu::noinline]] inline const char *label() { return "${id} of two"; }
              [[gnu::noinline]] inline int same(int n) { return n + helper(); }
              inline long table[${4 << i}] = {1};
            }
            __attribute__((used, retain, section("codecs"))) static int entry = ${i + 1};
            void *${id}_functions[] = {(void *)dep::version, (void *)dep::label, (void *)dep::same, dep::table};
            extern "C" int ${id}_run() {
              int sum = 0;
              for (int *each = __start_codecs; each != __stop_codecs; each++) sum += *each;
              return 100 * dep::same(0) + 10 * dep::version() + sum;
            }`,
            ["-O2"],
          ),
          "helper.o": `int helper(void) { return ${i + 1}; }`,
        }),
      ),
    );
    const main = `int printf(const char *, ...), one_run(void), two_run(void);
      int main(void) { printf("%d %d", one_run(), two_run()); }`;
    expect(await (await dir.link(inputs, main)).run()).toBe("113 113");

    const report = await clashes({ inputs });
    expect(report.findings.map(({ kind }) => kind)).toEqual(["duplicate-symbol", "weak-definition", "linker-set"]);
    expect(failingSymbols(report)).toEqual(await reportedDuplicates(dir.link(wholeArchives(inputs), main)));
    expect(Object.fromEntries(report.findings[1].names.map(({ name, difference }) => [name, difference]))).toEqual({
      "dep::version()": "returns 1 and 2",
      "dep::label()": '"one of two" and "two of two"',
      "dep::table": "16 and 32 bytes",
    });
    expect(await (await dir.link(wholeArchives(await cured(dir, inputs, report)), main)).run()).toBe("111 222");
  });

  test("a weak name cannot be a function in one library and a variable in another", async () => {
    const dir = await scratchDir(WASI);
    const inputs = [
      await dir.library("libone.a", "__attribute__((weak)) int level = 1;"),
      await dir.library("libtwo.a", "__attribute__((weak)) int level(void) { return 1; }"),
    ];
    await expect(dir.link(wholeArchives(inputs), "int main(void) {}")).rejects.toThrow("symbol type mismatch");
    expect((await clashes({ inputs })).findings).toMatchObject([{ kind: "symbol-type", effect: "fails-link" }]);
    expect((await diff({ inputs })).findings).toMatchObject([{ symbol: "level", old: "variable", new: "function" }]);
  });

  test("diff names the function whose bytes differ", async () => {
    const dir = await scratchDir(WASI);
    const inputs = await Promise.all(
      [1, 2].map((n) =>
        dir.library(`lib${n}.a`, { "api.o": `int sdk_open(void) { return 0; } int sdk_limit(void) { return ${n}; }` }),
      ),
    );
    expect(await diff({ inputs })).toMatchObject({
      findings: [],
      changes: [],
      slices: [{ bytes: [{ place: "lib2.a@api.o", section: "code", within: { symbol: "sdk_limit" } }] }],
    });
  });
});
