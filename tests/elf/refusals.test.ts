import { readFile } from "node:fs/promises";
import { ArweldError, merge } from "arweld";
import { describe, expect, test } from "vitest";
import { edited } from "../support/elf/binutils.js";
import { sharedLibrary } from "../support/elf/shared-library.js";
import { compileOnlyTarget, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";

const X86_64 = linuxTarget("x86_64");
const CALL = "int elsewhere(void); int api(void) { return elsewhere(); }";
const CREL = "-Wa,--crel,--allow-experimental-crel";
const withSection = (text: string) => asm(`.globl api\napi: ret\n${text}`);
const overwrite = (section: string, offset: number, value: number) => (editor) =>
  editor.put(editor.section(section).offset + offset, 4, value);

/** The job must fail as expected, and leave the old output as it was. */
async function expectRefusal(dir, inputs, expected) {
  const output = await dir.write("out.a", "the old output");
  await expect(merge({ inputs, output, prelink: true, allLoad: true, linker: "builtin" })).rejects.toMatchObject({
    remedy: expect.stringMatching(/\.$/),
    ...expected,
  });
  expect(await readFile(output, "utf8")).toBe("the old output");
}

/** Declares a test that one object, as compiled or after an edit, is refused with a message that names it. */
function refusalsOf(code: string, opening: string) {
  return (words: string, source, { edit = () => {}, target = X86_64 } = {}) =>
    test(words, async () => {
      const dir = await scratchDir(target);
      const object = await edited(dir, "bad.o", await dir.object("sound.o", source), edit);
      const library = await dir.archive("libbad.a", [object], { index: false });
      await expectRefusal(dir, [library], {
        code,
        place: "libbad.a@bad.o",
        reason: expect.stringContaining(opening + words),
      });
    });
}

describe("arweld cannot prelink", () => {
  const refuses = refusalsOf("unsupported-input", "arweld cannot prelink ");
  const on = (triple: string) => ({ target: compileOnlyTarget(triple) });

  refuses(
    "the CREL relocation of type 44 at .text+0x0, whose addend does not fit there",
    asm(".globl api\napi: .reloc ., R_ARM_MOVT_ABS, api + 0x10000\nmovt r0, #0", [CREL, "-march=armv7-a"]),
    { target: linuxTarget("arm") },
  );
  refuses("MIPS objects", CALL, on("mips64el-linux-gnuabi64"));
  refuses("BPF objects", CALL, on("bpf"));
  refuses("AMD GPU objects", CALL, { edit: (editor) => editor.setHeader({ machine: 224 }) });
  refuses("section .opd", CALL, on("powerpc64-linux-gnu"));
  refuses("section .got2", CALL, on("powerpc-linux-gnu"));
  refuses("section .gnu.linkonce.t.f", withSection(`.section .gnu.linkonce.t.f, "ax"\nret`));
  refuses("section .gnu_object_only", withSection(`.section .gnu_object_only, "e", %0x6ffffff9\n.byte 0`));
  refuses("section .novel of type 0x63", withSection(`.section .novel, "a", %99\n.byte 0`));
  refuses("section .novel of type 0x80000001", withSection(`.section .novel, "a", %0x80000001\n.byte 0`));
  refuses("section .novel of type 0x60000001", withSection(`.section .novel, "0x102", %0x60000001\n.byte 0`));
  refuses("section .novel, which is linked to another", withSection(`.section .novel, "", %0x60000001\n.byte 0`), {
    edit: (editor) => editor.setSection(".novel", { link: editor.section(".symtab").index }),
  });
  refuses("section .text, which is aligned to more than 2 GiB", CALL, {
    edit: (editor) => editor.setSection(".text", { addralign: 2 ** 32 }),
  });
  refuses("build attributes of version 0x42", CALL, {
    edit: (editor) => editor.put(editor.section(".ARM.attributes").offset, 1, 0x42),
    target: linuxTarget("arm"),
  });
  refuses(
    "section .ctors, which holds more than pointers to functions",
    withSection(`.section .ctors, "aw"\n.quad -1`),
  );
  refuses("section .ctors.late, whose suffix is no priority", withSection(`.section .ctors.late, "aw"\n.quad api`));
  refuses("64-bit records in .eh_frame", CALL, { edit: overwrite(".eh_frame", 0, -1) });
  refuses("section .debug_str, which has compression type 9", c(`int ${"long".repeat(99)};`, ["-g", "-gz"]), {
    edit: overwrite(".debug_str", 0, 9),
  });
  refuses('"api", which lies in the special section 0xff03', CALL, {
    edit: (editor) => editor.setSymbol("api", { shndx: 0xff03 }),
  });
});

describe("a member is damaged if", () => {
  const refuses = refusalsOf("malformed-input", "");

  refuses("section 2 runs past the end of the file", CALL, {
    edit: (editor) => editor.setSection(".text", { size: 2 ** 40 }),
  });
  refuses("section .text is aligned to 3", CALL, { edit: (editor) => editor.setSection(".text", { addralign: 3 }) });
  refuses("lies in a section that does not exist", CALL, { edit: (editor) => editor.setSymbol("api", { shndx: 999 }) });
  refuses(".rela.text names a symbol that does not exist", CALL, { edit: overwrite(".rela.text", 12, 999) });
  refuses(".crel.text counts more relocations than it holds", c(CALL, [CREL]), {
    edit: overwrite(".crel.text", 0, 0x7fff),
  });
  refuses("a relocation of .debug_info lies outside that section", c(CALL, ["-g"]), {
    edit: overwrite(".rela.debug_info", 0, 99999),
  });
  refuses("the .eh_frame record at offset 0 has an impossible length", CALL, { edit: overwrite(".eh_frame", 0, 4000) });
  refuses("the FDE at .eh_frame+24 leads to no CIE", CALL, { edit: overwrite(".eh_frame", 28, 8) });
  refuses("section .debug_str cannot be decompressed", c(`int ${"long".repeat(99)};`, ["-g", "-gz"]), {
    edit: overwrite(".debug_str", 30, 0),
  });
  refuses(".note.gnu.property is cut short", c(CALL, ["-fcf-protection"]), {
    edit: overwrite(".note.gnu.property", 4, 999),
  });
  refuses("the attributes section has an impossible length", CALL, {
    edit: overwrite(".ARM.attributes", 1, 999),
    target: linuxTarget("arm"),
  });
});

test("a reference into a discarded group, past its global symbols, is refused", async () => {
  const dir = await scratchDir(X86_64);
  const group = `.section .text.f, "axG", %progbits, f, comdat\n.weak f\nf: nop\ninside: ret`;
  const library = await dir.library("liba.a", { "a.o": asm(group), "b.o": asm(`${group}\n.data\n.quad inside`) });
  await expectRefusal(dir, [library], {
    code: "unsupported-input",
    place: "liba.a@b.o",
    reason: ".data refers to .text.f, which is discarded, as a duplicate of another member's group is",
  });
});

test("a name that is thread-local in only one member is refused", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "a.o": "extern int count; int api(void) { return count; }",
    "b.o": "_Thread_local int count;",
  });
  await expectRefusal(dir, [library], { message: expect.stringMatching(/"count".*thread-local/) });
});

test("a shared library is no input", async () => {
  const dir = await scratchDir(HOST_ELF);
  await expectRefusal(dir, [await sharedLibrary(dir, "liba.so", [], "int api;")], { code: "not-a-library" });
});

test("code with split stacks is refused beside code without", async () => {
  const dir = await scratchDir(X86_64);
  const library = await dir.library("liba.a", { "a.o": c(CALL, ["-fsplit-stack"]), "b.o": "void b(void) {}" });
  await expectRefusal(dir, [library], {
    code: "unsupported-input",
    reason: "arweld cannot prelink code with split stacks beside liba.a@b.o, which has none",
  });
});

test.each([
  ["x86_64", []],
  ["arm", []],
  ["arm", [CREL]],
] as const)("no damaged word gets any error but arweld's own (%s %j)", async (arch, flags) => {
  const dir = await scratchDir(linuxTarget(arch));
  const source = (name: string) =>
    cxx(`inline int f() { throw 1; } int ${name} = f(); asm(".comm pool, 8, 8");`, [
      "-gline-tables-only",
      "-O1",
      ...flags,
    ]);
  const inputs = [await dir.object("a.o", source("api")), await dir.object("b.o", source("other"))];
  const sound = await readFile(inputs[1]);
  const outcomes = new Set<string>();
  for (let at = 16; at + 4 <= sound.length; at += 4) {
    const damaged = Buffer.from(sound);
    // A near miss and a wild value, by turns that no record's size is a multiple of.
    damaged.writeInt32LE(at % 28 < 12 ? sound.readInt32LE(at) ^ 1 : [0, -1, 7, 0x7fffff00][(at % 28) / 4 - 3], at);
    await dir.write("b.o", damaged);
    const outcome = await merge({
      inputs,
      output: dir.path("out.a"),
      keep: ["^api$"],
      allLoad: true,
      linker: "builtin",
    }).then(
      () => "merged",
      (error) => (error instanceof ArweldError && error.code !== "worker-failed" ? "refused" : `${at}: ${error.stack}`),
    );
    outcomes.add(outcome);
  }
  expect([...outcomes].sort()).toEqual(["merged", "refused"]);
});
