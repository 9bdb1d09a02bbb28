import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { EVERY_FORM, expectViolation } from "../support/macho-validator/faults/fault-tests.js";
import { increase } from "../support/macho-validator/faults/object-editor.js";
import { validateMachOLibrary } from "../support/macho-validator/index.js";
import { readMembers } from "../support/macho-validator/read/archive.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c } from "../support/source.js";

const MEMBERS = {
  "a.o": c('int alpha = 1; __attribute__((visibility("hidden"))) int beta = 2;'),
  "b.o": c("int common; int needed(void); int zeta(void) { return needed(); }", ["-fcommon"]),
};
const MAGIC = Buffer.from("!<arch>\n");

/** A member whose name field is `nameSize` bytes long, with nothing added to align it. */
function member(name, nameSize, content) {
  const fields = [`#1/${nameSize}`.padEnd(16), "0".padEnd(12), "0".padEnd(6), "0".padEnd(6), "644".padEnd(8)];
  const header = `${fields.join("")}${String(nameSize + content.length).padEnd(10)}\`\n`;
  return Buffer.concat([Buffer.from(header + name.padEnd(nameSize, "\0")), content]);
}

function words(width, ...values) {
  const bytes = Buffer.alloc(width * values.length);
  values.forEach((value, i) => bytes.writeUInt32LE(value, i * width));
  return bytes;
}

describe("an archive from llvm-ar", () => {
  test.each(EVERY_FORM)("passes for $arch", async (target) => {
    const dir = await scratchDir(target);
    expect(await validateMachOLibrary(await dir.library("lib.a", MEMBERS))).toEqual([]);
  });

  test.each([
    ["a GNU archive", "archive-format: GNU", { format: "gnu" }],
    ["a thin archive", "archive-format: !<arch>", { thin: true }],
    ["no index", "index-first", { index: false }],
  ] as const)("fails with %s", async (_, expected, options) => {
    const dir = await scratchDir();
    expect(await validateMachOLibrary(await dir.library("sound.a", MEMBERS))).toEqual([]);
    expectViolation(await validateMachOLibrary(await dir.library("lib.a", MEMBERS, options)), expected);
  });

  // The index holds a byte count, then (name, member) pairs for _alpha, _beta, _zeta and _common.
  test.each([
    ["a date", "member-stamp", ({ bytes, a }) => bytes.write("17", a.headerOffset + 16)],
    ["a user", "member-stamp", ({ bytes, a }) => bytes.write("501", a.headerOffset + 28)],
    ["a group", "member-stamp", ({ bytes, a }) => bytes.write("20", a.headerOffset + 34)],
    ["a repeated name", "member-name-repeated", ({ bytes, b }) => bytes.write("a", b.headerOffset + 60)],
    ["a size past the end", "archive-format: cut short", ({ bytes, b }) => bytes.write("99999", b.headerOffset + 48)],
    ["a member of another type", "member-not-macho", ({ b }) => b.bytes.write("\x7fELF")],
    ["an entry between members", "index-contents: no member starts", ({ index }) => increase(index, 8, 8)],
    [
      "an entry for the wrong member",
      "index-contents: b.o does not",
      ({ index, b }) => index.writeUInt32LE(b.headerOffset, 8),
    ],
    ["a repeated entry", "index-contents: twice", ({ index }) => index.copy(index, 12, 4, 12)],
    ["no private extern", "index-contents: lacks _beta", ({ index }) => index.write("B", index.indexOf("beta"))],
    ["no common", "index-contents: lacks _common", ({ index }) => index.write("C", index.indexOf("common"))],
    [
      "an undefined name",
      "index-contents: lists _needed",
      ({ index }) => index.write("needed", index.indexOf("common")),
    ],
    ["a name past the strings", "index-contents: outside the strings", ({ index }) => increase(index, 4, 999)],
  ])("fails with %s, even if repacked", async (_, expected, damage) => {
    const dir = await scratchDir();
    const sound = await dir.library("lib.a", MEMBERS);
    expect(await validateMachOLibrary(sound, { repacked: true })).toEqual([]);
    const bytes = await readFile(sound);
    const [index, a, b] = readMembers(bytes);
    damage({ bytes, index: index.bytes, a, b });
    expectViolation(await validateMachOLibrary(await dir.write("damaged.a", bytes), { repacked: true }), expected);
  });
});

describe("an archive put together by hand", () => {
  const emptyIndex = member("__.SYMDEF SORTED", 20, words(4, 0, 0));

  async function setUp(source) {
    const dir = await scratchDir();
    const object = await readFile(await dir.object("a.o", source));
    const validate = async (...members) =>
      validateMachOLibrary(await dir.write("lib.a", Buffer.concat([MAGIC, ...members])));
    return { object, validate };
  }

  test("needs its index first, and members that are aligned and padded", async () => {
    const { object, validate } = await setUp(asm(".data\n_local: .long 0"));
    const aligned = member("a.o", 4, object);
    expect(await validate(emptyIndex, aligned)).toEqual([]);
    expectViolation(await validate(aligned, emptyIndex), "index-first");
    expectViolation(await validate(emptyIndex, member("a.o", 8, object)), "member-alignment");
    expectViolation(
      await validate(emptyIndex, member("a.o", 4, Buffer.concat([object, Buffer.from("\n\n")]))),
      "member-padding",
    );
  });

  test.each([
    ["__.SYMDEF", 4],
    ["__.SYMDEF_64", 8],
  ])("may call %s sorted only if names ascend", async (indexName, width) => {
    const { object, validate } = await setUp("int a = 1, b = 2;");
    const [A, B] = [0, 3];
    const archive = (suffix, ...names) => {
      const index = (offset) => {
        const table = words(width, 2 * width * names.length, ...names.flatMap((name) => [name, offset]), 8);
        return member(indexName + suffix, 20, Buffer.concat([table, Buffer.from("_a\0_b\0\0\0")]));
      };
      return [index(MAGIC.length + index(0).length), member("a.o", 4, object)];
    };
    expect(await validate(...archive(" SORTED", A, B))).toEqual([]);
    expect(await validate(...archive("", B, A))).toEqual([]);
    expectViolation(await validate(...archive(" SORTED", B, A)), "index-sorted: _a follows _b");
    expectViolation(await validate(...archive(" SORTED", A, A, B)), "index-sorted: _a follows _a");
  });
});

describe("a repacked archive", () => {
  test("is spared the rules for objects", async () => {
    const dir = await scratchDir();
    const library = await dir.library("lib.a", asm(".data\n_packed: .byte 0\n.quad _packed"));
    expect(await validateMachOLibrary(library, { repacked: true })).toEqual([]);
    expectViolation(await validateMachOLibrary(library), "pointer-alignment: lib.a@");
  });

  test("may hold bitcode, and other members that an input had", async () => {
    const dir = await scratchDir();
    const notes = await dir.write("notes.txt", "not an object");
    const library = await dir.library("lib.a", { "lto.o": c("int lto = 1;", ["-flto"]), "notes.txt": { file: notes } });
    expect(await validateMachOLibrary(library, { repacked: true, inputs: [notes] })).toEqual([]);
    expectViolation(await validateMachOLibrary(library, { repacked: true }), "member-not-macho: notes.txt");
    expectViolation(await validateMachOLibrary(library, { inputs: [notes] }), "member-not-macho: lto.o");
  });
});

test("a renamed member may have a compiler's fault, but only where an input had it", async () => {
  const dir = await scratchDir();
  const library = await dir.library("lib.a", asm(".data\n_packed: .byte 0\n.quad _packed"));
  const other = await dir.library("libother.a", asm(".data\n_packed: .short 0\n.quad _packed"));
  expect(await validateMachOLibrary(library, { renamed: true, inputs: [library] })).toEqual([]);
  expectViolation(await validateMachOLibrary(library, { renamed: true, inputs: [other] }), "pointer-alignment");
});
