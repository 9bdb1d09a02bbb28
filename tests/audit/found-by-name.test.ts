// What no symbol leads to, so that hiding alone does not keep it apart: classes, methods, linker sets, personality
// routines and module maps.
import { existsSync } from "node:fs";
import { clashes, merge } from "arweld";
import { describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { flagged } from "../support/macho/assembly.js";
import { appleTarget } from "../support/macho/target.js";
import { frameworkBinary, geolocationXcframework } from "../support/real/objc-and-swift.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";
import { LD64, ON_MAC, runTool } from "../support/tools.js";
import { cured, failingSymbols, reportedDuplicates } from "./cured.js";

const MAIN = `int printf(const char *, ...), one_run(void), two_run(void);
  int main(void) { printf("%d %d", one_run(), two_run()); }`;
const IDS = ["one", "two"];

/** The two vendors' libraries, each with all but its API hidden. */
const hiddenBut = (dir: ScratchDir, inputs: string[]) =>
  Promise.all(
    inputs.map(async (input, i) => {
      const options = { inputs: [input], output: dir.path(`lib${IDS[i]}sdk.a`), keep: [`^${IDS[i]}_`] };
      return (await merge(options)).output;
    }),
  );

describe("Objective-C", () => {
  const withClass = (dir: ScratchDir, lookUp: string) =>
    Promise.all(
      IDS.map((id, i) =>
        dir.library(
          `lib${id}.a`,
          objc(`#import <objc/NSObject.h>
            @interface Logger : NSObject @end
            @implementation Logger + (int)level { return ${i + 1}; } @end
            int ${id}_run(void) { return [${lookUp} level]; }`),
        ),
      ),
    );

  test("a class that both export fails the link, and its cure renames it too", async () => {
    const dir = await scratchDir();
    const inputs = await withClass(dir, "objc_getClass(class_getName([Logger class]))");
    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([{ kind: "duplicate-symbol", cures: [{ options: { prefix: "One_" } }] }]);
    expect(failingSymbols(report)).toEqual(await reportedDuplicates(dir.link(inputs, MAIN)));
    expect(await (await dir.link(await cured(dir, inputs, report), MAIN)).run()).toBe("1 2");
  });

  test("a class that both hide is found under one name", async () => {
    const dir = await scratchDir();
    const inputs = await hiddenBut(dir, await withClass(dir, 'objc_getClass("Logger")'));
    expect(await (await dir.link(inputs, MAIN)).run()).toMatch(/^(\d) \1$/);
    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([{ kind: "objc-class", effect: "silent", names: [{ name: "Logger" }] }]);
    expect(await (await dir.link(await cured(dir, inputs, report), MAIN)).run()).toBe("1 2");
  });

  test("of two categories' methods one serves both, but each has its +load", async () => {
    const dir = await scratchDir();
    const inputs = await Promise.all(
      IDS.map((id, i) =>
        dir.library(
          `lib${id}.a`,
          objc(`#import <objc/NSObject.h>
            @implementation NSObject (${id})
            + (void)load {}
            - (int)weight { return ${i + 1}; }
            ${i === 0 ? "+" : "-"} (int)height { return 0; }
            @end
            int ${id}_run(void) { return [[NSObject new] weight]; }`),
        ),
      ),
    );
    expect(await (await dir.link(inputs, MAIN, { flags: ["-w"] })).run()).toMatch(/^(\d) \1$/);
    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([{ kind: "objc-method", names: [{ name: "-[NSObject weight]" }] }]);
    expect(await (await dir.link(await cured(dir, inputs, report), MAIN)).run()).toBe("1 2");
  });

  test("two SDKs that bundle a framework which Xcode built have the linker's duplicates, and none after the cure", async () => {
    const dir = await scratchDir(appleTarget("arm64-apple-ios15"));
    const bundled = frameworkBinary(await geolocationXcframework(), "ios-arm64");
    const inputs = await Promise.all(
      IDS.map(async (id) => {
        const api = await dir.library(
          `${id}/libapi.a`,
          objc(`@interface TSLocationManager + (id)sharedInstance; @end
          int ${id}_run(void) { return [TSLocationManager sharedInstance] != 0; }`),
        );
        return (await merge({ inputs: [api, bundled], output: dir.path(`lib${id}.a`), architectures: ["arm64"] }))
          .output;
      }),
    );
    const target = ["-arch", "arm64", "-platform_version", "ios", "15.0", "15.0", "-undefined", "dynamic_lookup"];
    const link = (libraries: string[]) =>
      runTool("ld64.lld", [
        "-dylib",
        "-all_load",
        "--error-limit=0",
        ...target,
        ...libraries,
        "-o",
        dir.path("all.dylib"),
      ]);
    const report = await clashes({ inputs });
    expect(report.findings.map(({ kind }) => kind)).toEqual(["duplicate-symbol", "objc-method"]);
    expect(failingSymbols(report)).toEqual(await reportedDuplicates(link(inputs)));
    // Both cures have a prefix, so the line that sums them is the one to paste.
    const { stdout } = await arweld(["clashes", "-v", ...inputs]);
    const words = /^All cures at once: merge \S+ with (.*)/m.exec(stdout)![1].split(" ");
    const output = dir.path("libcured.a");
    const merging = await arweld([...words.map((word) => word.replace(/^'|'$/g, "")), "-o", output, inputs[0]]);
    expect(merging.status).toBe(0);
    expect((await clashes({ inputs: [output, inputs[1]] })).findings).toEqual([]);
    await link([output, inputs[1]]);
  });

  test("a category may replace a method of another vendor's class", async () => {
    const dir = await scratchDir();
    const declaration = "#import <objc/NSObject.h>\n@interface Client : NSObject @end";
    const inputs = [
      await dir.library(
        "libone.a",
        objc(`${declaration} @implementation Client (Fix) - (void)open {} - (void)own {} @end int one_run;`),
      ),
      await dir.library("libtwo.a", objc(`${declaration} @implementation Client - (void)open {} @end`)),
    ];
    // The class is the API of its library, whichever comes first.
    for (const order of [inputs, inputs.toReversed()]) {
      expect((await clashes({ inputs: order })).findings).toMatchObject([
        { names: [{ name: "-[Client open]" }], cures: [{ library: inputs[0] }] },
      ]);
    }
  });

  test("a class that one exports is renamed in the library that hides it", async () => {
    const dir = await scratchDir();
    const libraries = await withClass(dir, 'objc_getClass("Logger")');
    const inputs = [libraries[0], (await hiddenBut(dir, libraries))[1]];
    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([{ kind: "objc-class", cures: [{ library: inputs[1] }] }]);
    expect(await (await dir.link(await cured(dir, inputs, report), MAIN)).run()).toBe("1 2");

    // The cure of two that export it does not reach a third that hides it.
    const third = await dir.library(
      "libthird.a",
      objc(`#import <objc/NSObject.h>
      @interface Logger : NSObject @end @implementation Logger @end Class third_run(void) { return [Logger class]; }`),
    );
    await cured(dir, [...inputs, third], await clashes({ inputs: [...inputs, third] }));
  });

  test("a selector that cannot be renamed gets no cure, and the others do, even in a library with no symbols", async () => {
    const dir = await scratchDir();
    const inputs = await Promise.all(
      IDS.map((id) =>
        dir.library(
          `lib${id}.a`,
          objc(`#import <objc/NSObject.h>
            @protocol UIShaking - (void)shake; @end
            @interface NSObject (${id}) <UIShaking> @end
            @implementation NSObject (${id}) - (id)description { return 0; } - (void)shake {} - (void)weigh {} @end`),
        ),
      ),
    );
    const { findings } = await clashes({ inputs });
    expect(findings).toMatchObject([{ cures: [{ library: inputs[0], options: { renameSelectors: ["^weigh$"] } }] }]);
    expect(findings[0].advice).toContain(
      "No option can rename description (the system sends it), shake (the protocol UIShaking declares it)",
    );
    const { output } = await merge({
      inputs: [inputs[0]],
      output: dir.path("libcured.a"),
      ...findings[0].cures[0].options,
    });
    expect((await clashes({ inputs: [output, inputs[1]] })).findings).toMatchObject([
      { names: [{ name: "-[NSObject description]" }, { name: "-[NSObject shake]" }], cures: [] },
    ]);
  });

  test("a class that Swift looks up is renamed in the other library, or else only hidden", async () => {
    const dir = await scratchDir();
    const [, plain] = await withClass(dir, "Logger");
    const swifts = await Promise.all(
      ["first", "second"].map((id) =>
        dir.library(
          `lib${id}.a`,
          objc(`#import <objc/NSObject.h>
            @interface Logger : NSObject @end @implementation Logger @end int ${id}_run;
            __asm__(".section __TEXT,__swift5_typeref\\n.asciz \\"So6LoggerC\\"\\n.text");`),
        ),
      ),
    );
    const inputs = [swifts[0], plain];
    await cured(dir, inputs, await clashes({ inputs }));
    const [{ cures, advice }] = (await clashes({ inputs: swifts })).findings;
    expect(cures).toEqual([{ library: swifts[0], options: { keep: ["^first_run$"] } }]);
    expect(advice).toMatch(/^No option can rename Logger \(Swift code in libfirst.a@/);
  });
});

describe.each(BOTH_FORMATS)("$name", ({ name, target }) => {
  const [section, start, stop] =
    name === "ELF"
      ? ["codecs", "__start_codecs", "__stop_codecs"]
      : ["__DATA,codecs", "section$start$__DATA$codecs", "section$end$__DATA$codecs"];
  const entry = (value: number) => `__attribute__((used, section("${section}"))) static int entry = ${value};`;
  const reader = (id: string) => `extern int first[] __asm__("${start}"), last[] __asm__("${stop}");
    int ${id}_run(void) { int sum = 0; for (int *each = first; each != last; each++) sum += *each; return sum; }`;

  test("each walks the other's entries of a linker set, unless the set is there for others to fill", async () => {
    const dir = await scratchDir(target);
    const inputs = await Promise.all(IDS.map((id, i) => dir.library(`lib${id}.a`, entry(i + 1) + reader(id))));
    expect(await (await dir.link(inputs, MAIN)).run()).toBe("3 3");
    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([{ kind: "linker-set", confidence: "high", names: [{ name: section }] }]);
    expect(await (await dir.link(await cured(dir, inputs, report), MAIN)).run()).toBe("1 2");

    const plugIn = [await dir.library("libhost.a", reader("host")), await dir.library("libplugin.a", entry(1))];
    expect((await clashes({ inputs: plugIn })).findings).toEqual([]);
  });
});

test("a fourth personality routine fails the link, and with ld64 even if its functions are unwound by DWARF", async () => {
  const dir = await scratchDir();
  const vendor = (id: string, flags: string[]) => {
    const functions = [1, 2].map(
      (n) => `function _${id}_personality${n}
          ret
        function _${id}_${n === 1 ? "run" : "other"}
          .cfi_startproc
          .cfi_personality 155, _${id}_personality${n}
          pushq %rbp
          .cfi_def_cfa_offset 16
          .cfi_offset %rbp, -16
          movq %rsp, %rbp
          .cfi_def_cfa_register %rbp
          result ${IDS.indexOf(id) + 1}
          popq %rbp
          ret
          .cfi_endproc`,
    );
    return dir.library(`lib${id}${flags.length}.a`, flagged(functions.join("\n"), flags));
  };
  const inputs = await Promise.all(IDS.map((id) => vendor(id, ["-femit-compact-unwind-non-canonical"])));
  await expect(dir.link(inputs, MAIN)).rejects.toThrow(/too many personalit/i);
  const { findings } = await clashes({ inputs });
  expect(findings).toMatchObject([
    {
      kind: "personalities",
      effect: "fails-link",
      libraries: inputs,
      cures: [{ library: inputs[0], options: { dynamic: true } }],
    },
  ]);
  expect(findings[0].names).toHaveLength(4);
  await merge({ inputs: [inputs[0]], output: dir.path("One.framework"), ...findings[0].cures[0].options });
  await dir.link([dir.path("One.framework/One"), inputs[1]], MAIN);

  const byDwarf = [await vendor("one", []), inputs[1]];
  expect((await clashes({ inputs: byDwarf })).findings).toMatchObject([
    { kind: "personalities", confidence: "medium" },
  ]);
  // Xcode's own linker has not been tried.
  if (!LD64) expect(await (await dir.link(byDwarf, MAIN)).run()).toBe("1 2");
  else if (!ON_MAC) await expect(dir.link(byDwarf, MAIN)).rejects.toThrow("too many personality routines");
});

test("two xcframeworks with a module map at one path are cured by making one's slices frameworks", async () => {
  const dir = await scratchDir(appleTarget("arm64-apple-ios15"));
  const inputs = await Promise.all(
    ["One", "Two"].map(async (id) => {
      await dir.write(`${id}/${id}.h`, `extern int ${id}_run;\n`);
      await dir.write(`${id}/module.modulemap`, `module ${id} { header "${id}.h" }\n`);
      const library = await dir.library(`lib${id}.a`, `int ${id}_run;`);
      return (await merge({ inputs: [library], output: dir.path(`${id}.xcframework`), headers: dir.path(id) })).output;
    }),
  );
  const report = await clashes({ inputs });
  expect(report.findings).toMatchObject([
    { kind: "module-map", effect: "fails-build", names: [{ name: "Headers/module.modulemap" }] },
  ]);
  const [output] = await cured(dir, inputs, report);
  expect(existsSync(`${output}/ios-arm64/One.framework/Modules/module.modulemap`)).toBe(true);
});
