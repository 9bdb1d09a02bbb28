import { expect, test } from "vitest";
import { merged } from "../support/elf/merged.js";
import { attributes, gnuProperties, headerFlags, notes, stackIsExecutable } from "../support/elf/properties.js";
import { sourceLines } from "../support/elf/source-lines.js";
import { groups, relocations, sections, symbolTable } from "../support/elf/tables.js";
import { everyMachine, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c } from "../support/source.js";

const TABLES = asm(`
  .section .data.pair, "awG", %progbits, pair, comdat
  .balign 4
  .weak pair
  .hidden pair
  .type pair, %object
  pair: .long outside - 3, 0
  .size pair, 8
  .reloc pair + 4, BFD_RELOC_NONE
  .section .plain, "aG", %progbits, plain
  .comm shared, 200000, 4`);

test.each([
  ["i386", ".rel.data.pair", "R_386_32", undefined],
  ["s390x", ".rela.data.pair", "R_390_32", -3],
] as const)("the tables of a library for %s are listed", async (arch, section, type, addend) => {
  const library = await (await scratchDir(linuxTarget(arch))).library("liba.a", TABLES);
  const listed = await sections(library);
  const data = listed.findIndex(({ name }) => name === ".data.pair");
  expect(listed[data]).toMatchObject({ index: data, type: "PROGBITS", flags: "WAG", size: 8, alignment: 4 });

  const symbols = Object.fromEntries((await symbolTable(library)).map((symbol) => [symbol.name, symbol]));
  expect(symbols).toMatchObject({
    pair: { value: 0, size: 8, type: "OBJECT", binding: "WEAK", visibility: "HIDDEN", section: data },
    outside: { section: "UND" },
    shared: { section: "COM", size: 200000 },
  });
  expect(await groups(library)).toEqual([
    { signature: "pair", comdat: true, members: [".data.pair", section] },
    { signature: "plain", comdat: false, members: [".plain"] },
  ]);
  expect(await relocations(library)).toMatchObject([
    { section, offset: 0, type, symbol: "outside", addend },
    { offset: 4, symbol: "" },
  ]);
});

test.each([
  ["x86_64", "-fcf-protection", "x86 feature: IBT, SHSTK"],
  ["aarch64", "-mbranch-protection=standard", "aarch64 feature: BTI, PAC"],
] as const)("the properties of an object for %s are listed", async (arch, flag, property) => {
  const dir = await scratchDir(linuxTarget(arch, { compiler: "gcc" }));
  const object = await dir.object("a.o", c("void f(void) {}", [flag]));
  expect(await notes(object)).toEqual(["GNU NT_GNU_PROPERTY_TYPE_0"]);
  expect(await gnuProperties(object)).toEqual([property]);
  expect(await gnuProperties(await dir.object("b.o", "int b;"))).toEqual([]);
});

test.each([
  ["arm", 0x5000000, { Tag_ABI_VFP_args: "VFP registers" }],
  ["riscv64", 5, { Tag_RISCV_arch: expect.stringMatching(/^rv64i.*\d$/) }],
] as const)("the flags and attributes of an object for %s are listed", async (arch, flags, expected) => {
  const object = await (await scratchDir(linuxTarget(arch))).object("a.o", "void f(void) {}");
  expect(await headerFlags(object)).toBe(flags);
  expect(await attributes(object)).toMatchObject(expected);
});

test("an executable stack shows", async () => {
  const dir = await scratchDir(HOST_ELF);
  const check = async (flags) => stackIsExecutable((await dir.link([], "int main(void) {}", { flags })).path);
  expect([await check([]), await check(["-z", "execstack"])]).toEqual([false, true]);
});

test.each(everyMachine({ compiler: "gcc", linker: "bfd" }))("functions have lines on $arch", async (target) => {
  const dir = await scratchDir(target);
  const library = await dir.library("liba.a", c("\nstatic void own(void) {}\nvoid api(void) { own(); }", ["-g"]));
  const program = await dir.link(
    [library],
    c("static void own(void) {} void api(void); int main(void) { own(); api(); }", ["-g"]),
  );
  for (const reader of ["gnu", "llvm"] as const) {
    expect(await sourceLines(program, ["api", "own"], reader)).toEqual({ api: ["a.c:3"], own: ["a.c:2", "main0.c:1"] });
  }
});

test("a repacked library is validated and links", async () => {
  const dir = await scratchDir(HOST_ELF);
  const inputs = [await dir.library("liba.a", "int a = 3;"), await dir.library("libb.a", "int b = 4;")];
  const { output, report } = await merged(dir, inputs);
  expect(report.mode).toBe("repack");
  expect((await (await dir.link([output], "extern int a, b; int main(void) { return a + b; }")).attempt()).status).toBe(
    7,
  );
});
