import { expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { sectionBytes } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";

const CATEGORY = `
  .section __DATA,__objc_catlist,regular,no_dead_strip
  .p2align 3
  .quad _some_category`;

/** Merges members `a.o` and `b.o` that have these image info flags, and returns the output's one record. */
async function mergeFlags(first, second, { version = 0, secondHas = "" } = {}) {
  const dir = await scratchDir(MACOS_ARM64);
  const info = (flags) => `.section __DATA,__objc_imageinfo,regular,no_dead_strip\n.long ${version}, ${flags}`;
  const library = await dir.library("libinfo.a", {
    "a.o": flagged(`function _a\nret\n${info(first)}`),
    "b.o": flagged(`function _b\nret\n${info(second)}\n${secondHas}`),
  });
  const bytes = await sectionBytes((await merged(dir, [library], { prelink: true })).output, "__objc_imageinfo");
  expect(bytes).toHaveLength(8);
  return bytes.readUInt32LE(4);
}

test.each([
  ["Objective-C beside Swift takes Swift's versions", 0x40, 0x05090740, 0x05090740],
  ["the lowest Swift language version wins", 0x06000740, 0x05090740, 0x05090740],
  ["signed class_ro_t pointers and the simulator bit carry over", 0x70, 0x70, 0x70],
  ["class properties stay on beside an old member without categories", 0x40, 0, 0x40],
])("%s", async (_, first, second, expected) => {
  expect(await mergeFlags(first, second)).toBe(expected);
});

test("class properties go off if a member's categories lack that field", async () => {
  expect(await mergeFlags(0x40, 0, { secondHas: CATEGORY })).toBe(0);
});

test.each([
  [0x0740, 0x0640, "it is built with Swift ABI version 6, but libinfo.a@a.o with Swift ABI version 7"],
  [0x40, 0x50, "it is built with signed class_ro_t pointers, but libinfo.a@a.o with unsigned class_ro_t pointers"],
])("the flags %i and %i are refused together", async (first, second, reason) => {
  await expect(mergeFlags(first, second)).rejects.toMatchObject({
    code: "incompatible-inputs",
    place: "libinfo.a@b.o",
    reason,
  });
});

test.each([
  [0, 0x44, "version 0 with flags 0x44"],
  [1, 0x40, "version 1 with flags 0x40"],
])("version %i with the flags %i is refused", async (version, flags, words) => {
  await expect(mergeFlags(flags, 0x40, { version })).rejects.toMatchObject({
    code: "unsupported-input",
    place: "libinfo.a@a.o",
    reason: `arweld cannot prelink __objc_imageinfo of ${words}`,
  });
});
