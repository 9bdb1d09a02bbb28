import { mkdir } from "node:fs/promises";
import { expect, test } from "vitest";
import { demangleAll } from "../../src/patterns/demangle.js";
import { arweld } from "../support/arweld-command.js";
import { run } from "../support/command.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { tool } from "../support/tools.js";

const AS_LLVM_SPELLS_THEM = [
  "_ZN3sdk4openEi",
  "_ZNK3sdk4File4readEPvm",
  // Variables that could pass for Rust.
  "_ZN3sdk4headE",
  "_ZN12_GLOBAL__N_15levelE",
  "_ZN3sdk5LEVEL17h05af221e174051e9E",
  // ABI tags, some with substitutions after them.
  "_Z4nameB5cxx11",
  "_ZN3sdk4nameB5cxx11E",
  "_Z4joinB5cxx11RK4PathS1_",
  "_ZN3sdk4joinB5cxx11ENS_4PathES0_",
  "_ZN3sdk4PathB2v2C2Ev",
  "_ZZ3getB5cxx11vE4nameB5cxx11",
  "_ZN3sdk5TableILj8ELln1ENS_3BoxIiEEE4sizeE",
  "_ZN3sdk5TupleIiJEE4sizeE",
  "_Z4waitSt8functionIF6ResultiEE",
  "_Z3addDv4_f",
  "_Z3addRK4ListPKNS_4NodeEPS2_",
  "_ZZZ1fvENKUliE_clEiENKUlvE0_clEv",
  "_ZN1AUt_1xE",
  "_ZTV1A",
  "_ZTT1A",
  "_ZTC1A0_1B",
  "_ZThn16_N1A1fEv",
  "_ZTv0_n24_N1A1fEv",
  "_ZTch0_h8_N1A1fEv",
  "_ZTW1x",
  "_ZTH1x",
  "_ZGR1x_",
  "_ZGVZ1fvE1x",
  "_Z1fv.cold.1",
  "_RNvNtCs1234_3sdk2io5LEVEL",
  "_RNvNtCs1234_3sdk2io5LEVEL.0",
];

test("names are spelled as llvm-cxxfilt spells them, with Mach-O's underscore or without", async () => {
  const expected = (await run(tool("llvm-cxxfilt"), ["-n", ...AS_LLVM_SPELLS_THEM])).trimEnd().split("\n");
  for (const prefix of ["", "_"]) {
    const symbols = AS_LLVM_SPELLS_THEM.map((name) => prefix + name);
    expect(await demangleAll(symbols, undefined)).toEqual(expected);
  }
});

test("other names stay as they are", async () => {
  const names = ["", "main", "_main", "_Zfoo", "__Zfoo.1", "_Z", "_Rust", "_Z1fB9x", "___Z1fv", "_Z1é", "?f@@YAXXZ"];
  expect(await demangleAll(names, undefined)).toEqual(names);
});

/** Each parameter is a pair of the one before it, so the text doubles with each. */
function doubling(parameters: number) {
  const substitution = (index: number) => `S${index.toString(36).toUpperCase()}_`;
  const pairs = Array.from({ length: parameters }, (_, i) => `S_I${substitution(i).repeat(2)}E`);
  return `_Z1f1PIiiE${pairs.join("")}`;
}

test("a name that runs away stays as it is, and its neighbours are demangled", async () => {
  const runaways = [doubling(14), doubling(35), `_Z1f${"P".repeat(100_000)}i`, `_Z1f${"1AI".repeat(50_000)}`];
  const names = await demangleAll([doubling(1), ...runaways, "_Z1gv"], undefined);
  expect(names).toEqual(["f(P<int, int>, P<P<int, int>, P<int, int>>)", ...runaways, "g()"]);
});

test("a Rust name that nests without end stays as it is", async () => {
  const name = `_RINvC1a1f${"R".repeat(100_000)}uE`;
  expect(await demangleAll([name], undefined)).toEqual([name]);
});

test("demangling can be cancelled", () =>
  expect(demangleAll(["_Z1gv"], AbortSignal.abort())).rejects.toMatchObject({ code: "aborted" }));

test("order check --ignore meets demangled names with no program on PATH", async () => {
  const dir = await scratchDir();
  const library = await dir.library("lib.a", {
    "a.o": cxx("namespace sdk { extern int head; } int copy = sdk::head + 1;"),
    "b.o": cxx("int seed(); namespace sdk { int head = seed(); }"),
  });
  await mkdir(dir.path("empty"));
  const statusWith = async (pattern: string) =>
    (await arweld(["order", "check", "--ignore", pattern, library], { env: { PATH: dir.path("empty") } })).status;
  expect([await statusWith("^sdk::head$"), await statusWith("^sdk::tail$")]).toEqual([0, 1]);
});
