// The clashes that fail a link, judged by the linker, and the command's report.
import { clashes, diff, merge } from "arweld";
import { describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { LD64 } from "../support/tools.js";
import { cured, failingSymbols, reportedDuplicates, wholeArchives } from "./cured.js";

const dependency = (prefix: string, value: number) =>
  ["open", "read", "write", "close"].map((verb) => `int ${prefix}_${verb}(void) { return ${value}; }`).join("\n");

describe.each(BOTH_FORMATS)("$name", ({ name, target, prefix }) => {
  const loadingAll = (inputs: string[]) => (name === "ELF" ? wholeArchives(inputs) : ["-all_load", ...inputs]);

  test("two bundled dependencies are two findings with the linker's duplicates, and their cures add up", async () => {
    const dir = await scratchDir(target);
    const vendor = (id: string, value: number) =>
      dir.library(`lib${id}.a`, {
        "api.o": `int db_open(void), zip_read(void); int ${id}_run(void) { return db_open() + zip_read(); }
          static int only_local(void) { return ${value}; } int (*${id}_hook)(void) = only_local;`,
        "db.o": dependency("db", value),
        "zip.o": c(dependency("zip", 10 * value), ["-fvisibility=hidden"]),
      });
    const inputs = [await vendor("one", 1), await vendor("two", 2)];
    const main = `int printf(const char *, ...), one_run(void), two_run(void);
      int main(void) { printf("%d %d", one_run(), two_run()); }`;

    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject(
      ["db", "zip"].map((stem) => ({
        kind: "duplicate-symbol",
        effect: "fails-link",
        libraries: inputs,
        names: expect.arrayContaining([
          expect.objectContaining({
            symbol: `${prefix}${stem}_open`,
            places: [`libone.a@${stem}.o`, `libtwo.a@${stem}.o`],
          }),
        ]),
        cures: [{ library: inputs[0] }],
      })),
    );
    expect(failingSymbols(report)).toEqual(await reportedDuplicates(dir.link(loadingAll(inputs), main)));
    // Without -all_load the link succeeds, and the second library calls the first one's dependencies.
    expect(await (await dir.link(inputs, main)).run()).toBe("11 11");
    expect(await (await dir.link(await cured(dir, inputs, report), main)).run()).toBe("11 22");
  });

  test("a common variable is shared in silence until it is hidden", async () => {
    const dir = await scratchDir(target);
    const vendor = (id: string, type: string) =>
      dir.library(`lib${id}.a`, c(`${type} count; int ${id}_next(void) { return ++count; }`, ["-fcommon"]));
    const inputs = [await vendor("one", "int"), await vendor("two", "long")];
    const main = `int printf(const char *, ...), one_next(void), two_next(void);
      int main(void) { int first = one_next(); printf("%d %d", first, two_next()); }`;
    expect(await (await dir.link(inputs, main, { flags: LD64 ? ["-w"] : [] })).run()).toBe("1 2");

    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([
      { kind: "common-symbol", effect: "silent", names: [{ symbol: `${prefix}count`, difference: "4 and 8 bytes" }] },
    ]);
    expect(await (await dir.link(await cured(dir, inputs, report), main)).run()).toBe("1 1");
  });
});

test("of three vendors, all but the last get a cure, unless one is the dependency itself", async () => {
  const dir = await scratchDir();
  const db = { file: await dir.object("db.o", dependency("db", 1)) };
  const [one, two] = await Promise.all(
    ["one", "two"].map((id) => dir.library(`lib${id}.a`, { "api.o": `int ${id}_run;`, "db.o": db })),
  );
  const [plain, copy] = [await dir.library("libdb.a", { "db.o": db }), await dir.library("libcopy.a", { "db.o": db })];

  const inputs = [plain, one, two];
  const report = await clashes({ inputs });
  expect(report.findings).toMatchObject([{ libraries: inputs, cures: [{ library: one }, { library: two }] }]);
  await cured(dir, inputs, report);
  const prelinked = (await merge({ inputs: [one], output: dir.path("libsdk.a"), prelink: true, allLoad: true })).output;
  expect((await clashes({ inputs: [prelinked, two] })).findings).toMatchObject([{ cures: [{ library: prelinked }] }]);
  expect((await clashes({ inputs: [copy, plain] })).findings).toMatchObject([
    { cures: [], advice: expect.stringContaining(`Leave ${copy} out of the link`) },
  ]);
});

test("vendors are compared in the slices that they share, and a finding names its own", async () => {
  const dir = await scratchDir();
  const source = (id: string) => `int ${id}_run;\n#ifdef __arm64__\nint neon_sum;\n#endif`;
  const universal = async (id: string, targets) => {
    const inputs = await Promise.all(
      targets.map((each) => dir.for(each).library(`${each.arch}/lib${id}.a`, source(id))),
    );
    return (await merge({ inputs, output: dir.path(`lib${id}.a`) })).output;
  };
  const one = await universal("one", [MACOS_ARM64, MACOS_X86_64, appleTarget("arm64e-apple-macos13")]);
  const two = await universal("two", [MACOS_ARM64, MACOS_X86_64]);
  expect(await clashes({ inputs: [one, two] })).toMatchObject({
    slices: [{ architecture: "arm64" }, { architecture: "x86_64" }],
    findings: [{ slices: [{ architecture: "arm64", platforms: ["macOS"] }], names: [{ symbol: "_neon_sum" }] }],
    diagnostics: [],
  });
  expect((await clashes({ inputs: [one, two], architectures: ["x86_64"] })).findings).toEqual([]);
  expect(await clashes({ inputs: [one, two], exclude: ["libtwo.a@nothing.o"] })).toMatchObject({
    diagnostics: [{ code: "unmatched-glob" }],
  });

  const ios = await dir.for(appleTarget("arm64-apple-ios15")).library("libios.a", "int neon_sum;");
  const elf = await dir.for(compileOnlyTarget("aarch64-linux-gnu")).library("libelf.a", "int neon_sum;");
  for (const other of [ios, elf]) {
    await expect(clashes({ inputs: [two, other] })).rejects.toMatchObject({ code: "incompatible-inputs" });
  }
  await expect(clashes({ inputs: [one, one] })).rejects.toThrow("these arguments all name one");
  for (const check of [clashes, diff]) {
    await expect(check({ inputs: [ios, two], architectures: ["ios"] })).rejects.toThrow(`${two}: it lacks a slice`);
  }
  const { output } = await merge({ inputs: [two], output: dir.path("libtwo.dylib") });
  await expect(clashes({ inputs: [one, output] })).rejects.toThrow("clashes compares static libraries");
});

test("bitcode has its duplicates found, and a note says that its weak copies are not compared", async () => {
  const dir = await scratchDir();
  const vendor = (id: string) =>
    dir.library(
      `lib${id}.a`,
      cxx(`int helper; inline int rate() { return '${id}'; } int ${id}() { return rate(); }`, ["-flto"]),
    );
  expect(await clashes({ inputs: [await vendor("a"), await vendor("b")] })).toMatchObject({
    findings: [{ names: [{ symbol: "_helper" }] }],
    diagnostics: [{ code: "not-compared", severity: "note", reason: expect.stringMatching(/^bitcode.*: rate\(\)$/) }],
  });
});

test("armv7 code is compared as far as its symbols go", async () => {
  const dir = await scratchDir(appleTarget("armv7-apple-ios9"));
  const vendor = (id: string) =>
    dir.library(
      `lib${id}.a`,
      cxx(`int helper; template <int> int rate() { return '${id}'; } int ${id}() { return rate<1>(); }`),
    );
  const inputs = [await vendor("a"), await vendor("b")];
  expect(await clashes({ inputs })).toMatchObject({
    findings: [{ names: [{ symbol: "_helper" }] }],
    diagnostics: [{ code: "not-compared" }],
  });
  expect((await diff({ inputs })).findings).toMatchObject([{ name: "a()" }]);
});

test("the command fits many findings in two screens, and exits with 1 only if there is one", async () => {
  const dir = await scratchDir();
  const namespaces = Array.from({ length: 12 }, (_, i) => `dep${i}`);
  const vendor = (id: string, size: number) =>
    dir.library(
      `lib${id}.a`,
      cxx(`int ${id}_run, helper;
        ${namespaces.map((name) => `namespace ${name} { ${[..."abcde"].map((each) => `[[gnu::weak]] long ${each}[${size}] = {1};`).join("")} }`).join("\n")}`),
    );
  await Promise.all([vendor("one", 2), vendor("two", 8)]);
  const run = (...args: string[]) => arweld(["clashes", "libone.a", "libtwo.a", ...args], { cwd: dir.root });

  const [brief, whole, json, ignoring] = await Promise.all([
    run(),
    run("-v"),
    run("--json"),
    run("--ignore", "^(dep|helper$)"),
  ]);
  expect(brief).toMatchObject({ status: 1, stderr: "" });
  const lines = brief.stdout.split("\n");
  expect(lines.length).toBeLessThanOrEqual(49);
  expect(lines.slice(0, 11)).toEqual([
    "Fails the link: 1 symbol defined in libone.a and libtwo.a",
    "    _helper  (libone.a@one.o, libtwo.a@two.o)",
    "  Cure: merge libone.a with -k '^one_run$'",
    "",
    "Passes in silence: 5 weak definitions with different copies in libone.a and libtwo.a",
    "  Each has a copy of dep0. The linker keeps one copy for all.",
    ...[..."abc"].map((each) => `    dep0::${each}: 16 and 64 bytes  (libone.a@one.o, libtwo.a@two.o)`),
    "    and 2 more",
    "  Cure: merge libone.a with -k '^one_run$'",
  ]);
  expect(lines.slice(-4)).toEqual(["And 7 more clashes (-v lists all).", "", "13 clashes: 1 failing, 12 silent.", ""]);
  expect(whole.stdout.match(/Cure:/g)).toHaveLength(13);
  expect(json.status).toBe(1);
  expect(JSON.parse(json.stdout).findings).toHaveLength(13);
  expect(ignoring).toEqual({ status: 0, stdout: "No clashes.\n", stderr: "" });
});
