import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { ARM_TARGETS, EVERY_FORM, expectViolation, faultsIn } from "../support/macho-validator/faults/fault-tests.js";
import { increase, ObjectEditor } from "../support/macho-validator/faults/object-editor.js";
import { validateMachOObject } from "../support/macho-validator/index.js";
import { N } from "../support/macho-validator/read/constants.js";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm } from "../support/source.js";

const [TEXT, DATA] = ["__TEXT,__text", "__DATA,__data"];
const ARM64_RELOC = { UNSIGNED: 0, GOT_LOAD_PAGE21: 5, TLVP_LOAD_PAGE21: 8, SUBTRACTOR: 1, AUTH: 11 };

const POINTERS = asm(`
  #if __LP64__
  #define POINTER .quad
  #else
  #define POINTER .long
  #endif
  .section __TEXT,__const
  .p2align 3
  _offset: .long _target - _offset, 0
  .data
  .p2align 3
  _pointers: POINTER _target, _elsewhere, 0
  _target: .long 0
  .section __DWARF,__debug_line,regular,debug
  _in_dwarf: .byte 0
  POINTER _target
  .section __LLVM,__asm
  _in_llvm: .byte 0
  .subsections_via_symbols`);

describe.each(EVERY_FORM)("pointers and pairs", (target) => {
  const catches = faultsIn(target, POINTERS);
  const setPointer = (fields) => (o) => o.setRelocation(o.relocation(DATA, 0), fields);
  const pair = (o) => o.relocation("__TEXT,__const", 0);

  catches("a misaligned pointer", "pointer-alignment: not pointer-aligned", setPointer({ address: 2 }));
  catches("a pointer in a byte-aligned section", "pointer-alignment: aligned to 1", (o) =>
    o.setSection(DATA, { align: 0 }),
  );
  catches("a pointer in __TEXT", "text-relocation", (o) => o.bytes.write("__TEXT", o.section(DATA).headerOffset + 16));

  catches("an unknown type", "relocation-form: no known type", setPointer({ type: 15 }));
  catches("a pc-relative UNSIGNED", "relocation-form: is pc-relative", setPointer({ pcrel: 1 }));
  catches("a 2-byte UNSIGNED", "relocation-form: 2 bytes", setPointer({ length: 1 }));
  catches("a field past the section", "relocation-address", (o) =>
    setPointer({ address: o.section(DATA).size - 2 })(o),
  );
  catches("ascending addresses", "relocation-order", (o) => setPointer({ address: 2 * o.original.pointerSize })(o));

  catches("a section-based SUBTRACTOR", "relocation-form: SUBTRACTOR with r_extern 0", (o) =>
    o.setRelocation(pair(o).prefix, { extern: 0, symbolnum: 1 }),
  );
  catches("a lone SUBTRACTOR", "relocation-pair: lacks", (o) => o.setSection("__TEXT,__const", { nreloc: 1 }));
  catches("a pair at two addresses", "relocation-pair: first half", (o) => o.setRelocation(pair(o), { address: 4 }));
  catches("a pair of two widths", "relocation-pair: same width", (o) => o.setRelocation(pair(o), { length: 3 }));
  catches("a branch in a pair", "relocation-pair: no UNSIGNED", (o) => o.setRelocation(pair(o), { type: 2, pcrel: 1 }));

  catches("a symbol past the table", "relocation-target: symbol 99", setPointer({ symbolnum: 99 }));
  catches("a section past the headers", "relocation-target: section 99", setPointer({ extern: 0, symbolnum: 99 }));
  catches("a local absolute target", "relocation-target: local absolute", (o) =>
    o.setSymbol("_target", { type: N.ABS, sect: 0 }),
  );
  catches("a local alias as target", "relocation-target: local alias", (o) =>
    o.setSymbol("_target", { type: N.INDR, sect: 0, value: 1 }),
  );
  catches("a target in DWARF", "relocation-target: __DWARF", (o) =>
    setPointer({ symbolnum: o.symbolIndex("_in_dwarf") })(o),
  );
  catches("a target in a section that linkers drop", "relocation-target: __LLVM", (o) =>
    setPointer({ symbolnum: o.symbolIndex("_in_llvm") })(o),
  );
});

describe("x86_64 instructions", () => {
  const catches = faultsIn(MACOS_X86_64, asm("_code: call _far\nmovq _far@GOTPCREL(%rip), %rax"));
  const set = (kind, fields) => (o) => o.setRelocation(o.relocation(TEXT, kind), fields);

  catches("an absolute BRANCH", "relocation-form: not pc-relative", set("BRANCH", { pcrel: 0 }));
  catches("a section-based GOT_LOAD", "relocation-form: r_extern 0", set("GOT_LOAD", { extern: 0, symbolnum: 1 }));
});

describe.each(ARM_TARGETS)("arm64 instructions", (target) => {
  const source = asm(`
    .p2align 2
    _code: bl _far
    adrp x0, _far@PAGE + 8
    add x0, x0, _far@PAGEOFF
    adrp x0, _far@GOTPAGE
    ldr x0, [x0, _far@GOTPAGEOFF]
    adrp x0, _far@TLVPPAGE
    ldr x0, [x0, _far@TLVPPAGEOFF]`);
  const catches = faultsIn(target, source);
  const set = (kind, fields) => (o) => o.setRelocation(o.relocation(TEXT, kind), fields);
  const setAddend = (fields) => (o) => o.setRelocation(o.relocation(TEXT, "PAGE21").prefix, fields);

  catches("a section-based BRANCH26", "relocation-form: r_extern 0", set("BRANCH26", { extern: 0, symbolnum: 1 }));
  catches("an extern ADDEND", "relocation-form: ADDEND with r_extern 1", setAddend({ extern: 1 }));
  catches("an ADDEND at another address", "relocation-pair: first half", setAddend({ address: 0 }));
  for (const kind of ["GOT_LOAD_PAGE21", "TLVP_LOAD_PAGE21", "SUBTRACTOR", "UNSIGNED"]) {
    catches(`an ADDEND before ${kind}`, `addend-not-allowed: ${kind}`, set("PAGE21", { type: ARM64_RELOC[kind] }));
  }
  const pageKinds = ["", "GOT_LOAD_", "TLVP_LOAD_"].flatMap((via) => [`${via}PAGE21`, `${via}PAGEOFF12`]);
  for (const kind of ["BRANCH26", ...pageKinds]) {
    catches(`an immediate under ${kind}`, `instruction-immediate: ${kind}`, (o) =>
      increase(o.content(TEXT), o.relocation(TEXT, kind).offset, 1 << 10),
    );
  }
});

test("an authenticated pointer has bit 63 set", async () => {
  const dir = await scratchDir(appleTarget("arm64e-apple-ios15"));
  // clang 19 writes no relocation of this type, so one is made from an UNSIGNED.
  const object = new ObjectEditor(await readFile(await dir.object("plain.o", POINTERS)));
  object.setRelocation(object.relocation(DATA, 0), { type: ARM64_RELOC.AUTH });
  expectViolation(await validateMachOObject(await dir.write("clear.o", object.bytes)), "authenticated-bit");
  object.content(DATA)[7] = 0x80;
  expect(await validateMachOObject(await dir.write("set.o", object.bytes))).toEqual([]);
});

test.each([
  ["a pointer", MACOS_ARM64, (target) => `.data\n.p2align 3\n_use: .quad ${target}`],
  ["a pair", MACOS_X86_64, (target) => `.data\n_use: .long ${target} - _use`],
  ["an ADDEND entry", MACOS_ARM64, (target) => `.p2align 2\n_use: adrp x0, ${target.replace(/\w+/, "$&@PAGE")}`],
  ["a displacement", MACOS_X86_64, (target) => `_use: leaq ${target}(%rip), %rax`],
])("a large addend in %s must come from an input", async (_, target, use) => {
  const dir = await scratchDir(target);
  const object = (name, to) => dir.object(name, asm(`${use(to)}\n.const\n_start: .space 0x90000\n_late: .long 0`));
  const small = await object("small.o", "_late");
  const large = await object("large.o", "_start + 0x90000");
  expect(await validateMachOObject(small, { inputs: [small] })).toEqual([]);
  expect(await validateMachOObject(large, { inputs: [large] })).toEqual([]);
  expectViolation(await validateMachOObject(large, { inputs: [small] }), "large-addends");
});
