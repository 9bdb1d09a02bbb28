import { describe, expect, test } from "vitest";
import { EVERY_FORM, expectViolation, faultsIn } from "../support/macho-validator/faults/fault-tests.js";
import { validateMachOObject } from "../support/macho-validator/index.js";
import { N_DESC } from "../support/macho-validator/read/constants.js";
import { scratchDir } from "../support/scratch.js";
import { asm } from "../support/source.js";

const flagged = (text) => asm(`.data\n${text}\n.subsections_via_symbols`);
const weak = (name) => `.globl ${name}\n.weak_definition ${name}\n${name}: .long 0\n`;
const alt = (name) => `.alt_entry ${name}\n${name}: .long 0\n`;

/** Validates assembly that stands for the merge of `inputs`. x86_64 adds no labels of its own. */
async function validateMerge(inputs, merged) {
  const dir = await scratchDir();
  const paths = await Promise.all(inputs.map((text, i) => dir.object(`input${i}.o`, flagged(text))));
  return validateMachOObject(await dir.object("merged.o", flagged(merged)), { inputs: paths });
}

describe.each(EVERY_FORM)("alt entries", (target) => {
  const source = flagged(`.globl _head, _entry\n_head: .long 0\n${alt("_entry")}${weak("_free")}`);
  const catches = faultsIn(target, source);

  catches("one at a section's start", "alt-entry-at-start", (o) => o.setSymbol("_head", { desc: N_DESC.ALT_ENTRY }));
  catches("a weak one", "weak-in-chain: _entry", (o) =>
    o.setSymbol("_entry", { desc: N_DESC.ALT_ENTRY | N_DESC.WEAK_DEF }),
  );
  catches("one behind a weak head", "weak-in-chain: _head", (o) => o.setSymbol("_head", { desc: N_DESC.WEAK_DEF }));
});

test("a chain that an input already had may hold a weak external", async () => {
  const chain = weak("_head") + alt("_entry");
  expect(await validateMerge([chain], chain)).toEqual([]);
  expectViolation(await validateMerge([`${weak("_head")}_entry: .long 0`], chain), "weak-in-chain");
});

describe("the start of a contribution", () => {
  const first = "_first: .long 0\n";
  const unlabelled = ".long 0\n_second: .long 0\n";

  test("needs a symbol when it starts the section", async () => {
    expect(await validateMerge([], `l_start: ${unlabelled}`)).toEqual([]);
    expectViolation(await validateMerge([], unlabelled), "contribution-label: __data+0x0");
  });

  test("needs a symbol when it follows another", async () => {
    expect(await validateMerge([first, unlabelled], `${first}l_start: ${unlabelled}`)).toEqual([]);
    expectViolation(await validateMerge([first, unlabelled], first + unlabelled), "contribution-label: __data+0x4");
  });

  test("is not marked by an L label", async () => {
    const dir = await scratchDir();
    const labelled = (label) => dir.object("a.o", { ...flagged(`${label}: ${unlabelled}`), flags: ["-Wa,-L"] });
    expect(await validateMachOObject(await labelled("l_start"))).toEqual([]);
    expectViolation(await validateMachOObject(await labelled("L_start")), "contribution-label");
  });

  test("needs no symbol in an object that is not cut at symbols", async () => {
    const dir = await scratchDir();
    expect(await validateMachOObject(await dir.object("whole.o", asm(`.data\n${unlabelled}`)))).toEqual([]);
  });

  test("may have no alt entry, even beside another symbol", async () => {
    const inputs = [first, "_second: .long 0"];
    expect(await validateMerge(inputs, `${first}l_start:\n_second: .long 0`)).toEqual([]);
    expectViolation(await validateMerge(inputs, `${first}l_start:\n${alt("_second")}`), "alt-entry-at-start: _second");
  });

  test("is found through a renamed local", async () => {
    const inputs = [unlabelled, unlabelled];
    const merged = (label) => `l_one: ${unlabelled}${label} .long 0\n_second.1: .long 0`;
    expect(await validateMerge(inputs, merged("l_two:"))).toEqual([]);
    expectViolation(await validateMerge(inputs, merged("")), "contribution-label: __data+0x8");
  });

  test("is not guessed from a namesake in a member that was left out", async () => {
    const used = "_first: .quad 0\n_second: .long 0";
    expect(await validateMerge([used, unlabelled], used)).toEqual([]);
    expect(await validateMerge([unlabelled, used], used)).toEqual([]);
  });

  test("is not guessed from a symbol that moved up over a dropped weak definition", async () => {
    const winner = `${weak("_inline")}.long 0\n`;
    const loser = `_second: .long 0\n${weak("_inline")}_third: .long 0`;
    expect(await validateMerge([winner, loser], `${winner}_second: .long 0\n_third: .long 0`)).toEqual([]);
  });
});
