// What linkers pass over in an object, and so arweld must too.
import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { dataInCode } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { patched } from "../support/macho/patched.js";
import { KEEP_API, PRINT_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";

const LC_LINKER_OPTION = 0x2d;
const answering = (more) => flagged(`function _api\nresult 7\nret\n${more}`);

describe("a load command that says nothing to a linker", () => {
  test.each([
    ["LC_TARGET_TRIPLE", 0x39],
    ["LC_RPATH", 0x8000001c],
    ["one that has no name yet", 0x77],
  ])("%s is left out", async (_, type) => {
    const dir = await scratchDir(MACOS_ARM64);
    const object = await patched(dir, "a.o", answering(`.linker_option "arm64-apple-macos13"`), (editor) => {
      // Each of these commands goes on with the offset of its string.
      editor.command(LC_LINKER_OPTION).writeUInt32LE(12, 8);
      editor.command(LC_LINKER_OPTION).writeUInt32LE(type);
    });
    expect(await printedAsOriginals(dir, [object], PRINT_API)).toBe("7");
  });
});

test("an unused label outside its section is left out", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const { output } = await merged(dir, [await dir.object("a.o", answering(".set _far, _api + 4096"))], KEEP_API);
  expect(await printed(dir, [output], PRINT_API)).toBe("7");
});

test("a data region that marks no code is left out", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const object = await dir.object("a.o", answering(".literal4\n.data_region\n.long 1\n.end_data_region"));
  const { output } = await merged(dir, [object], KEEP_API);
  expect(await dataInCode(output)).toEqual([]);
  expect(await printed(dir, [output], PRINT_API)).toBe("7");
});

test("a section in __DWARF that no unit can refer to is left out, and the debug info stays", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const source = c(`asm(".section __DWARF,__guest,regular,debug\\n.long 1\\n.text"); int api(void) { return 7; }`, [
    "-g",
  ]);
  const sections = Object.keys(
    await sectionSizes((await merged(dir, [await dir.object("a.o", source)], KEEP_API)).output),
  );
  expect(sections).toContain("__DWARF,__debug_line");
  expect(sections).not.toContain("__DWARF,__guest");
});
