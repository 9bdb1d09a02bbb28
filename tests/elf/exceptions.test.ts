import { describe, expect, test } from "vitest";
import { edited, partialLink } from "../support/elf/binutils.js";
import { runWithEach } from "../support/elf/every-linker.js";
import { COMPILERS } from "../support/elf/machines.js";
import { merged } from "../support/elf/merged.js";
import { everyMachine, HOST_ELF } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, cxx } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const keep = ["^api"];

// Both sides have each of these names, with other values.
const NAMESAKES = (start: number) => `
  #include <stdexcept>
  inline int next() { static int n = ${start}; return ++n; }
  inline thread_local int per_thread = ${start};
  inline int checked(int n) { if (n < 0) throw std::out_of_range("from ${start}"); return n; }
  extern "C" int tally;
  asm(".comm tally, 4, 4");`;

describe.each(COMPILERS.flatMap((compiler) => everyMachine({ compiler })))(
  "on $arch, built by $toolchain.compiler",
  (target) => {
    test("the app catches a std exception, and its inline statics, commons and thread-locals stay its own", async () => {
      const dir = await scratchDir(target);
      const flags = ["-ffunction-sections", "-fdata-sections"];
      const library = await dir.library("libsdk.a", {
        "api.o": cxx(
          `${NAMESAKES(100)}
        int step(int);
        extern "C" int api(int n) { step(n); return checked(n) + next() + ++per_thread + ++tally; }`,
          flags,
        ),
        "step.o": cxx(`${NAMESAKES(100)} int step(int n) { return next() + ++per_thread + ++tally + checked(n); }`, [
          "-O2",
        ]),
      });
      const app = cxx(`${NAMESAKES(0)}
      extern "C" { int api(int); int printf(const char *, ...); }
      int main() {
        tally = 50;
        printf("%d ", api(0));
        try { api(-1); } catch (const std::exception &error) { printf("%s, ", error.what()); }
        try { checked(-1); } catch (const std::exception &error) { printf("%s, ", error.what()); }
        printf("%d %d %d", next(), per_thread, tally);
      }`);
      const { output } = await merged(dir, [library], { keep });
      expect(await runWithEach(dir, [output], app, { flags: ["--gc-sections"] })).toBe("206 from 100, from 0, 1 0 50");
    });
  },
);

const THROWER = "inline int risky(int n) { if (n) throw n; return 0; }";
const catching = (name: string, n: number) =>
  cxx(`${THROWER} extern "C" int ${name}() { try { return risky(${n}); } catch (int caught) { return caught; } }`);
const SUM = `int printf(const char *, ...); int api_a(void), api_b(void); int main(void) { printf("%d", api_a() + api_b()); }`;

describe.each(COMPILERS)("built by %s", (compiler) => {
  const target = HOST_ELF.with({ compiler });

  test("no unwind record describes a discarded copy", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("liba.a", { "a.o": catching("api_a", 40), "b.o": catching("api_b", 2) });
    const { output } = await merged(dir, [library], { keep });
    const count = async (file: string) => (await runTool("readelf", ["-wf", file])).match(/ FDE /g)?.length;
    expect([await count(library), await count(output)]).toEqual([4, 3]);
    expect(await runWithEach(dir, [output], SUM)).toBe("42");
  });

  test("two merged libraries each reach the personality routine through their own DW.ref", async () => {
    const dir = await scratchDir(target);
    const a = await merged(dir, [await dir.library("liba.a", catching("api_a", 40))], { keep, output: "a.a" });
    const b = await merged(dir, [await dir.library("libb.a", catching("api_b", 2))], { keep, output: "b.a" });
    expect(await definedGlobals(a.output)).toEqual(["api_a"]);
    expect(await runWithEach(dir, [a.output, b.output], SUM, { flags: ["--gc-sections"] })).toBe("42");
  });
});

test("a library's own exception type is caught if its type info is kept", async () => {
  const dir = await scratchDir(HOST_ELF);
  const type = "struct Failure { int code; virtual ~Failure() {} };";
  const library = await dir.library(
    "liba.a",
    cxx(`${type} extern "C" void api() { Failure f; f.code = 42; throw f; }`),
  );
  const { output } = await merged(dir, [library], { keep: ["^api$", "^_ZT[IS]7Failure$"] });
  const app = cxx(`${type} extern "C" { void api(); int printf(const char *, ...); }
    int main() { try { api(); } catch (Failure &f) { printf("%d", f.code); } }`);
  expect(await runWithEach(dir, [output], app)).toBe("42");
});

test("a bundled C++ runtime's personality stays shared beside GCC's unwinder, with a note", async () => {
  const dir = await scratchDir(HOST_ELF);
  const runtime = await Promise.all(
    ["libsupc++.a", "libgcc_eh.a"].map(async (name) => (await runTool("gcc", [`-print-file-name=${name}`])).trim()),
  );
  const library = await dir.library("liba.a", cxx(`#include <new>\nextern "C" void api() { throw std::bad_alloc(); }`));
  const { output, report } = await merged(dir, [library, ...runtime], { keep });
  expect(report.diagnostics).toContainEqual(expect.objectContaining({ severity: "note", code: "runtime-shared" }));
  const globals = await definedGlobals(output);
  expect(globals).toEqual(
    expect.arrayContaining(["_Unwind_RaiseException", "_ZTSSt9exception", "__gxx_personality_v0"]),
  );
  expect(globals.filter((name) => /^(__cxa_|_ZTI)/.test(name))).toEqual([]);
  const app = cxx(`#include <exception>
    extern "C" { void api(); int printf(const char *, ...); }
    int main() { try { api(); } catch (std::exception &error) { printf("%s", error.what()); } }`);
  expect(await runWithEach(dir, [output], app)).toBe("std::bad_alloc");
});

test("relocations of .eh_frame come out in order, even if they went in otherwise", async () => {
  const dir = await scratchDir(HOST_ELF);
  const reversed = await edited(dir, "reversed.o", await dir.object("a.o", catching("api_a", 40)), (editor) => {
    const { offset, size, entsize } = editor.relocationsOf(".eh_frame");
    const table = editor.bytes.subarray(offset, offset + size).reverse();
    for (let at = 0; at < size; at += entsize) table.subarray(at, at + entsize).reverse();
  });
  const { output } = await merged(dir, [reversed, await dir.object("b.o", catching("api_b", 2))], { keep });
  expect(await runWithEach(dir, [output], SUM)).toBe("42");
});

test("records that follow a terminator in .eh_frame survive", async () => {
  const dir = await scratchDir(HOST_ELF);
  const terminator = await dir.object("end.o", asm(`.section .eh_frame, "a"\n.long 0`));
  const objects = [
    await dir.object("a.o", catching("api_a", 40)),
    terminator,
    await dir.object("b.o", catching("api_b", 2)),
  ];
  const { output } = await merged(dir, [await partialLink(dir, "all.o", "lld", objects)], { keep });
  expect(await runWithEach(dir, [output], SUM)).toBe("42");
});

test.each([1, 2])("a later ld -r leaves no gap after .eh_frame, with %i copies discarded", async (copies) => {
  const dir = await scratchDir(HOST_ELF);
  const inline = `extern "C" inline int one() { return 1; }`;
  const members = Array.from(
    { length: copies + 1 },
    (_, i) => [`${i}.o`, cxx(`${inline} int api${i}() { return one(); }`)] as const,
  );
  const library = await dir.library(
    "liba.a",
    members.map(([name, source]) => [name, { ...source, flags: ["-fomit-frame-pointer"] }]),
  );
  const { output } = await merged(dir, [library], { keep: ["api"] });
  const objects = [
    output,
    await dir.object("a.o", catching("api_a", 40)),
    await dir.object("b.o", catching("api_b", 2)),
  ];
  expect(await runWithEach(dir, [await partialLink(dir, "all.o", "lld", objects)], SUM)).toBe("42");
});
