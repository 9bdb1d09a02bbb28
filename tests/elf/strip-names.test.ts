// --strip-names leaves no hidden name to read, and all that the app's linker goes by.
import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { codeSize } from "../support/elf/code-size.js";
import { linkWithEach, PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { COMPILERS } from "../support/elf/machines.js";
import { merged } from "../support/elf/merged.js";
import { groups, sections, symbolTable } from "../support/elf/tables.js";
import { everyMachine, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { CRC32_OF_123456789, ZLIB_SDK, zlibLibrary } from "../support/real/debian.js";
import { panickingRustLibrary } from "../support/real/rust.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const APART = ["-O2", "-g", "-ffunction-sections", "-fdata-sections"];
const STRIP = { keep: ["^api"], stripNames: true };
const GC = { flags: ["--gc-sections"] };

async function wordsIn(file: string, pattern: RegExp): Promise<string[]> {
  return [...new Set((await readFile(file, "latin1")).match(pattern))];
}

const INLINE = `template <int N> __attribute__((noinline)) int secret_inline(int n) {
    static int secret_calls; if (n == N) throw n + secret_calls; return n + secret_calls++; }`;
const MEMBERS = {
  "secret_api.o": cxx(
    `${INLINE} extern "C" int secret_switch(int), secret_common; int secret_other(int);
    struct secret_base { virtual int secret_method() = 0; };
    secret_base *secret_make();
    extern "C" int api() {
      try { return secret_other(secret_inline<41>(secret_switch(secret_common))); }
      catch (int n) { return n + secret_make()->secret_method(); }
    }
    extern "C" int api_unused() { return secret_inline<7>(1); }`,
    [...APART, "-fno-rtti"],
  ),
  "secret_other.o": cxx(
    `${INLINE} struct secret_base { virtual int secret_method() = 0; };
    struct secret_class : secret_base { int secret_method() override { return -1; } };
    secret_base *secret_make() { return new secret_class; }
    int secret_other(int n) { return secret_inline<41>(n) + secret_inline<41>(41); }`,
    [...APART, "-fno-rtti"],
  ),
  "secret_plain.o": c(
    `int puts(const char *), secret_common; __thread int secret_tls = 1; static volatile int secret_static;
    __attribute__((constructor)) static void secret_start(void) { secret_static = 2; }
    __attribute__((cold, noinline)) static int secret_cold(int n) { return puts("a string that the program uses") + n; }
    int secret_switch(int n) {
      const int secret_table[] = {3, 1, 4, 1, 5, 9, 2, 6};
      switch (n) { case 0: return secret_static + secret_tls++; case 1: return secret_cold(n); case 2: return puts("two");
        case 3: return secret_tls; case 4: return secret_table[secret_static]; case 5: return 8 * secret_static; }
      return 0;
    }`,
    [...APART, "-fcommon", "-frecord-gcc-switches"],
  ),
};

test.each([...everyMachine({ compiler: "gcc" }), ...everyMachine()])(
  "no hidden name is left in C and C++, and the program runs ($name)",
  async (target) => {
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await dir.library("liba.a", MEMBERS)], STRIP);
    expect(await wordsIn(output, /[\w.]*secret[\w.]*|a string that the program uses/g)).toEqual([
      "a string that the program uses",
    ]);
    expect(await runWithEach(dir, [output], PRINT_API, GC)).toBe("42");
  },
);

describe.each(COMPILERS)("built by %s", (compiler) => {
  test("the app's linker discards, folds and orders as it does with the names", async () => {
    const dir = await scratchDir(HOST_ELF.with({ compiler }));
    const library = await dir.library("liba.a", MEMBERS);
    const named = await merged(dir, [library], { keep: STRIP.keep, output: "named.a" });
    const { output, report } = await merged(dir, [library], { ...STRIP, explain: true });
    const oldNames = new Map(report.slices[0].map!.renamed!.map(({ name, newName }) => [newName, name]));
    const describeCode = async ([linker, { path }]) => {
      const code = (await symbols(path)).filter(({ type }) => "tT".includes(type));
      const names = code.map(({ name, address }) => [oldNames.get(name) ?? name, address - code[0].address].join());
      return [linker, await codeSize(path), names.filter((name) => /secret|api/.test(name)).sort()];
    };
    for (const options of [
      { flags: ["--gc-sections"], linkers: ["bfd"] },
      { flags: ["--gc-sections", "--icf=all"], linkers: ["gold", "lld", "mold"] },
    ] as const) {
      const [before, after] = await Promise.all(
        [named.output, output].map(async (input) =>
          Promise.all((await linkWithEach(dir, [input], PRINT_API, options)).map(describeCode)),
        ),
      );
      expect(after).toEqual(before);
    }
  });
});

test("section names keep what linkers and their scripts go by", async () => {
  const dir = await scratchDir(HOST_ELF);
  const renamed = [
    [".text.hot.secret1", ".text.hot.#"],
    [".text.unlikely.secret2", ".text.unlikely.#"],
    [".data.rel.ro.local.secret3", ".data.rel.ro.local.#"],
    [".rodata.secret4.str1.1", ".rodata.#.str1.1"],
    [".rodata.cst4.secret5", ".rodata.cst4.#"],
    [".data.rel.ro._ZTV7secret6", ".data.rel.ro._ZTV.#"],
    [".data.DW.ref.secret_personality", ".data.personality.#"],
  ];
  const same = [".text.api", ".text.boot", ".text.startup", ".rodata.str1.1", ".isr_vector", ".ram.table", "handlers"];
  const labels = [...renamed.map(([name]) => /(?:_ZTV7|DW.ref.)?secret\w+/.exec(name)![0]), "api"];
  const source = [...renamed.map(([name]) => name), ...same].map(
    (name, i) => `.section ${name}\n.globl ${labels[i] ?? `secret_${i}`}\n${labels[i] ?? `secret_${i}`}: .long 0`,
  );
  const unlabelled = `.section .rodata.header\n.long 1\n.section .init_array.00200, "aw"\n.quad api`;
  const warning = `.section .gnu.warning.secret1\n.asciz "secret1 is obsolete"`;
  const library = await dir.library("liba.a", asm([...source, unlabelled, warning].join("\n")));
  const { output } = await merged(dir, [library], STRIP);
  expect((await sections(output)).map(({ name }) => name.replace(/\b0_\w+/, "#"))).toEqual(
    expect.arrayContaining([...renamed.map(([, name]) => name), ...same, ".rodata.header", ".init_array.00200"]),
  );
  expect(await wordsIn(output, /secret\w*/g)).toEqual([]);
});

test.each([linuxTarget("aarch64"), linuxTarget("arm")])("mapping symbols stay on $arch", async (target) => {
  const dir = await scratchDir(target);
  const library = await dir.library("liba.a", asm(`.globl api\napi: nop\n"$d.secret": .long 1\nnop`));
  const { output } = await merged(dir, [library], STRIP);
  const mapping = async (file: string) =>
    (await symbolTable(file)).flatMap(({ name, value }) => (name.startsWith("$") ? [[name.slice(0, 2), value]] : []));
  expect(await mapping(output)).toEqual(await mapping(library));
  expect(await wordsIn(output, /secret/g)).toEqual([]);
});

test("a kept class's constructor is still one group with the app's copy", async () => {
  const dir = await scratchDir(HOST_ELF.with({ compiler: "gcc" }));
  const type = "struct Shown { int n; __attribute__((noinline)) Shown() : n(21) {} };";
  const library = await dir.library("liba.a", cxx(`${type} extern "C" int api() { return Shown().n; }`));
  const { output } = await merged(dir, [library], { ...STRIP, keep: ["^api", "Shown"] });
  expect(await groups(output)).toMatchObject([{ signature: "_ZN5ShownC5Ev", comdat: true }]);
  const app = cxx(
    `${type} extern "C" int api(), printf(const char *, ...); int main() { printf("%d", api() + Shown().n); }`,
  );
  expect(await runWithEach(dir, [output], app)).toBe("42");
});

test("the map turns a symbolized address back into its name", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "api.o": "void *secret_caller(void); void *api(void) { return secret_caller(); }",
    "deep.o": `int secret_common __attribute__((common));
      static void *secret_callee(void) { return __builtin_return_address(0); }
      void *secret_caller(void) { secret_common++; return secret_callee(); }`,
  });
  const { output, report } = await merged(dir, [library], { ...STRIP, explain: true });
  const app = `int printf(const char *, ...); void *api(void); int main(void) { printf("%p", api()); }`;
  const program = await dir.for(HOST_ELF.with({ programFlags: ["-no-pie"] })).link([output], app);
  const [frame] = (await runTool("llvm-symbolizer", ["--obj", program.path, await program.run()])).split("\n");
  const { renamed = [] } = report.slices[0].map!;
  expect(renamed.filter(({ newName }) => newName === frame)).toMatchObject([
    { name: "secret_caller", member: expect.stringContaining("deep.o") },
  ]);
  expect(renamed.map(({ name }) => name).sort()).toEqual(["secret_callee", "secret_caller", "secret_common"]);
  const locals = (await symbolTable(output)).filter(({ binding, type }) => binding === "LOCAL" && type !== "SECTION");
  expect(locals.map(({ name }) => name).filter((name) => name[0] !== "$")).toEqual(
    renamed.map(({ newName }) => newName),
  );
});

test("it works with an order, after the system's linker, and on its own output", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", MEMBERS);
  const symbolOrderFile = await dir.write("order", "secret_cold\napi\n");
  const ordered = await merged(dir, [library], { ...STRIP, deadStrip: true, symbolOrderFile, explain: true });
  const cold = ordered.report.slices[0].map!.renamed!.find(({ name }) => name === "secret_cold")!.newName;
  const linked = (await symbols((await dir.link([ordered.output], PRINT_API)).path)).map(({ name }) => name);
  expect(linked[linked.indexOf("api") - 1]).toBe(cold);
  const system = await merged(dir, [library], { ...STRIP, linker: "system", output: "system.a" });
  const again = await merged(dir, [ordered.output], { ...STRIP, deadStrip: true, output: "again.a" });
  for (const { output } of [ordered, system, again]) {
    expect(await wordsIn(output, /[\w.]*secret[\w.]*/g)).toEqual([]);
    expect(await runWithEach(dir, [output], PRINT_API, GC)).toBe("42");
  }
});

test("no hidden name of zlib is left", async () => {
  const dir = await scratchDir(HOST_ELF);
  const inputs = [await dir.library("libsdk.a", ZLIB_SDK), zlibLibrary()];
  const { output, report } = await merged(dir, inputs, { keep: ["^sdk_"], stripNames: true, explain: true });
  const { hidden, renamed = [] } = report.slices[0].map!;
  const bytes = await readFile(output);
  // These three are words in its messages.
  const left = [...hidden, ...renamed].map(({ name }) => name).filter((name) => bytes.includes(name));
  expect([hidden.length > 40, new Set(left)]).toEqual([true, new Set(["compress", "deflate", "inflate"])]);
  const app = `int printf(const char *, ...); unsigned long sdk_round_trip(const char *);
    int main(void) { printf("%lx", sdk_round_trip("123456789")); }`;
  expect(await runWithEach(dir, [output], app, GC)).toBe(CRC32_OF_123456789);
});

test("no mangled name of a Rust library is left, and it catches its panics", async () => {
  const dir = await scratchDir(HOST_ELF);
  const { output } = await merged(dir, [await panickingRustLibrary("one")], { keep: ["^one_"], stripNames: true });
  expect(await wordsIn(output, /_ZN\d\w+|__rust_(?:alloc|start_panic)|rust_begin_unwind|[\w.]+-cgu\.\d/g)).toEqual([]);
  const app = `int printf(const char *, ...), one_divide(int, int); int main(void) { printf("%d", one_divide(1, 0)); }`;
  expect(await runWithEach(dir, [output], app, GC)).toBe("-1");
});
