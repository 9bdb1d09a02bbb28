import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { COMPILERS } from "../support/elf/machines.js";
import { compileOnlyTarget, everyMachine, linuxTarget } from "../support/elf/target.js";
import { validateElfLibrary, validateElfObject } from "../support/elf/validator/index.js";
import { ObjectEditor } from "../support/elf/validator/object-editor.js";
import { SHF, SHN, SHT } from "../support/elf/validator/read/constants.js";
import { expectViolation, type Expected } from "../support/macho-validator/faults/fault-tests.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx, type Source } from "../support/source.js";
import type { Target } from "../support/target.js";

const TEXT = `
  extern "C" {
    void outside(void *);
    static int own = 1;
    inline void first() { outside(&own); }
    inline void second() { try { first(); } catch (int) {} }
    void api() { outside((void *)second); }
  }`;

const X86_64 = linuxTarget("x86_64");

describe("sound libraries pass", () => {
  const targets = [
    ...COMPILERS.flatMap((compiler) => everyMachine({ compiler })),
    ...["mips64el-linux-gnuabi64", "powerpc-linux-gnu"].map(compileOnlyTarget),
  ];
  test.each(targets)("$triple $toolchain.compiler", async (target) => {
    const library = await (
      await scratchDir(target)
    ).library("liba.a", {
      "a.o": cxx(TEXT, ["-g", "-gz", "-ffunction-sections"]),
      "b.o": c("int common; _Thread_local int each = 1; __attribute__((weak)) int f(void) { return each; }", [
        "-fcommon",
      ]),
    });
    expect(await validateElfLibrary(library)).toEqual([]);
  });
});

type Fault = readonly [expected: Expected, damage: (object: ObjectEditor) => unknown];

/** Declares tests that each damage a copy of one sound object. */
function faultsIn(target: Target, source: Source, faults: readonly Fault[]): void {
  let sound: Buffer | undefined;
  test.each(faults)(`${target.arch}: %s`, async (expected, damage) => {
    const dir = await scratchDir(target);
    if (!sound) {
      const path = await dir.object("sound.o", source);
      expect(await validateElfObject(path)).toEqual([]);
      sound = await readFile(path);
    }
    const object = new ObjectEditor(sound);
    damage(object);
    expectViolation(await validateElfObject(await dir.write("damaged.o", object.bytes)), expected);
  });
}

const groups = (o: ObjectEditor) => o.ofType(SHT.GROUP);
const setMember = (o: ObjectEditor, index: number) => o.put(groups(o)[0].offset + 4, 4, index);
const nameOf = (o: ObjectEditor, section: string) => o.unsigned(o.sectionHeaderAt(o.section(section).index), 4);
const frames = (o: ObjectEditor) => o.section(".eh_frame").offset;
const firstFde = (o: ObjectEditor) => frames(o) + 4 + o.unsigned(frames(o), 4);

const ON_ANY_MACHINE: Fault[] = [
  ["object-unreadable: pass the end", (o) => o.setHeader({ shnum: 5000 })],
  ["object-unreadable: no string", (o) => o.setSymbol("api", { name: 1e6 })],
  ["readelf: Warning", (o) => o.setSection(".symtab", { info: 1 })],
  ["llvm-readelf: warning", (o) => o.setSymbol("api", { shndx: SHN.XINDEX })],
  ["header: e_type", (o) => o.setHeader({ type: 2 })],
  ["header: section 0", (o) => o.setSection("", { type: SHT.PROGBITS })],
  ["extended-index: e_shnum", (o) => o.setSection("", { size: 3 })],
  ["extended-index: e_shstrndx", (o) => o.setSection("", { link: 3 })],
  ["extended-index: the extended index 0", (o) => o.setSymbol("api", { shndx: SHN.XINDEX })],
  ["extended-index: reserved", (o) => o.setSymbol("api", { shndx: 0xfff0 })],
  ["alignment: an alignment of 12", (o) => o.setSection(".text", { addralign: 12 })],
  ["alignment: not a multiple", (o) => o.setSection(".text", { addralign: 4096 })],
  ["extent: overlaps", (o) => o.setSection(".data", { offset: o.section(".text").offset })],
  ["extent: passes the end", (o) => o.setSection(".data", { size: 1e6 })],
  ["entry-size", (o) => o.setSection(o.relocationsOf(".text"), { entsize: 4 })],
  ["section-link: not a section", (o) => o.setSection(".data", { link: 5000 })],
  ["section-link: the symbol table", (o) => o.setSection(".llvm_addrsig", { link: 0 })],
  [
    "section-link: other code or data",
    (o) => o.setSection(".data", { flags: SHF.LINK_ORDER, link: groups(o)[0].index }),
  ],
  ["section-link: a flag", (o) => o.setSection(".data", { link: o.section(".text").index })],
  ["repeated-section: .eh_frame", (o) => o.setSection(".data", { name: nameOf(o, ".eh_frame") })],
  ["addrsig", (o) => o.put(o.section(".llvm_addrsig").offset, 1, 127)],
  ["null-symbol", (o) => o.setSymbol(0, { size: 1 })],
  ["locals-first: sh_info", (o) => o.setSection(".symtab", { info: o.section(".symtab").info + 1 })],
  ["locals-first: among the globals", (o) => o.setSymbol("first", { info: 0 })],
  ["local-undefined: undefined", (o) => o.setSymbol(2, { shndx: SHN.UNDEF })],
  ["local-undefined: common", (o) => o.setSymbol(2, { shndx: SHN.COMMON })],
  ["global-symbol: repeats", (o) => o.setSymbol("first", { name: o.unsigned(o.symbolAt("api"), 4) })],
  ["global-symbol: a section", (o) => o.setSymbol("api", { info: 0x13 })],
  ["symbol-place: does not exist", (o) => o.setSymbol("api", { shndx: 5000 })],
  ["symbol-place: past the end", (o) => o.setSymbol("api", { value: o.section(".text").size + 1 })],
  ["group-flag: in no group", (o) => o.setSection(".data", { flags: SHF.GROUP })],
  ["group-flag: lacks", (o) => o.setSection(".text.first", { flags: SHF.ALLOC })],
  ["group-member: does not exist", (o) => setMember(o, 5000)],
  ["group-member: come after", (o) => setMember(o, 1)],
  ["group-member: as section", (o) => setMember(o, o.section(".text.first").index)],
  ["group-relocations", (o) => o.setSection(groups(o)[0], { size: 8 })],
  ["group-signature: no signature", (o) => o.setSection(groups(o)[0], { info: 0 })],
  ["group-signature: repeats", (o) => o.setSection(groups(o)[0], { info: groups(o)[1].info })],
  ["crel", (o) => o.setSection(o.relocationsOf(".text"), { type: SHT.CREL })],
  ["relocation-target: not code", (o) => o.setSection(o.relocationsOf(".text"), { info: 0 })],
  ["relocation-target: second", (o) => o.setSection(o.relocationsOf(".eh_frame"), { info: o.section(".text").index })],
  ["relocation-symbol", (o) => o.put(o.relocationsOf(".text").offset + o.layout.word, 4, 0x7fff01)],
  ["relocation-offset", (o) => o.put(o.relocationsOf(".text").offset, o.layout.word, o.section(".text").size)],
  ["eh-frame-record: length", (o) => o.put(firstFde(o), 4, 4000)],
  ["eh-frame-record: no CIE", (o) => o.put(firstFde(o) + 4, 4, 8)],
  ["eh-frame-terminator", (o) => o.put(firstFde(o), 4, 0)],
  ["eh-frame-order", (o) => o.put(o.relocationsOf(".eh_frame").offset, o.layout.word, o.section(".eh_frame").size - 4)],
  ["fde-target: is not relocated", (o) => o.put(o.relocationsOf(".eh_frame").offset, o.layout.word, 0)],
  ["fde-target: loaded section", (o) => o.setSection(".text", { flags: 0 })],
];

describe("each rule can fail", () => {
  // Between them: both classes, both byte orders, REL and RELA.
  faultsIn(linuxTarget("i386"), cxx(TEXT, ["-fcf-protection"]), [
    ...ON_ANY_MACHINE,
    ["fde-target: starts outside", (o) => o.put(firstFde(o) + 8, 4, -1)],
    ["repeated-section: property", (o) => o.setSection(".data", { name: nameOf(o, ".note.gnu.property") })],
    ["property-note: exactly one", (o) => o.put(o.section(".note.gnu.property").offset + 4, 4, 0)],
    ["property-note: alignment", (o) => o.setSection(".note.gnu.property", { addralign: 1 })],
    ["property-note: passes the end", (o) => o.put(o.section(".note.gnu.property").offset + 20, 4, 8)],
    ["property-note: out of order", (o) => o.put(o.section(".note.gnu.property").offset + 20, 4, 0)],
  ]);
  faultsIn(linuxTarget("s390x"), cxx(TEXT), [
    ...ON_ANY_MACHINE,
    ["fde-target: starts outside", (o) => o.put(o.relocationsOf(".eh_frame").offset + 16, 8, -1)],
  ]);
  faultsIn(linuxTarget("arm"), cxx(TEXT), [["section-link: code", (o) => o.setSection(".ARM.exidx", { link: 0 })]]);
});

test("the index must list the defined globals and no more", async () => {
  const dir = await scratchDir(X86_64);
  const bytes = await readFile(await dir.library("liba.a", "int answer = 42;"));
  const check = async (contents: Buffer) => validateElfLibrary(await dir.write("bad.a", contents), { repacked: true });
  const renamed = await check(Buffer.from(bytes.toString("latin1").replace("answer", "answex"), "latin1"));
  expectViolation(renamed, "archive-index: one answex too many");
  expectViolation(renamed, "archive-index: lacks answer");
  // The magic, the member header and the count come before the first offset.
  expectViolation(await check(Buffer.from(bytes).fill(1, 72, 76)), "archive-index: no member starts");
  expectViolation(await check(bytes.subarray(0, -9)), "archive-unreadable");
  expectViolation(
    await validateElfLibrary(await dir.library("b.a", "int b;", { index: false })),
    "archive-index: lacks b",
  );
});

test("extended indexes are followed", async () => {
  const dir = await scratchDir(X86_64);
  const define = (i: number) => `.section .text.f${i},"axG",@progbits,f${i},comdat\n.weak f${i}\nf${i}: jmp f${i + 1}`;
  const path = await dir.object("many.o", asm(Array.from({ length: 22_000 }, (_, i) => define(i)).join("\n")));
  expect(await validateElfLibrary(await dir.archive("libmany.a", [path]))).toEqual([]);

  const object = new ObjectEditor(await readFile(path));
  expect(object.sections.length).toBeGreaterThan(0xffff);
  object.setSection(".symtab_shndx", { size: 4 });
  expectViolation(await validateElfObject(await dir.write("cut.o", object.bytes)), "extended-index: 1 entries");
});
