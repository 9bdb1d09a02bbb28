// Clashes and changes of Windows libraries, for MinGW and for Microsoft's ABI.
import { copyFile } from "node:fs/promises";
import { clashes, diff } from "arweld";
import { describe, expect, test } from "vitest";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { ON_MAC, runTool } from "../support/tools.js";
import { mingwTarget, msvcTarget, runUnderWine } from "../support/windows/target.js";
import { startWine } from "../support/wine.js";
import { cured, failingSymbols, reportedDuplicates } from "./cured.js";

const IDS = ["one", "two"];
const MSVC = msvcTarget();
/** MSVC puts this common variable in every C object that calls `printf`. */
const STDIO_OPTIONS = String.raw`__asm__(".comm \"?_OptionsStorage@?1??__local_stdio_printf_options@@9@9\", 8");`;

describe.runIf(!ON_MAC)("COFF", () => {
  test.each([MSVC, mingwTarget()])("$name: every kind at once misbehaves, is found, and is cured", async (target) => {
    const dir = await scratchDir(target);
    const inSet = (id: string, part: string) => `__attribute__((used, section("codecs$${part}"))) int ${id}_${part}`;
    const inputs = await Promise.all(
      IDS.map((id, i) =>
        dir.library(`lib${id}.a`, {
          "api.obj": cxx(
            `int helper();
            namespace dep { inline int version() { return ${i + 1}; } inline long long table[8] = {1, ${i}}; }
            extern "C" { ${inSet(id, "a")} = 0; static ${inSet(id, "m")} = ${i + 1}; ${inSet(id, "z")} = 0; }
            extern "C" int ${id}_run() {
              int sum = 0;
              for (volatile int *each = &${id}_a; each != &${id}_z; each++) sum += *each;
              return 100 * helper() + 10 * dep::version() * dep::table[0] + sum;
            }`,
          ),
          "helper.obj": cxx(`int helper() { return ${i + 1}; }`),
        }),
      ),
    );
    const main = `int printf(const char *, ...), one_run(void), two_run(void);
      int main(void) { printf("%d %d", one_run(), two_run()); }`;
    const wine = await startWine();
    expect(await runUnderWine(wine, await dir.link(inputs, main))).toBe("113 113");

    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([
      { kind: "duplicate-symbol", names: [{ symbol: expect.stringContaining("helper") }] },
      { kind: "weak-definition", copyOf: "dep", names: [{}, {}] },
      { kind: "linker-set", names: [{ name: "codecs" }] },
    ]);
    expect(report.findings[1].names.map(({ difference }) => difference).sort()).toEqual([
      "different values",
      "returns 1 and 2",
    ]);
    expect(await runUnderWine(wine, await dir.link(await cured(dir, inputs, report), main))).toBe("111 222");
  });

  test("the failures are lld-link's: a COMDAT beside a plain definition, and a setting that differs", async () => {
    const dir = await scratchDir(MSVC);
    const vendor = (id: string, text: string) =>
      dir.library(
        `${id}.lib`,
        c(
          `${STDIO_OPTIONS} __declspec(selectany) int folded = 1; int both(void) { return 1; } int ${id}_run; ${text}`,
          ["-ffunction-sections"],
        ),
      );
    const inputs = [await vendor("one", "__declspec(selectany) int mixed = 1;"), await vendor("two", "int mixed = 1;")];
    const link = (libraries: string[]) =>
      dir.link(libraries, "int main(void) {}", { flags: libraries.map((path) => `/wholearchive:${path}`) });
    const report = await clashes({ inputs });
    expect(report.findings).toHaveLength(1);
    expect(failingSymbols(report)).toEqual(["both", "mixed"]);
    expect(await reportedDuplicates(link(inputs))).toEqual(["both", "mixed"]);
    await link(await cured(dir, inputs, report));

    const runtimes = await Promise.all(
      ["MD", "MT"].map((kind) =>
        dir.library(`${kind}.lib`, `#pragma detect_mismatch("RuntimeLibrary", "${kind}")\nint ${kind} = 1;`),
      ),
    );
    await expect(link(runtimes)).rejects.toThrow("mismatch detected");
    expect((await clashes({ inputs: runtimes })).findings).toMatchObject([
      {
        kind: "build-setting",
        effect: "fails-link",
        names: [{ name: "RuntimeLibrary", difference: "MD and MT" }],
        cures: [],
      },
    ]);
  });

  test("an import library clashes with the code that it stands for, and not with another import library", async () => {
    const dir = await scratchDir(MSVC);
    const [imports, again] = [dir.path("zip.lib"), dir.path("again.lib")];
    const definitions = await dir.write("zip.def", "LIBRARY zip.dll\nEXPORTS\nzip_open\n");
    await runTool("llvm-dlltool", ["-m", "i386:x86-64", "-d", definitions, "-l", imports]);
    await copyFile(imports, again);
    const sdk = await dir.library(
      "sdk.lib",
      "int zip_open(void) { return 1; } int sdk_run(void) { return zip_open(); }",
    );
    const link = (libraries: string[]) =>
      dir.link(libraries, "int main(void) {}", { flags: ["/include:sdk_run", "/include:__imp_zip_open"] });
    const inputs = [imports, again, sdk];
    const report = await clashes({ inputs });
    expect(failingSymbols(report)).toEqual(await reportedDuplicates(link([sdk, imports])));
    expect(report.findings).toMatchObject([{ cures: [{ library: sdk }] }]);
    await link((await cured(dir, inputs, report)).toReversed());
    // An import does not say whether it is a function.
    expect((await diff({ inputs: [imports, sdk] })).findings.map(({ action }) => action)).not.toContain("changed");
  });

  test("diff finds a removed export, a function that grew, and the section whose bytes differ", async () => {
    const dir = await scratchDir(MSVC);
    const release = (name: string, text: string) =>
      dir.library(name, { "api.obj": `const char *sdk_built(void) { return "built in ${text}` });
    const [old, rebuilt, next] = await Promise.all([
      release("old.lib", 'May"; } int sdk_open(int n) { return 1; } int sdk_close;'),
      release("rebuilt.lib", 'Nov"; } int sdk_open(int n) { return 1; } int sdk_close;'),
      release("new.lib", 'May"; } int sdk_open(int n) { return n * n * n + n * n; }'),
    ]);
    const { findings, slices } = await diff({ inputs: [old, next] });
    expect(findings).toMatchObject([{ kind: "export", action: "removed", symbol: "sdk_close" }]);
    expect(slices[0].symbols.map(({ symbol }) => symbol)).toEqual(["sdk_open", "sdk_close"]);
    expect((await diff({ inputs: [old, rebuilt] })).slices[0].bytes).toContainEqual(
      expect.objectContaining({ section: ".rdata", old: "built in May", new: "built in Nov" }),
    );
  });
});
