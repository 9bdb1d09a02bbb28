import { afterAll, describe, expect, test } from "vitest";
import { runApi } from "../order/announcing.js";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { rustLibrary } from "../support/real/rust.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { LD64 } from "../support/tools.js";
import { codesOf, placesIn, whyMerged } from "./reports.js";

const options = { keep: ["^api$"], explain: true };
const API = "int api(void) { return 1; }";

describe.each(BOTH_FORMATS)("$name", async ({ name, target, merged }) => {
  const dir = await scratchDir(target, afterAll);
  const isElf = name === "ELF";
  const sectionOf = (set: string) => (isElf ? set : `__DATA,${set}`);
  const inSet = (set: string) => `__attribute__((used, section("${sectionOf(set)}")))`;
  const entry = (set: string, value: number) => `${inSet(set)} static int entry_${set} = ${value};`;
  const bounds = (set: string) =>
    isElf
      ? `extern int __start_${set}[], __stop_${set}[];`
      : `extern int __start_${set}[] __asm("section$start$__DATA$${set}"), __stop_${set}[] __asm("section$end$__DATA$${set}");`;
  const summing = (func: string, set: string) => `${bounds(set)}
    int ${func}(void) { int n = 0; for (int *p = __start_${set}; p < __stop_${set}; p++) n += *p; return n; }`;
  const merging = async (members, more = {}) =>
    merged(dir, [await dir.library("lib.a", members)], { ...options, ...more });

  test("a member that only adds to a set that merged code reads is a root, be its entry local or global", async () => {
    const { output, report } = await merging({
      "core.o": summing("api", "codecs"),
      "png.o": entry("codecs", 10),
      "gif.o": `${inSet("codecs")} int gif = 100;`,
    });
    expect(await runApi(dir, output)).toBe("110");
    expect(whyMerged(report, "png.o")).toMatchObject({
      reason: "linker-set",
      name: sectionOf("codecs"),
      neededBy: "lib.a@core.o",
    });
    expect(codesOf(report)).toEqual(["linker-set-shared"]);
    expect(report.diagnostics[0]).toMatchObject({ severity: "note" });
    expect(report.diagnostics[0].reason).toContain(`${sectionOf("codecs")} (read by lib.a@core.o)`);
  });

  test("a new root brings its references, and the sets that those read", async () => {
    const { output } = await merging({
      "leaf.o": entry("formats", 7),
      "formats.o": summing("count_formats", "formats"),
      "plugin.o": `int count_formats(void); int plugin_run(void) { return count_formats(); }
        ${inSet("plugins")} int (*plugin)(void) = plugin_run;`,
      "core.o": `${bounds("plugins")} int api(void) { return (*(int (**)(void))__start_plugins)(); }`,
    });
    expect(await runApi(dir, output)).toBe("7");
  });

  test("a set that no input reads is kept for the app, in silence", async () => {
    const { output, report } = await merging({ "api.o": API, "a.o": entry("tests", 2), "b.o": entry("tests", 40) });
    const main = `int printf(const char *, ...), api(void); ${summing("sum", "tests")}
      int main(void) { printf("%d %d", api(), sum()); }`;
    expect(await (await dir.link([output], main)).run()).toBe("1 42");
    expect(whyMerged(report, "a.o")).toMatchObject({ reason: "linker-set", neededBy: undefined });
    expect(report.diagnostics).toEqual([]);
  });

  test("a member with an API of its own stays out, and one note names it", async () => {
    const members = {
      "core.o": summing("api", "codecs") + entry("codecs", 1),
      "tiff.o": c(`${entry("codecs", 10)} int tiff_open(void) { return 0; }`, ["-g"]),
    };
    const { output, report } = await merging(members);
    expect(await runApi(dir, output)).toBe("1");
    expect(report.diagnostics[0]).toMatchObject({ code: "lookup-targets-left-out", severity: "note" });
    expect(report.diagnostics[0].reason).toContain(`lib.a@tiff.o (section ${sectionOf("codecs")})`);
    expect(await runApi(dir, (await merging(members, { forceLoad: ["*@tiff.o"] })).output)).toBe("11");
  });

  test("a set whose only reader is left out brings nothing in", async () => {
    const { report } = await merging({ "api.o": API, "r.o": summing("unused", "codecs"), "e.o": entry("codecs", 1) });
    expect(placesIn(report)).toEqual(["lib.a@api.o"]);
    expect(codesOf(report)).toEqual(["lookup-targets-left-out"]);
  });

  test("a second version of an entry does not fail the job", async () => {
    const [first, second] = [1, 2].map((value) => `${inSet("codecs")} int png = ${value};`);
    const { output } = await merging({ "core.o": summing("api", "codecs"), "png1.o": first, "png2.o": second });
    expect(await runApi(dir, output)).toBe("1");
  });

  test("instrumentation, debug info and data that is merely used make no root and no note", async () => {
    const flags = ["-g", "-fprofile-instr-generate", "-fcoverage-mapping", "-fdata-sections"];
    const { report } = await merging({
      "api.o": API,
      "covered.o": c("int unused(void) { return 2; }", flags),
      "version.o": c('__attribute__((used, retain)) static const char version[] = "1.0";', flags),
      "placed.o": `__attribute__((section("${isElf ? "fast" : "__TEXT,fast,regular,pure_instructions"}"))) void quick(void) {}`,
    });
    expect(placesIn(report)).toEqual(["lib.a@api.o"]);
    expect(report.diagnostics).toEqual([]);
  });

  test("nothing is said of a set that is the app's to fill, or where nothing is hidden", async () => {
    expect((await merging({ "core.o": summing("api", "hooks") })).report.diagnostics).toEqual([]);
    const filled = { "core.o": summing("api", "hooks") + entry("hooks", 1) };
    expect((await merging(filled, { keep: [], prelink: true })).report.diagnostics).toEqual([]);
  });

  if (isElf) {
    test("what a linker script gathers is a set, and a variable that is only placed is none", async () => {
      const { report } = await merging({
        "api.o": API,
        "initcall.o": '__attribute__((used, section(".initcall1.init"))) static int call = 1;',
        "command.o": '__attribute__((retain, used, section(".rodata.commands"))) const int command = 1;',
        "placed.o": '__attribute__((section(".ccmram"))) int table[4] = {1}; int lookup(int i) { return table[i]; }',
      });
      expect(placesIn(report)).toEqual(["lib.a@api.o", "lib.a@command.o", "lib.a@initcall.o"]);
      expect(report.diagnostics).toEqual([]);
    });
  } else {
    test("getsectiondata with a literal reads a set", async () => {
      const { report } = await merging({
        "core.o": `void *getsectiondata(void *, const char *, const char *, unsigned long *);
          int api(void) { unsigned long size; getsectiondata(0, "__DATA", "codecs", &size); return size; }`,
        "png.o": entry("codecs", 1),
      });
      expect(whyMerged(report, "png.o")).toMatchObject({ reason: "linker-set", neededBy: "lib.a@core.o" });
      expect(codesOf(report)).toEqual(["linker-set-shared"]);
    });
  }
});

if (!LD64) {
  test("Rust modules that register as linkme and inventory do are roots", async () => {
    const { target, merged } = BOTH_FORMATS[1];
    const dir = await scratchDir(target);
    const text = `
      pub mod registry { pub static mut TOTAL: i32 = 0; }
      pub mod listed { #[used] #[link_section = "linkme_CODECS"] pub static PNG: i32 = 40; }
      pub mod submitted {
        extern "C" fn submit() { unsafe { crate::registry::TOTAL += 2 } }
        #[used] #[link_section = ".init_array"] pub static SUBMIT: extern "C" fn() = submit;
      }
      extern "C" { static __start_linkme_CODECS: i32; }
      #[no_mangle] pub unsafe extern "C" fn api() -> i32 { __start_linkme_CODECS + registry::TOTAL }`;
    const library = await rustLibrary("plugins", text, { flags: ["-Ccodegen-units=16"] });
    const { output, report } = await merged(dir, [library], options);
    expect(await runApi(dir, output)).toBe("42");
    expect(report.slices[0].map!.members.map(({ reason }) => reason)).toEqual(
      expect.arrayContaining(["linker-set", "initializers"]),
    );
  });
}
