import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { merged } from "../support/macho/merged.js";
import { patched } from "../support/macho/patched.js";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm } from "../support/source.js";

const TEXT = "__TEXT,__text";
const DATA = "__DATA,__data";
const FRAMES = "__TEXT,__eh_frame";
const COMPACT = "__LD,__compact_unwind";

/** A call, a pointer, a difference, a data region, and a function with both kinds of unwind record. */
const SOUND = flagged(`
  function _api
    .cfi_startproc
    .cfi_personality 155, ___gxx_personality_v0
    .cfi_escape 0
    goto _elsewhere
    .data_region
    .long 0
    .end_data_region
    .cfi_endproc
  .data
  .p2align 3
  _pointers: .quad _api, _api - _pointers`);

async function expectRefusal(dir, inputs, expected) {
  await expect(merged(dir, inputs, { prelink: true, allLoad: true })).rejects.toMatchObject(expected);
}

/** Declares a test that one object, as compiled or after an edit, is refused with a message that names it. */
function refusalsOf(code, prefix) {
  return (words, source, edit = () => {}, target = MACOS_ARM64) =>
    test(words, async () => {
      const dir = await scratchDir(target);
      const library = await dir.archive("libbad.a", [await patched(dir, "bad.o", source, edit)], { index: false });
      await expectRefusal(dir, [library], { code, place: "libbad.a@bad.o", reason: prefix + words });
    });
}

const withSection = (text) => flagged(`function _api\nret\n${text}`);
const retype = (section, which, fields) => (object) => object.setRelocation(object.relocation(section, which), fields);
const overwrite = (section, offset, hex) => (object) => object.content(section).write(hex, offset, "hex");

describe("arweld cannot prelink", () => {
  const refuses = refusalsOf("unsupported-input", "arweld cannot prelink ");

  refuses("i386 objects", asm(".globl _api\n_api: ret"), undefined, appleTarget("i386-apple-macos10.13"));
  refuses("armv7 objects", asm(".globl _api\n_api: bx lr"), undefined, appleTarget("armv7-apple-ios9"));
  refuses("load command 0x80000077", SOUND, (object) => object.command(0x29).writeUInt32LE(0x80000077));
  refuses(`"_api", which lies outside its section, ${TEXT}`, SOUND, (object) =>
    object.setSymbol("_api", { value: 999 }),
  );
  refuses(
    "section __DATA,__mod_init_func, which does not have one relocation for each pointer",
    withSection(".mod_init_func\n.quad _api, 0"),
  );
  refuses(
    "unwind information that points into __TEXT,__cstring",
    flagged(`function _api
      .cfi_startproc
      .cfi_personality 155, ___gxx_personality_v0
      .cfi_lsda 16, _table
      ret
      .cfi_endproc
      .cstring
      _table: .asciz "x"`),
  );

  for (const [type, name] of [
    [0x6, "S_NON_LAZY_SYMBOL_POINTERS"],
    [0x7, "S_LAZY_SYMBOL_POINTERS"],
    [0x8, "S_SYMBOL_STUBS"],
    [0xc, "S_GB_ZEROFILL"],
    [0xf, "S_DTRACE_DOF"],
    [0x10, "S_LAZY_DYLIB_SYMBOL_POINTERS"],
    [0x14, "S_THREAD_LOCAL_VARIABLE_POINTERS"],
    [0x16, "S_INIT_FUNC_OFFSETS"],
    [0x7f, "0x7f"],
  ]) {
    refuses(`section ${DATA} of type ${name}`, SOUND, (object) => object.setSection(DATA, { flags: type }));
  }
  refuses("section __OBJC,__class", withSection(".section __OBJC,__class\n.long 0"));
  refuses("section __LD,__func_variants", withSection(".section __LD,__func_variants\n.long 0"));
  refuses("section __TEXT,__literal8, whose literals have relocations", withSection(".literal8\n.quad _api"));
  refuses(
    `a reference to "_module", which lies outside the sections that are copied`,
    withSection(".data\n.quad _module\n.section __LLVM,__bitcode\n_module: .long 0"),
  );
  refuses(
    `X86_64_RELOC_UNSIGNED at ${DATA}+0x0, which refers to __LLVM,__bitcode`,
    withSection(".data\n.quad Lmodule\n.section __LLVM,__bitcode\nLmodule: .long 0"),
    undefined,
    MACOS_X86_64,
  );

  refuses(`relocation type 13 in ${DATA}`, SOUND, retype(DATA, 0, { type: 13 }));
  refuses(`a scattered relocation in ${TEXT}`, SOUND, retype(TEXT, 0, { address: 0x80000000 }));
  refuses(`ARM64_RELOC_UNSIGNED at ${DATA}+0x0, a 2-byte absolute field`, SOUND, retype(DATA, 0, { length: 1 }));
  refuses(`ARM64_RELOC_UNSIGNED at ${DATA}+0x0, a 8-byte pc-relative field`, SOUND, retype(DATA, 0, { pcrel: 1 }));
  refuses(
    `ARM64_RELOC_BRANCH26 at ${TEXT}+0x0, which names no symbol`,
    SOUND,
    retype(TEXT, 0, { extern: 0, symbolnum: 1 }),
  );
  refuses(
    `X86_64_RELOC_UNSIGNED at ${DATA}+0x8, which subtracts an address in an unknown atom`,
    SOUND,
    (object) =>
      object.setRelocation(object.relocation(DATA, 8).prefix, { extern: 0, symbolnum: object.sectionNumber(DATA) }),
    MACOS_X86_64,
  );

  // The CIE: length, id, version at 8, "zPR" at 9, three factors, a length, then the encodings at 17 and 22.
  refuses("64-bit records in __eh_frame", SOUND, overwrite(FRAMES, 0, "ffffffff"));
  refuses("a version 4 CIE in __eh_frame", SOUND, overwrite(FRAMES, 8, "04"));
  refuses(`the CIE augmentation "zXR" in __eh_frame`, SOUND, overwrite(FRAMES, 10, "58"));
  refuses("the pointer encoding 0x3 in __eh_frame", SOUND, overwrite(FRAMES, 17, "03"));
  refuses("the pointer encoding 0x30 in __eh_frame", SOUND, overwrite(FRAMES, 22, "30"));
  refuses("a CIE whose personality has no relocation", SOUND, retype(FRAMES, 18, { address: 0 }));
  refuses(`ARM64_RELOC_UNSIGNED at ${FRAMES}+0x12`, SOUND, retype(FRAMES, 18, { type: 0, pcrel: 0 }));
  refuses(
    "the relocation at __eh_frame+18, which patches no pointer that it knows",
    SOUND,
    overwrite(FRAMES, 0, "00000000"),
    MACOS_X86_64,
  );
  refuses(`ARM64_RELOC_UNSIGNED at ${COMPACT}+0x8`, SOUND, retype(COMPACT, 0, { address: 8 }));
  refuses(
    "the compact unwind record at offset 0, which has a pointer to no known place",
    SOUND,
    overwrite(COMPACT, 24, "01"),
  );
  refuses(`unwind information for "_elsewhere", which another object defines`, SOUND, (object) =>
    retype(COMPACT, 0, { extern: 1, symbolnum: object.symbolIndex("_elsewhere") })(object),
  );
  refuses(`an object with two ${COMPACT} sections`, SOUND, (object) =>
    object.bytes.write("__compact_unwind__LD\0\0", object.section(FRAMES).headerOffset),
  );
});

describe("a damaged object", () => {
  const refuses = refusalsOf("malformed-input", "");

  refuses("load command 1 has an impossible size", SOUND, (object) => object.command(0x32).writeUInt32LE(4, 4));
  refuses(`section ${DATA} runs past the end of the file`, SOUND, (object) => object.setSection(DATA, { size: 1e6 }));
  refuses(`section ${DATA} is aligned to 2^40`, SOUND, (object) => object.setSection(DATA, { align: 40 }));
  refuses(`"_api" lies in section 9, which does not exist`, SOUND, (object) => object.setSymbol("_api", { sect: 9 }));
  refuses(`"_api" has the type 0xc, which no object may use`, SOUND, (object) =>
    object.setSymbol("_api", { type: 0xd }),
  );
  refuses(`ARM64_RELOC_BRANCH26 at ${TEXT}+0x40 lies outside the section`, SOUND, retype(TEXT, 0, { address: 64 }));
  refuses(
    `ARM64_RELOC_BRANCH26 at ${TEXT}+0x0 names a symbol that does not exist`,
    SOUND,
    retype(TEXT, 0, { symbolnum: 99 }),
  );
  refuses(
    `ARM64_RELOC_SUBTRACTOR at ${DATA}+0x0 lacks the entry that must follow it`,
    SOUND,
    retype(DATA, 0, { type: 1 }),
  );
  refuses("section __TEXT,__cstring ends in the middle of a literal", withSection(`.cstring\n.ascii "open"`));
  refuses(
    "section __DATA,__cfstring ends in the middle of a record",
    withSection(".section __DATA,__cfstring\n.quad 0"),
  );
  refuses("__objc_imageinfo is cut short", withSection(".section __DATA,__objc_imageinfo\n.long 0"));
  refuses("__compact_unwind ends in the middle of a record", SOUND, (object) =>
    object.setSection(COMPACT, { size: 24 }),
  );
  refuses("its unwind information points outside its code and data", SOUND, overwrite(COMPACT, 0, "ff"));
  refuses("the __eh_frame record at offset 0 has an impossible length", SOUND, overwrite(FRAMES, 0, "ffff"));
  refuses("the FDE at __eh_frame+0 leads to no CIE", SOUND, overwrite(FRAMES, 4, "40"));
});

describe("inputs that do not fit together", () => {
  async function expectConflict(first, second, reason, place = "libbad.a@b.o") {
    const dir = await scratchDir(MACOS_ARM64);
    const library = await dir.library("libbad.a", { "a.o": first, "b.o": second });
    await expectRefusal(dir, [library], { code: "incompatible-inputs", place, reason });
  }

  test("one section name with two types", () =>
    expectConflict(
      asm(".section __DATA,__mine\n.long 1"),
      asm(".zerofill __DATA,__mine,_zeroes,4"),
      "section __DATA,__mine has type 1 here, but type 0 in libbad.a@a.o",
    ));

  test("a thread-local that is used as an ordinary variable", () =>
    expectConflict(
      "_Thread_local int n;",
      "extern int n; int api(void) { return n; }",
      `"_n" is an ordinary symbol here, but thread-local in libbad.a@a.o`,
    ));

  test("an ordinary variable that is used as a thread-local", () =>
    expectConflict(
      "extern _Thread_local int n; int api(void) { return n; }",
      "int n = 1;",
      `"_n" is an ordinary symbol here, but thread-local in libbad.a@a.o`,
    ));

  test("aliases that form a loop", () =>
    expectConflict(
      asm(".globl _a\n_a = _b"),
      asm(".globl _b\n_b = _a"),
      `the alias "_a" leads back to itself`,
      "libbad.a@a.o",
    ));

  test("two pointer-authentication ABIs", async () => {
    const dir = await scratchDir(appleTarget("arm64e-apple-ios15"));
    const versioned = await patched(dir, "b.o", "int b;", (object) => object.bytes.writeUInt32LE(0x80000002, 8));
    await expectRefusal(dir, [await dir.archive("libbad.a", [await dir.object("a.o", "int a;"), versioned])], {
      code: "incompatible-inputs",
      place: "libbad.a@b.o",
      reason: "its pointer-authentication ABI is 0x80, but that of libbad.a@a.o is 0x0",
    });
  });
});

describe("more than one object can hold", () => {
  async function expectTooLarge(member, what) {
    const dir = await scratchDir(MACOS_ARM64);
    const library = await dir.library("libbig.a", { "a.o": member("a"), "b.o": member("b") });
    await expectRefusal(dir, [library], {
      code: "limit-exceeded",
      reason: `${what}, which one Mach-O object cannot hold`,
    });
  }

  test("256 sections", () =>
    expectTooLarge(
      (name) => asm(Array.from({ length: 128 }, (_, i) => `.section __DATA,__${name}${i}\n.byte 1`).join("\n")),
      "the inputs have 256 different sections",
    ));

  test("2 GiB of addresses in one member", () =>
    expectTooLarge((name) => `char ${name}[1L << 31] = {0};`, "its sections span more than 2 GiB"));

  test("2 GiB of addresses in all", () =>
    expectTooLarge((name) => `char ${name}[1 << 30];`, "the merged sections span more than 2 GiB"));
});
