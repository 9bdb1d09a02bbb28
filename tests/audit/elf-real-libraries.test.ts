// Real libraries, and what only ELF has.
import { clashes, merge } from "arweld";
import { describe, expect, test } from "vitest";
import { HOST_ELF } from "../support/elf/target.js";
import { CRC32_OF_123456789, debianLibrary, ZLIB_SDK, zlibLibrary } from "../support/real/debian.js";
import { panickingRustLibrary } from "../support/real/rust.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { ON_MAC, runTool } from "../support/tools.js";
import { cured, failingSymbols, reportedDuplicates, wholeArchives } from "./cured.js";

const GCC = HOST_ELF.with({ compiler: "gcc" });

const duplicatesIn = (dir, inputs: readonly string[]) =>
  reportedDuplicates(
    runTool("ld.lld", [
      "-r",
      "-S",
      "--whole-archive",
      "--no-demangle",
      "--error-limit=0",
      ...inputs,
      "-o",
      dir.path("all.o"),
    ]),
  );

describe.runIf(!ON_MAC)("ELF", () => {
  test.each([{ lto: false }, { lto: true }])("two Rust libraries have one cause, LTO $lto", async (options) => {
    const dir = await scratchDir(HOST_ELF);
    const inputs = await Promise.all(["one", "two"].map((name) => panickingRustLibrary(name, options)));
    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([
      { copyOf: "Rust's standard library", cures: [{ library: inputs[0], options: { keep: ["^one_"] } }] },
    ]);
    expect(failingSymbols(report)).toEqual(await duplicatesIn(dir, inputs));

    const outputs = await cured(dir, inputs, report);
    expect(await duplicatesIn(dir, outputs)).toEqual([]);
    const main = `int printf(const char *, ...), one_divide(int, int), two_divide(int, int), one_panics(void), two_panics(void);
      int main(void) { one_divide(1, 0); two_divide(1, 0); one_divide(1, 0); printf("%d %d", one_panics(), two_panics()); }`;
    expect(await (await dir.link(outputs, main)).run()).toBe("2 1");
  });

  test("an SDK that bundles zlib clashes with the app's zlib, and it is the SDK that gets the cure", async () => {
    const dir = await scratchDir(HOST_ELF);
    const sdk = await merge({
      inputs: [await dir.library("libapi.a", ZLIB_SDK), zlibLibrary()],
      output: dir.path("libsdk.a"),
    });
    const inputs = [zlibLibrary(), sdk.output];
    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([{ copyOf: "zlib", cures: [{ library: sdk.output }] }]);
    expect(failingSymbols(report)).toEqual(await duplicatesIn(dir, inputs));
    const main = `int printf(const char *, ...); unsigned long sdk_round_trip(const char *);
      int main(void) { printf("%lx", sdk_round_trip("123456789")); }`;
    const program = await dir.link(wholeArchives(await cured(dir, inputs, report)), main);
    expect(await program.run()).toBe(CRC32_OF_123456789);
  });

  test("Protobuf and its lite build have the linker's duplicates, and nothing else", async () => {
    const dir = await scratchDir(HOST_ELF);
    const inputs = ["libprotobuf.a", "libprotobuf-lite.a"].map((name) => debianLibrary(name, "libprotobuf-dev"));
    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([{ kind: "duplicate-symbol", copyOf: "google::protobuf" }]);
    expect(failingSymbols(report)).toEqual(await duplicatesIn(dir, inputs));
    expect(await duplicatesIn(dir, await cured(dir, inputs, report))).toEqual([]);
  });

  test("Protobuf's inline functions and the standard library's, by two compilers and flags, are no finding", async () => {
    const dir = await scratchDir(HOST_ELF);
    const source = (id: string) => `
      #include <google/protobuf/map.h>
      #include <vector>
      int ${id}(int n) {
        google::protobuf::Map<int, std::string> words;
        std::vector<std::string> copies(n);
        words[n].assign(n, 'x');
        copies.push_back(words[0]);
        return words.size() + copies.size();
      }`;
    const builds = [
      { target: GCC, flags: ["-O0"] },
      { target: HOST_ELF, flags: ["-O0"] },
      { target: HOST_ELF, flags: ["-Os"] },
    ];
    const libraries = await Promise.all(
      builds.map(({ target, flags }, i) =>
        dir.for(target).library(`lib${i}.a`, cxx(source(`f${i}`), [...flags, "-std=c++17"])),
      ),
    );
    // This is a fourth build: GCC's, with -O2.
    libraries.push(debianLibrary("libprotobuf-lite.a", "libprotobuf-dev"));
    for (const [i, one] of libraries.entries()) {
      for (const other of libraries.slice(i + 1))
        expect((await clashes({ inputs: [one, other] })).findings).toEqual([]);
    }
    // They do share functions whose code differs, or this would prove nothing.
    expect((await clashes({ inputs: [libraries[0], libraries[1]] })).diagnostics).toMatchObject([
      { code: "not-compared" },
    ]);
  });

  test("groups, absolute symbols and thread-locals count as they do for the linker", async () => {
    const dir = await scratchDir(HOST_ELF);
    const grouped = (symbol: string, group: string) =>
      `.section .data.${symbol},"awG",%progbits,${group},comdat\n.globl ${symbol}\n${symbol}: .long 1`;
    const vendor = (id: string, value: number) =>
      dir.library(
        `lib${id}.a`,
        asm(`${grouped("folded", "both")}\n${grouped("apart", id)}\n.globl same, other\nsame = 1\nother = ${value}`),
      );
    const inputs = [await vendor("one", 1), await vendor("two", 2)];
    expect(failingSymbols(await clashes({ inputs }))).toEqual(["apart", "other"]);
    expect(await duplicatesIn(dir, inputs)).toEqual(["apart", "other"]);

    const variables = await Promise.all(
      ["_Thread_local", ""].map((storage, i) =>
        dir.library(`lib${i}.a`, `__attribute__((weak)) ${storage} int depth = 1; int get${i}(void) { return depth; }`),
      ),
    );
    const main = "int get0(void), get1(void); int main(void) { return get0() - get1(); }";
    await expect(dir.for(HOST_ELF.with({ linker: "bfd" })).link(variables, main)).rejects.toThrow(/TLS definition/);
    const report = await clashes({ inputs: variables });
    expect(report.findings).toMatchObject([{ kind: "symbol-type", effect: "fails-link" }]);
    await (await dir.link(await cured(dir, variables, report), main)).run();
  });

  test("two allocators are cured by making one weak, and GCC's bytecode has its duplicates found", async () => {
    const dir = await scratchDir(HOST_ELF);
    const allocator = (id: string) => `static char heap[64]; int ${id}_run;
      void *malloc(unsigned long size) { return heap; } void free(void *block) {}`;
    const inputs = await Promise.all(["one", "two"].map((id) => dir.library(`lib${id}.a`, allocator(id))));
    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([{ advice: expect.stringContaining("allocator") }]);
    expect(await duplicatesIn(dir, await cured(dir, inputs, report))).toEqual([]);

    const object = await dir
      .for(GCC)
      .object("lto.o", c("int two_run = 1; __attribute__((weak)) void free(void *block) {}", ["-flto"]));
    await runTool(`${GCC.triple}-gcc-ar`, ["rcs", dir.path("liblto.a"), object]);
    expect(failingSymbols(await clashes({ inputs: [dir.path("liblto.a"), inputs[1]] }))).toEqual(["two_run"]);
  });
});
