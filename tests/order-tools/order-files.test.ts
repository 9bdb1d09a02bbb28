import { expect, test } from "vitest";
import { readLayoutOrder } from "../../src/order/layout-order.js";
import { scratchDir } from "../support/scratch.js";

/** Candidates are written `name` or `name in library@member`. Returns those that move, in order. */
async function arranged(kind: "symbol" | "section", text: string, candidates: string[], target = {}) {
  const dir = await scratchDir();
  const { symbols, sections } = await readLayoutOrder({ [`${kind}OrderFile`]: await dir.write("order", text) });
  const movables = candidates.map((label) => {
    const [name, place = "liba.a@a.o"] = label.split(" in ");
    const [library, member] = place.split("@");
    return { label, name, member: { library, name: member, place } };
  });
  const { moved } = (symbols ?? sections).arrange(movables, { format: "elf", architecture: "x86_64", ...target });
  return moved.map(({ label }) => label);
}

const MACH_O = { format: "macho", architecture: "arm64e" };

test.each([
  ["b\n_a # hot\n", ["_a", "_b", "_c"], MACH_O, ["_b", "_a"]],
  ["b\n_a\n", ["a", "b"], {}, ["b", "a"]],
  ["_a\n", ["a", "_a"], {}, ["_a"]],
  ["_Z1fv\n", ["__Z1fv"], MACH_O, ["__Z1fv"]],
  ["-[View draw:in:]\n", ["-[View draw:in:]"], MACH_O, ["-[View draw:in:]"]],
  ["x86_64:_a\narm64:_b\narm:_c\n", ["_a", "_b", "_c"], MACH_O, ["_b"]],
  ["arm64:dir/b.o:_f\n_f\n", ["_f", "_f in liba.a@b.o"], MACH_O, ["_f in liba.a@b.o", "_f"]],
  ["libb.a(a.o):f\n", ["f", "f in libb.a@a.o"], {}, ["f in libb.a@a.o"]],
])("the symbol order %j", async (text, candidates, target, expected) => {
  expect(await arranged("symbol", text, candidates, target)).toEqual(expected);
});

const SECTIONS = [".text.a", ".text.hot.x", ".text.b in libb.a@b.o", ".data.z"];

test.each([
  ["# gold\n.text.b\n.text.h?t*\n.text.[ab]\n", [2, 1, 0]],
  [".text : { *(.text.hot*) *(.text.b .text.a) }\n.data:\n{\n  /* cold\n */ *(.data.*);\n}", [1, 0, 2, 3]],
  ['.text : { b.o(.text.*) *liba.a:(".text.a") libb.a:a.o(.data.z) }', [2, 0]],
])("the section order %j", async (text, expected) => {
  expect(await arranged("section", text, SECTIONS)).toEqual(expected.map((i) => SECTIONS[i]));
});

test.each([
  ["symbol", "a\narm64:\n", 'order:2: "arm64:" names no symbol'],
  [
    "section",
    ".text : {\n *(.text.a)\n",
    'order:2: the section order file has ended where a file pattern or "}" belongs',
  ],
  ["section", ".text : {\n\n KEEP(*(.text.a)) }", 'order:3: the section order file has "KEEP" where'],
  ["section", ".text { *(.a) }", 'order:1: the section order file has "{" where ":" belongs'],
  ["section", "\n/* open\n.text : { *(.a) }", 'order:2: the section order file has "/* open" where'],
  ["section", ".text.[z-a]", 'order:1: ".text.[z-a]" has a range that runs backwards'],
])("the %s order %j is refused", async (kind, text, message) => {
  await expect(arranged(kind, text, [])).rejects.toThrow(message);
});
