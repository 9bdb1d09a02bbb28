import { describe, expect, test } from "vitest";
import { flagged, unflagged } from "../support/macho/assembly.js";
import { loadCommands, relocations, sectionBytes } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { makeSectionBased, patched } from "../support/macho/patched.js";
import { KEEP_API, PRINT_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { appleTarget, MACOS_ARM64, MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { runTool } from "../support/tools.js";

/** As `a.o` it comes first, and moves every section of the object under test. */
const NEIGHBOUR = `
  _Thread_local int api_local = 100;
  char api_data[37] = {1}, api_zeroes[51];
  const char api_constant[19] = {2};
  const char *api_text(void) { return "neighbour"; }
  int seven(void) { return 7; }
  int thirty = 30;`;

async function typesIn(file) {
  const listed = (await relocations(file)).filter(({ section }) => section !== "__compact_unwind");
  return [...new Set(listed.map(({ type }) => type))].sort();
}

describe("x86_64", () => {
  const IMMEDIATES = `
    movb $1, _cells(%rip)
    movw $0x200, _cells2(%rip)
    movl $0x30000, _cells4(%rip)
    movzbl _cells(%rip), %eax
    addw _cells2(%rip), %ax
    addl _cells4(%rip), %eax`;
  const CELLS = `
    .data
    _cells: .byte 0, 0
    _cells2: .short 0
    _cells4: .long 0`;

  test("every relocation type reaches its target", async () => {
    const dir = await scratchDir(MACOS_X86_64);
    const library = await dir.library("libtypes.a", {
      "a.o": NEIGHBOUR,
      "b.o": flagged(`
        function _api
          pushq %rbx
          ${IMMEDIATES}
          movl %eax, %ebx
          callq _seven
          addl %eax, %ebx
          movq _thirty@GOTPCREL(%rip), %rax
          addl (%rax), %ebx
          pushq _thirty@GOTPCREL(%rip)
          popq %rax
          addl (%rax), %ebx
          movq _api_local@TLVP(%rip), %rdi
          callq *(%rdi)
          addl (%rax), %ebx
          movq _pointer(%rip), %rax
          addl -4(%rax), %ebx
          leaq _distance(%rip), %rax
          addq (%rax), %rax
          addl (%rax), %ebx
          movl %ebx, %eax
          popq %rbx
          retq
        ${CELLS}
        .p2align 3
        _pointer: .quad _thirty + 4
        _distance: .quad _own - _distance
        .const
        _own: .long 30`),
    });
    expect(await printedAsOriginals(dir, [library], PRINT_API)).toBe(`${0x30201 + 7 + 4 * 30 + 100}`);
    expect((await typesIn(dir.path("libmerged.a"))).join(" ")).toBe(
      "BRANCH GOT GOT_LOAD SIGNED SIGNED_1 SIGNED_2 SIGNED_4 SUBTRACTOR TLV UNSIGNED",
    );
  });

  test("pc-relative entries that name a section follow both their site and their target", async () => {
    const dir = await scratchDir(MACOS_X86_64);
    const source = flagged(`
      function _api
        ${IMMEDIATES}
        retq
      ${CELLS}`);
    const kinds = ["SIGNED", "SIGNED_1", "SIGNED_2", "SIGNED_4"];
    const object = await patched(dir, "b.o", source, (editor) => {
      for (const kind of kinds) makeSectionBased(editor, "__TEXT,__text", kind);
    });
    expect(await printedAsOriginals(dir, [await dir.object("a.o", NEIGHBOUR), object], PRINT_API)).toBe(`${0x30201}`);
    const listed = await relocations(dir.path("libmerged.a"));
    expect(listed.filter(({ extern }) => !extern).map(({ type }) => type)).toEqual(expect.arrayContaining(kinds));
  });

  test("a branch that names a section, which lld refuses, is restated from a symbol", async () => {
    const dir = await scratchDir(MACOS_X86_64);
    const source = flagged(`
      function _api
        result 1
        jmp _finish + 1
      .section __TEXT,__text_cold,regular,pure_instructions
      _unused: int3
      _finish: int3
        increase 5
        retq`);
    const object = await patched(dir, "b.o", source, (editor) => makeSectionBased(editor, "__TEXT,__text", "BRANCH"));
    const { output } = await merged(dir, [await dir.object("a.o", NEIGHBOUR), object], KEEP_API);
    expect(await printed(dir, [output], PRINT_API)).toBe("6");
  });

  test("a store whose immediate makes it aim before its section stays with its own data", async () => {
    const dir = await scratchDir(MACOS_X86_64);
    const library = await dir.library("libstore.a", {
      "a.o": NEIGHBOUR,
      "b.o": unflagged(`
        function _api
          movl $0x01020304, Lbytes+1(%rip)
          movl Lbytes(%rip), %eax
          retq
        .data
        Lbytes: .quad 0`),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await printed(dir, [output], PRINT_API)).toBe(`${0x02030400}`);
  });

  test("a SUBTRACTOR that names a section is restated from a label", async () => {
    const dir = await scratchDir(MACOS_X86_64);
    const library = await dir.library("libdistance.a", {
      "a.o": NEIGHBOUR,
      "b.o": unflagged(`
        function _api
          leaq Ldistance(%rip), %rax
          addq (%rax), %rax
          movl (%rax), %eax
          retq
        .data
        .quad 0
        Ldistance: .quad _own - Ldistance
        .const
        .long 0
        _own: .long 30`),
    });
    expect(await relocations(library)).toContainEqual(expect.objectContaining({ type: "SUBTRACTOR", extern: false }));
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await printed(dir, [output], PRINT_API)).toBe("30");
  });
});

describe("arm64", () => {
  const EVERY_TYPE = flagged(`
    function _api
      stp x19, x30, [sp, -16]!
      bl _seven
      mov w19, w0
      bl _skipped + 4
      adrp x8, _table@PAGE + 8
      ldr w8, [x8, _table@PAGEOFF + 8]
      add w19, w19, w8
      adrp x8, _thirty@GOTPAGE
      ldr x8, [x8, _thirty@GOTPAGEOFF]
      ldr w8, [x8]
      add w19, w19, w8
      adrp x0, _api_local@TLVPPAGE
      ldr x0, [x0, _api_local@TLVPPAGEOFF]
      ldr x8, [x0]
      blr x8
      ldr w8, [x0]
      add w19, w19, w8
      adrp x9, _links@PAGE
      add x9, x9, _links@PAGEOFF
      ldr x8, [x9]
      ldur w8, [x8, -4]
      add w19, w19, w8
      ldr x8, [x9, 8]
      ldr w8, [x9, x8]
      add w19, w19, w8
      ldrsw x8, [x9, 16]!
      ldr x8, [x9, x8]
      ldr w8, [x8]
      add w0, w19, w8
      ldp x19, x30, [sp], 16
      ret
    _skipped: brk 1
      add w19, w19, 1000
      ret
    .data
    .p2align 3
    _table: .long 1, 2, 2000, 4
    _links: .quad _thirty + 4, _thirty - _links
      .long _thirty@GOT - .`);

  test("every relocation type of a plain pointer ABI reaches its target", async () => {
    const dir = await scratchDir(MACOS_ARM64);
    const library = await dir.library("libtypes.a", { "a.o": NEIGHBOUR, "b.o": EVERY_TYPE });
    expect(await printedAsOriginals(dir, [library], PRINT_API)).toBe(`${7 + 1000 + 2000 + 4 * 30 + 100}`);
    expect((await typesIn(dir.path("libmerged.a"))).join(" ")).toBe(
      "ADDEND BRANCH26 GOT_LOAD_PAGE21 GOT_LOAD_PAGEOFF12 PAGE21 PAGEOFF12 POINTER_TO_GOT SUBTRACTOR " +
        "TLVP_LOAD_PAGE21 TLVP_LOAD_PAGEOFF12 UNSIGNED",
    );
  });

  test("an authenticated pointer keeps its addend, key and discriminator, and the object its ABI", async () => {
    const dir = await scratchDir(appleTarget("arm64e-apple-ios15"));
    const versionAbi = (editor) => editor.bytes.writeUInt32LE(0x80000002, 8);
    // Addend 4, discriminator 0x1234, address diversity, key DA.
    const field = "0400000034120580";
    const inputs = [
      await patched(dir, "a.o", NEIGHBOUR, versionAbi),
      await patched(dir, "b.o", "extern int thirty; int *api = &thirty;", (editor) => {
        versionAbi(editor);
        editor.setRelocation(editor.relocation("__DATA,__data", 0), { type: 11 });
        editor.content("__DATA,__data").write(field, "hex");
      }),
    ];
    const { output } = await merged(dir, inputs, KEEP_API);
    const signed = (await relocations(output)).filter(({ section }) => section === "__data");
    // LLVM 19 has no name for type 11, so the input's own listing supplies it.
    const [{ type }] = await relocations(inputs[1]);
    expect(type).not.toBe("UNSIGNED");
    expect(signed).toMatchObject([{ type, target: "_thirty", extern: true }]);
    expect(signed[0].offset).toBeGreaterThan(0);
    expect((await sectionBytes(output, "__data")).toString("hex", signed[0].offset)).toBe(field);
    expect(await runTool("llvm-otool", ["-h", output])).toMatch(/16777228 +2 +0x80 /);
  });

  test("arm64_32 links to the same code and data as the originals", async () => {
    const dir = await scratchDir(appleTarget("arm64_32-apple-watchos9"));
    const library = await dir.library("libwatch.a", {
      "a.o": "int numbers[] = {1, 2, 3}; int api_first(void) { return numbers[0]; }",
      "b.o": c(
        `extern int numbers[]; int api_first(void);
        int *last = &numbers[2]; const char *name = "watch";
        __attribute__((constructor)) static void start(void) { *last += name[1]; }
        int api(void) { return api_first() + *last; }`,
        ["-fvisibility=hidden"],
      ),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await loadCommands(output, /SEGMENT/)).toEqual([expect.stringMatching(/^LC_SEGMENT /)]);
    const contents = async (input) => {
      const { path } = await dir.link([input], "int main(void) { return 0; }", { flags: ["-all_load"] });
      return Promise.all(["__data", "__mod_init_func", "__cstring"].map((name) => sectionBytes(path, name)));
    };
    const expected = await contents(library);
    expect(expected.map(({ length }) => length)).toEqual([20, 4, 6]);
    expect(await contents(output)).toEqual(expected);
  });
});

describe.each(MACOS_TARGETS)("$arch", (target) => {
  /** Merges a neighbour, an object whose pointers in `__data` are made section-based, and another neighbour. */
  async function mergeSectionBased(source, offsets) {
    const dir = await scratchDir(target);
    const inputs = [
      await dir.object("a.o", NEIGHBOUR),
      await patched(dir, "b.o", source, (editor) => offsets.map((at) => makeSectionBased(editor, "__DATA,__data", at))),
      await dir.object("c.o", `const char api_after[64] = {3}; const char *api_later(void) { return "later"; }`),
    ];
    return { dir, inputs, ...(await merged(dir, inputs, KEEP_API)) };
  }

  test("a pointer and a difference that name a section follow their target", async () => {
    const source = flagged(`
      .const
      _unused: .long 1
      _numbers: .long 11, 22
      .data
      .p2align 3
      variable _api
        .quad _numbers + 4, _numbers - _api`);
    const { dir, inputs } = await mergeSectionBased(source, [0, 8]);
    const main = `#include <stdio.h>
      extern struct { int *pointer; long distance; } api;
      int main(void) { printf("%d %d", *api.pointer, *(int *)((char *)&api + api.distance)); }`;
    expect(await printedAsOriginals(dir, inputs, main)).toBe("22 11");
  });

  test("addresses before and past a section stay with that section's own atoms", async () => {
    const source = flagged(`
      .const
      _first: .long 11
      _middle: .space 40
      _last: .long 22
      .data
      .p2align 3
      variable _api
        .quad _first - 8, _last + 4, _last + 12`);
    const { dir, output } = await mergeSectionBased(source, [0, 8, 16]);
    const main = `#include <stdio.h>
      extern int *api[];
      int main(void) { printf("%d %d %d", api[0][2], api[1][-1], api[2][-3]); }`;
    expect(await printed(dir, [output], main)).toBe("11 22 22");
  });

  test.each([
    ["string", ".cstring", `.asciz "shared"`, `.asciz "the end"`],
    ["8-byte literal", ".literal8", `.ascii "shared!!"`, `.asciz "the end"`],
  ])("the address just past a section's last %s stays with it", async (_, section, first, last) => {
    const source = flagged(`
      ${section}
      ${first}
      l_last: ${last}
      .data
      .p2align 3
      variable _api
        .quad l_last + 8`);
    const dir = await scratchDir(target);
    const object = await patched(dir, "b.o", source, (editor) => {
      makeSectionBased(editor, "__DATA,__data", 0);
      // Leaves the last literal without a label, as an assembler that writes this form would.
      editor.setSymbol("l_last", { value: editor.symbol("l_last").section.address });
    });
    const { output } = await merged(dir, [await dir.object("a.o", NEIGHBOUR), object], KEEP_API);
    const main = `#include <stdio.h>
      extern char *api;
      int main(void) { printf("%.7s", api - 8); }`;
    expect(await printed(dir, [output], main)).toBe("the end");
  });

  test("an unsorted table, as Apple's ld -r writes, gives the same output as a sorted one", async () => {
    const dir = await scratchDir(target);
    const source = flagged(`
      .data
      .p2align 3
      variable _api
        .quad _thirty, _own - _api, _seven
      .const
      _own: .long 1`);
    const neighbour = await dir.object("a.o", NEIGHBOUR);
    const { output: expected } = await merged(dir, [neighbour, await dir.object("b.o", source)], { prelink: true });
    const shuffled = await patched(dir, "b.o", source, (editor) => {
      const table = editor.bytes.subarray(editor.section("__DATA,__data").relocationOffset).subarray(0, 32);
      table.set(Buffer.concat([table.subarray(8), table.subarray(0, 8)]));
    });
    expect((await relocations(shuffled)).map(({ offset }) => offset)).toEqual([8, 8, 0, 16]);
    const { output } = await merged(dir, [neighbour, shuffled], { prelink: true, output: "libshuffled.a" });
    expect(await relocations(output)).toEqual(await relocations(expected));
  });
});
