// DWARF that clang does not write for Mach-O, spelt out in assembly, and DWARF that must be refused.
import { readFile } from "node:fs/promises";
import { ArweldError, merge } from "arweld";
import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { debugMembers } from "../support/macho/debugged.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API, printed } from "../support/macho/printed.js";
import { sections } from "../support/macho/sections.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

/** It comes first, so that no offset of the second member stays what it was. */
const firstMember = (twin) =>
  c(`__attribute__((weak)) int ${twin}(void) { return 1; } int api_first(int n) { return ${twin}() + n; }`, [
    "-gdwarf-5",
    "-O1",
  ]);

/** One unit with a function `twin`, a function `api`, and a variable whose attribute is given. */
function unit({ header = "", specification = "0x02, 0x18", value = ".byte 1, 0x50", more = "" } = {}) {
  return flagged(String.raw`
    .macro dwarf name
      .section __DWARF,\name,regular,debug
    .endm
    .macro sized end
      .set Lsize\@, \end - . - 4
      .long Lsize\@
    .endm
    .weak_definition _twin
    function _twin
    Ltwin: .skip 16, 0x90
    function _api
    Lapi: result 6
      ret
    Lend:

    dwarf __debug_abbrev
      // compile_unit: name, low_pc, ranges, stmt_list, macros
      .byte 1, 0x11, 1, 0x03, 0x08, 0x11, 0x01, 0x55, 0x17, 0x10, 0x17, 0x79, 0x17, 0, 0
      // variable: name, and decl_line as implicit_const
      .byte 2, 0x34, 0, 0x03, 0x0e, 0x3b, 0x21, 57, ${specification}, 0, 0
      .byte 0
    dwarf __debug_str
      .asciz "pointer", "ANSWER 42"
    dwarf __debug_info
    Linfo:
      ${header || "sized Linfo_end\n .short 5\n .byte 1, 8"}
      .long 0
      .byte 1
      .asciz "/by/assembly.s"
      .quad 0
      .long 12, 0, 0
    Lvariable:
      .byte 2
      .long 0
      ${value}
      .byte 0
    Linfo_end:
    dwarf __debug_rnglists
      sized Lranges_end
      .short 5, 8, 0, 0
      // start_end
      .byte 6
      .quad Ltwin, Lend
      .byte 0
    Lranges_end:
    dwarf __debug_line
      sized Lline_end
      .short 5, 8
      sized Lprogram
      .byte 1, 1, 1, -5, 14, 13, 0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1
      .byte 1, 1, 0x08, 1, '/', 0, 1, 1, 0x08, 2, 's', 0, 't', 0
    Lprogram:
      .byte 0, 9, 2
      .quad Ltwin
      // Line 31, column 7; by fixed_advance_pc to api, with a discriminator and no is_stmt; line 21; the end.
      .byte 3, 30, 5, 7, 1, 9, 16, 0, 0, 2, 4, 3, 6, 1, 2, 5, 3, 0x76, 1, 2, 1, 0, 1, 1
    Lline_end:
    dwarf __debug_macro
      // The line table's offset; define_strp; import.
      .byte 5, 0, 2, 0, 0, 0, 0, 5, 1, 8, 0, 0, 0, 7, 19, 0, 0, 0, 0
      .byte 5, 0, 0, 1, 2, 'B', ' ', '2', 0, 0
    ${more}`);
}

const CALL_REF = ".byte 5, 0x9a\n .long Lvariable - Linfo";

describe.each([
  ["stays as it lies", "other"],
  ["loses a function", "twin"],
])("where the code %s", (_, twin) => {
  const dumped = async (source, ...flags) => {
    const dir = await scratchDir();
    const library = await dir.library("libforms.a", { "a.o": firstMember(twin), "b.o": source });
    const { output } = await merged(dir, [library], KEEP_API);
    const api = (await symbols(output)).find(({ name }) => name === "_api").address;
    const dump = await runTool("llvm-dwarfdump", ["--debug-info", ...flags, output]);
    const at = (offset) => `0x${(api + offset).toString(16).padStart(16, "0")}`;
    const variable = Number(/(0x\w+): +DW_TAG_variable\s+DW_AT_name\s+\("pointer"\)/.exec(dump)[1]);
    return { dump: dump.slice(dump.indexOf("/by/assembly.s")), at, variable };
  };

  test("an operand that names an entry follows it, behind DW_FORM_indirect too", async () => {
    const { dump, variable } = await dumped(unit({ specification: "0x02, 0x16", value: `.byte 0x18\n ${CALL_REF}` }));
    expect(dump).toContain(`DW_OP_call_ref 0x${variable.toString(16)})`);
    expect(dump).toMatch(/DW_AT_decl_line\s+\(57\)/);
  });

  test("a location list keeps its addresses, its operands and its default", async () => {
    const more = `dwarf __debug_loclists
      sized Llocations_end
      .short 5, 8, 0, 0
      // base_address; an offset_pair in api with DW_OP_addr; default_location
      .byte 6\n .quad Ltwin\n .byte 4, 17, 19, 9, 0x03\n .quad Lapi\n .byte 5\n ${CALL_REF}\n .byte 0
      Llocations_end:`;
    const { dump, at, variable } = await dumped(unit({ specification: "0x02, 0x17", value: ".long 12", more }));
    expect(dump).toContain(`[${at(1)}, ${at(3)}): DW_OP_addr 0x${Number(at(0)).toString(16)}\n`);
    // llvm-dwarfdump shows this operation as bytes when it is in a list.
    expect(
      /<default>: .* 9a (\w\w) (\w\w) 00 00/
        .exec(dump)
        .slice(1)
        .map((byte) => parseInt(byte, 16)),
    ).toEqual([variable & 0xff, variable >> 8]);
  });

  test("ranges, rows and macros keep their meaning", async () => {
    const { dump, at } = await dumped(unit(), "--debug-line", "--debug-macro");
    expect(dump).toContain(`[${at(twin === "twin" ? 0 : -16)}, ${at(6)})`);
    const rows = dump.replace(/ +/g, " ");
    expect(rows).toContain(`${at(0)} 31 7 1 0 3 0 \n${at(5)} 21 7 1 0 0 0 \n${at(6)} 21 7 1 0 0 0 end_sequence`);
    expect(dump).toContain(`debug_line_offset = ${/DW_AT_stmt_list\s+\((\w+)/.exec(dump)[1]}`);
    expect(dump).toContain("DW_MACRO_define_strp - lineno: 1 macro: ANSWER 42");
  });
});

test.each([
  ["the section __DWARF,__debug_types", { more: "dwarf __debug_types\n .long 1" }],
  ["DW_FORM_GNU_strp_alt in __debug_info", { specification: "0x5a, 0xa1, 0x3e", value: ".long 0" }],
  ["form 0x7f in __debug_info", { specification: "0x5a, 0x7f" }],
  ["an offset in attribute 0x2137 in __debug_info", { specification: "0xb7, 0x42, 0x17", value: ".long 0" }],
  ["expression operation 0xee in __debug_info", { value: ".byte 1, 0xee" }],
  ["the 64-bit DWARF format in __debug_info", { header: ".long -1" }],
  ["version 6 in __debug_info", { header: "sized Linfo_end\n .short 6\n .byte 1, 8" }],
  ["unit type 0x5 in __debug_info", { header: "sized Linfo_end\n .short 5\n .byte 5, 8" }],
  ["macro opcode 0x8 in __debug_macro", { more: ".byte 5, 0, 0, 8" }],
  ["X86_64_RELOC_UNSIGNED at __DWARF,__debug_macro+0x1d", { more: ".quad _api - _twin" }],
])("%s is refused, and stripDebug is the way out", async (what, variation) => {
  const dir = await scratchDir();
  const library = await dir.library("libodd.a", unit(variation));
  await expect(merged(dir, [library], KEEP_API)).rejects.toMatchObject({
    code: "unsupported-input",
    place: "libodd.a@odd.o",
    reason: `arweld cannot merge debug info with ${what}`,
    remedy: "Leave the debug info out with --strip-debug.",
  });
  const { output } = await merged(dir, [library], { ...KEEP_API, stripDebug: true });
  expect(await printed(dir, [output], PRINT_API)).toBe("6");
});

test("an offset that leads out of its section is refused", async () => {
  const dir = await scratchDir();
  const library = await dir.library("libodd.a", unit({ specification: "0x5a, 0x0e", value: ".long 18" }));
  await expect(merged(dir, [library], KEEP_API)).rejects.toMatchObject({
    code: "malformed-input",
    reason: "__debug_info has an offset at 0x35 that leads to nothing in __debug_str",
    remedy: expect.stringContaining("--strip-debug"),
  });
});

test.each([4, 5])("damaged DWARF %i is merged or refused, and never crashes the link", async (version) => {
  const dir = await scratchDir();
  const [first, second] = await Promise.all(
    debugMembers([`-gdwarf-${version}`, "-O2"])
      .slice(0, 2)
      .map(([name, source]) => dir.object(name, source)),
  );
  const intact = await readFile(second);
  const debug = (await sections(second)).filter(({ name }) => /__debug_(?!str$|names)/.test(name));
  const outcomes = new Set();
  for (let round = 1; round <= 150; round++) {
    const { offset, size } = debug[round % debug.length];
    const bytes = Buffer.from(intact);
    bytes[offset + ((round * 7919) % size)] ^= [0xff, 0x80, 0x01, 0x10][(round >> 3) % 4];
    const job = merge({ inputs: [first, await dir.write("b.o", bytes)], output: dir.path("out.a"), ...KEEP_API });
    outcomes.add(
      await job.then(
        () => "merged",
        (error) => (error instanceof ArweldError ? error.code : error.stack),
      ),
    );
  }
  expect([...outcomes].sort()).toEqual(["malformed-input", "merged", "unsupported-input"]);
});
