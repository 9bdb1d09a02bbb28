// Valid objects that compilers seldom write, and that the linkers take.
import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { edited } from "../support/elf/binutils.js";
import { PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { merged } from "../support/elf/merged.js";
import { attributes, headerFlags } from "../support/elf/properties.js";
import { sections, symbolTable } from "../support/elf/tables.js";
import { compileOnlyTarget, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const keep = ["^api"];
const X86_64 = linuxTarget("x86_64");
const API = "int part(void); int api(void) { return part() + 1; }";
const PART = "int part(void) { return 41; }";
const NO_EXEC_STACK = '.section .note.GNU-stack, ""';

describe(".eh_frame records of odd length", () => {
  test("let an exception through Debian's libffi", async () => {
    const dir = await scratchDir(HOST_ELF);
    const sdk = await dir.library(
      "libsdk.a",
      `#include <ffi.h>
      void api(void (*callback)(void)) {
        ffi_cif cif;
        ffi_prep_cif(&cif, FFI_DEFAULT_ABI, 0, &ffi_type_void, 0);
        ffi_call(&cif, callback, 0, 0);
      }`,
    );
    const { output } = await merged(dir, [sdk, `/usr/lib/${HOST_ELF.triple}/libffi_pic.a`], { keep });
    expect(await definedGlobals(output)).toEqual(["api"]);
    const app = cxx(`extern "C" { int printf(const char *, ...); void api(void (*)()); }
      int main() { try { api([] { throw 42; }); } catch (int n) { printf("%d", n); } }`);
    expect(await runWithEach(dir, [output], app)).toBe("42");
  });

  test("are padded, and the records after them still find their CIE", async () => {
    const dir = await scratchDir(X86_64);
    const hops = asm(`.globl api
      api: push %rbx; call hop; pop %rbx; ret
      hop: push %rbx; call *%rdi; pop %rbx; ret
      .Lend:
      .section .eh_frame, "a", @unwind
      .Lcie: .long 1f - . - 4, 0; .byte 1; .asciz "zR"; .byte 1, 0x78, 16, 1, 0x1b, 0x0c, 7, 8, 0x90, 1
      1: .long 2f - . - 4, . - .Lcie, api - ., hop - api; .byte 0, 0x41, 0x0e, 16, 0
      2: .long 3f - . - 4, . - .Lcie, hop - ., .Lend - hop; .byte 0, 0x41, 0x0e, 16, 0x83, 2, 0
      3: ${NO_EXEC_STACK}`);
    const { output } = await merged(dir, [await dir.library("liba.a", hops)], { keep });
    const app = cxx(`extern "C" { int puts(const char *); void api(void (*)()); }
      int main() { try { api([] { throw 1; }); } catch (int) { puts("caught"); } }`);
    expect(await runWithEach(dir, [output], app)).toBe("caught\n");
  });
});

test.each(["x86_64", "s390x"] as const)("all 64 bits of a section's flags survive on %s", async (arch) => {
  const dir = await scratchDir(linuxTarget(arch));
  const names = [".text", ".eh_frame"];
  const object = await edited(
    dir,
    "high.o",
    await dir.object("api.o", c(`${API} ${PART}`, ["-funwind-tables"])),
    (editor) => {
      const upperHalf = editor.layout.section.flags[0] + (editor.littleEndian ? 4 : 0);
      for (const name of names)
        editor.put(editor.sectionHeaderAt(editor.section(name).index) + upperHalf, 4, 0x40000001);
    },
  );
  const { output } = await merged(dir, [object], { keep });
  const listing = await runTool("llvm-readobj", ["--sections", output]);
  const flagsOf = (name: string) => new RegExp(`Name: \\${name} .*\\n.*\\n +Flags \\[ \\((\\w+)`).exec(listing)?.[1];
  expect(names.map(flagsOf)).toEqual(["0x4000000100000006", "0x4000000100000002"]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
});

test("sections of types that linkers treat as data stay, and go with their function", async () => {
  const dir = await scratchDir(X86_64);
  // This is how clang's -fexperimental-call-graph-section describes a function.
  const inline = `.section .text.part, "axG", %progbits, part, comdat\n.weak part\npart: mov $42, %eax\nret
    .section .llvm.callgraph, "oG", %0x6fff4c0f, .text.part, part, comdat\n.quad part\n${NO_EXEC_STACK}`;
  const others = `.section .os, "a", %0x60000042\nanswer: .long 0
    .section .processor, "", %0x70000042\n.byte 2
    .section .user, "", %0x80000001\n.byte 3`;
  const first = await dir.object(
    "a.o",
    asm(`${inline}\n${others}\n.text\n.globl api\napi: mov answer(%rip), %eax\njmp part`),
  );
  const linked = await edited(dir, "linked.o", first, (editor) =>
    editor.setSection(".user", { flags: 0x40, info: editor.section(".processor").index }),
  );
  const { output } = await merged(dir, [await dir.object("b.o", asm(inline)), linked], { keep, allLoad: true });
  const listed = await sections(output);
  const named = (name: string) => listed.filter((section) => section.name === name);
  expect(named(".llvm.callgraph").map(({ link }) => listed[link].name)).toEqual([".text.part"]);
  expect(named(".user").map(({ info }) => listed[info].name)).toEqual([".processor"]);
  // GNU ld 2.40 and mold 1.10 know fewer types, and refuse the originals too.
  expect(await runWithEach(dir, [output], PRINT_API, { linkers: ["lld", "gold"] })).toBe("42");
});

test("an import has the type and the calling convention that any member gives it", async () => {
  const dir = await scratchDir(linuxTarget("aarch64"));
  const library = await dir.library("liba.a", {
    "a.o": asm(`.globl api, own\napi: b vector\n.data\n.quad variable, untyped\n${NO_EXEC_STACK}`),
    "b.o": asm(
      `.type vector, %function\n.variant_pcs vector\n.type variable, %object\nb vector\n.data\n.quad variable`,
    ),
    "c.o": "extern _Thread_local int own; int api_own(void) { return own; }",
  });
  const { output } = await merged(dir, [library], { keep, allLoad: true });
  const imports = (await symbolTable(output)).filter(({ section }) => section === "UND");
  expect(Object.fromEntries(imports.map(({ name, type }) => [name, type]))).toEqual({
    vector: "FUNC",
    variable: "OBJECT",
    own: "TLS",
    untyped: "NOTYPE",
  });
  expect(await runTool("llvm-readelf", ["--symbols", output])).toMatch(/\[VARIANT_PCS\] +UND vector/);
  const app = `${PRINT_API} int variable, untyped; _Thread_local int own; int vector(void) { return 42; }`;
  expect(await runWithEach(dir, [output], app)).toBe("42");
});

test("a large common stays large, unless a member takes it for a small one", async () => {
  const dir = await scratchDir(X86_64.with({ compiler: "gcc" }));
  const library = await dir.library("liba.a", {
    "a.o": c(
      `char huge[1 << 20], both[1 << 20], api_huge[1 << 20], api_both[1 << 20];
      int part(void); int api(void) { huge[99] = both[1] = api_huge[99] = api_both[1] = 14; return huge[99] + part(); }`,
      ["-fcommon", "-mcmodel=medium"],
    ),
    "b.o": c("char both[8], api_both[8]; int part(void) { return both[1] + api_both[1]; }", ["-fcommon"]),
  });
  const { output } = await merged(dir, [library], { keep });
  const storage = (await sections(output)).filter(({ size }) => size === 1 << 20);
  expect(storage.map(({ name, flags }) => `${name} ${flags}`).sort()).toEqual([".bss WA", ".lbss WAl"]);
  expect(await runTool("readelf", ["--symbols", output])).toMatch(/ LARGE_COM api_huge[^]* COM api_both/);
  // Only these two know large commons.
  expect(await runWithEach(dir, [output], PRINT_API, { linkers: ["bfd", "gold"] })).toBe("42");
});

describe("e_flags", () => {
  async function mergeWith(triple: string, flags: readonly number[]) {
    const dir = await scratchDir(compileOnlyTarget(triple));
    const objects = await Promise.all(
      [API, PART].map(async (source, i) =>
        edited(dir, `${i}.o`, await dir.object(`sound${i}.o`, c(source, ["-fno-pic"])), (editor) =>
          editor.setHeader({ flags: flags[i] }),
        ),
      ),
    );
    return (await merged(dir, objects, { keep })).output;
  }

  test.each([
    ["powerpc64le-linux-gnu", 0, 2, 2],
    ["powerpc-linux-gnu", 0x80008000, 0, 0x80000000],
    ["loongarch64-linux-gnu", 0x03, 0x43, 0x43],
    ["arm-linux-gnueabi", 0x04000000, 0x05000200, 0x05000200],
    ["sparcv9-linux-gnu", 0x202, 0x001, 0x201],
    ["hexagon-linux-musl", 0x68, 0x65, 0x68],
    ["avr", 0x85, 0x05, 0x05],
  ])("on %s, %i and %i make %i", async (triple, first, second, expected) => {
    expect(await headerFlags(await mergeWith(triple, [first, second]))).toBe(expected);
  });

  test.each([
    ["powerpc64le-linux-gnu", 2, 1, "its ABI version in e_flags is 0x1, but that of 0.o is 0x2"],
    ["loongarch64-linux-gnu", 0x43, 0x41, "its float ABI in e_flags is 0x1, but that of 0.o is 0x3"],
    ["x86_64-linux-gnu", 0, 1, "its value in e_flags is 0x1, but that of 0.o is 0x0"],
  ])("on %s, %i and %i are refused", async (triple, first, second, reason) => {
    await expect(mergeWith(triple, [first, second])).rejects.toMatchObject({ code: "incompatible-inputs", reason });
  });
});

test("the GNU OS ABI gives way to a system's own", async () => {
  const dir = await scratchDir(compileOnlyTarget("x86_64-freebsd"));
  const gnu = await dir.for(X86_64).object("part.o", `__attribute__((retain, used)) ${PART}`);
  expect((await readFile(gnu))[7]).toBe(3);
  const { output } = await merged(dir, [gnu, await dir.object("api.o", API)], { keep });
  expect(await runTool("llvm-readelf", ["--file-header", output])).toContain("FreeBSD");
});

describe("PowerPC's .gnu.attributes", () => {
  async function mergeWith(...floatAbis: number[]) {
    const dir = await scratchDir(compileOnlyTarget("powerpc64le-linux-gnu"));
    const stating = (value: number) =>
      asm(`.section .gnu.attributes, "", %0x6ffffff5
        .byte 0x41; .4byte 15; .asciz "gnu"; .byte 1; .4byte 7; .byte 4, ${value}`);
    const objects = await Promise.all(floatAbis.map((value, i) => dir.object(`${i}.o`, stating(value))));
    return attributes((await merged(dir, objects, { prelink: true, allLoad: true })).output);
  }

  test("add up where a member uses no long double", async () => {
    expect(await mergeWith(1, 5, 0)).toEqual({ Tag_GNU_Power_ABI_FP: "hard float, 128-bit IBM long double" });
  });

  test("are refused where members have two kinds of it", async () => {
    await expect(mergeWith(5, 13)).rejects.toMatchObject({ reason: expect.stringContaining("Tag_GNU_Power_ABI_FP") });
  });
});
