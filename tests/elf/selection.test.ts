import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { COMPILERS } from "../support/elf/machines.js";
import { merged } from "../support/elf/merged.js";
import { sections } from "../support/elf/tables.js";
import { HOST_ELF } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c } from "../support/source.js";
import { archiveIndex } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const keep = ["^api"];
const API = "int api(void) { return 42; }";
const announcing = (name: string) =>
  `int printf(const char *, ...); __attribute__((constructor)) static void start(void) { printf("${name} "); }`;

test("a member with an initializer is a root unless something could pull it, and then a note names it", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "api.o": API,
    "plugin.o": announcing("plugin"),
    "unused.o": `${announcing("unused")} void unused(void) {}`,
  });
  const { output, report } = await merged(dir, [library], { keep });
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("plugin 42");
  expect(report.diagnostics).toMatchObject([
    { code: "initializers-left-out", reason: expect.stringMatching(/: liba\.a@unused\.o$/) },
  ]);
  await merged(dir, [library], { keep, forceLoad: ["*@unused.o"] });
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("plugin unused 42");
});

test("a Swift conformance is a root, and its record survives --gc-sections", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "api.o": API,
    "conformance.o": asm(`.section .rodata\n.globl witness\nwitness: .long 7
      .section swift5_protocol_conformances, "aR"\n.long witness - .`),
  });
  const { output } = await merged(dir, [library], { keep });
  const app = `int printf(const char *, ...), api(void); extern const int __start_swift5_protocol_conformances[];
    int main(void) {
      const int *record = __start_swift5_protocol_conformances;
      printf("%d %d", api(), *(const int *)((const char *)record + *record));
    }`;
  expect(await runWithEach(dir, [output], app, { flags: ["--gc-sections"] })).toBe("42 7");
});

test("of two alternatives the first is pulled, and loading both is an error that names them", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "api.o": "int f(void); int api(void) { return f(); }",
    "z.o": "int f(void) { return 1; }",
    "y.o": "int f(void) { return 2; }",
  });
  expect(await runWithEach(dir, [(await merged(dir, [library], { keep })).output], PRINT_API)).toBe("1");
  await expect(merged(dir, [library], { keep, allLoad: true })).rejects.toMatchObject({
    code: "duplicate-symbol",
    message: expect.stringMatching(/liba\.a@y\.o.*"f".*liba\.a@z\.o/),
  });
  const { output } = await merged(dir, [library], { keep, allLoad: true, allowMultipleDefinition: true });
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("1");
});

test("two needed members with one strong name collide", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", { "a.o": "int g = 1, api_a = 1;", "b.o": "int g = 2, api_b = 2;" });
  await expect(merged(dir, [library], { keep })).rejects.toMatchObject({
    code: "duplicate-symbol",
    message: expect.stringMatching(/liba\.a@b\.o.*"g".*liba\.a@a\.o/),
  });
});

test("an object that two libraries bundle is merged once", async () => {
  const dir = await scratchDir(HOST_ELF);
  const dependency = await dir.object("dep.o", `${announcing("dep")} int dep = 1;`);
  const libraries = [
    await dir.archive("liba.a", [await dir.object("api.o", API), dependency]),
    await dir.archive("libb.a", [dependency]),
  ];
  const { output } = await merged(dir, libraries, { keep, allLoad: true });
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("dep 42");
});

describe.each(COMPILERS)("a member that %s built with -flto", (compiler) => {
  async function build(...flags: string[]) {
    const dir = await scratchDir(HOST_ELF.with({ compiler }));
    const objects = [
      await dir.object("api.o", API),
      await dir.object("lto.o", c("int extra(void) { return 1; }", flags)),
    ];
    // Only the compiler's own archiver can index its bitcode.
    if (compiler === "clang") return { dir, library: await dir.archive("liba.a", objects) };
    await runTool("gcc-ar", ["qcs", dir.path("liba.a"), ...objects]);
    return { dir, library: dir.path("liba.a") };
  }

  test("is repacked with its symbols indexed", async () => {
    const { dir, library } = await build("-flto");
    const { output } = await merge({ inputs: [library], output: dir.path("out.a") });
    expect(await archiveIndex(output)).toContainEqual({ name: "extra", member: "lto.o" });
  });

  test("is left out if nothing needs it, and refused by name otherwise", async () => {
    const { dir, library } = await build("-flto");
    expect(await runWithEach(dir, [(await merged(dir, [library], { keep })).output], PRINT_API)).toBe("42");
    await expect(merged(dir, [library], { keep: ["^extra$"], linker: "builtin" })).rejects.toMatchObject({
      code: "unlinkable-member",
      place: "liba.a@lto.o",
      reason: expect.stringContaining(compiler === "gcc" ? "GCC LTO bytecode" : "bitcode"),
    });
  });

  test("is linked as machine code if it has that too", async () => {
    const { dir, library } = await build("-flto", "-ffat-lto-objects");
    const { output } = await merged(dir, [library], { keep: ["^api$", "^extra$"] });
    const withBitcode = async (file: string) => (await sections(file)).some(({ name }) => name.includes("lto"));
    expect([await withBitcode(library), await withBitcode(output)]).toEqual([true, false]);
    const app = `int printf(const char *, ...), extra(void); int main(void) { printf("%d", extra()); }`;
    expect(await runWithEach(dir, [output], app)).toBe("1");
  });
});
