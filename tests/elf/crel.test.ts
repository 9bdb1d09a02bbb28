// CREL is read wherever relocations are, and the output has the form that every linker takes.
import { readFile } from "node:fs/promises";
import { checkOrder, createOrder } from "arweld";
import { expect, test } from "vitest";
import { PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { ELF_ARCHES } from "../support/elf/machines.js";
import { merged } from "../support/elf/merged.js";
import { compileOnlyTarget, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";

const CREL = "-Wa,--crel,--allow-experimental-crel";
const keep = ["^api$"];

/** The sources give the same merged bytes whether or not they are built with CREL. */
async function expectSameAsPlain(dir, members: (flags: string[]) => object) {
  const outputs = [];
  for (const flags of [[], [CREL]]) {
    const objects = [];
    for (const [name, source] of Object.entries(members(flags))) objects.push(await dir.object(name, source));
    expect((await readFile(objects[0])).includes(".crel.")).toBe(flags.length > 0);
    outputs.push((await merged(dir, objects, { keep, output: `lib${flags.length}.a` })).output);
  }
  expect(Buffer.compare(await readFile(outputs[0]), await readFile(outputs[1]))).toBe(0);
  return outputs[1];
}

test.each(ELF_ARCHES)("C++ with compressed debug info, exceptions and thread-locals runs on %s", async (arch) => {
  const dir = await scratchDir(linuxTarget(arch));
  const shared = "extern int table[8]; inline int twice(int n) { if (n < 0) throw n; return 2 * n; }";
  const output = await expectSameAsPlain(dir, (flags) => ({
    "api.o": cxx(
      `${shared} int part(); int *last = table + 7;
      extern "C" int api() { try { return twice(-1); } catch (int) { return part() + *last; } }`,
      ["-g", "-gz", ...flags],
    ),
    "part.o": cxx(
      `${shared} int table[8] = {1, 0, 0, 0, 0, 0, 0, 2}; thread_local int own = 20;
      int part() { return twice(own); }`,
      ["-g", ...flags],
    ),
  }));
  // GNU ld 2.40 and mold 1.10 do not know the relocations in clang 19's debug info for RISC-V.
  const linkers = arch === "riscv64" ? (["lld"] as const) : undefined;
  expect(await runWithEach(dir, [output], PRINT_API, { linkers })).toBe("42");
});

const ARM_CODE = `api: bl far + 8; bl far - 0x123458; b far + 0xabcde0; blx far + 16
  movw r0, #:lower16:far + 0x7bcd; movt r0, #:upper16:far - 0x1234
  .word far + 9, far - . - 7, far(prel31) + 4; .short far + 3; .byte far - 2`;

test.each([
  ["armv7a-linux-gnueabihf", `.arm; ${ARM_CODE}`],
  ["armv7a-linux-gnueabihf", `.thumb; ${ARM_CODE}`],
  ["armebv7a-linux-gnueabi", `.arm; ${ARM_CODE}`],
  ["armebv7a-linux-gnueabi", `.thumb; ${ARM_CODE}`],
  ["i686-linux-gnu", "api: call far + 5; .long far - 9, far@GOTOFF + 4; .short far + 0xfff0; .byte far - 2"],
  ["x86_64-linux-gnu", "api: .quad far + 0x7edcba9876543211, far - 0x7edcba9876543211, far - 1, far + 0xffffffff"],
  ["s390x-linux-gnu", "api: .quad far + 0x7edcba9876543211, far - 0x7edcba9876543211, far - 1, far + 0xffffffff"],
  ["x86_64-linux-gnu", "api: .zero 400; .reloc api + 392, R_X86_64_64, far; .reloc api + 8, R_X86_64_64, api"],
])("every addend and offset ends up as the assembler would write it without CREL (%s, %#)", async (triple, code) => {
  const dir = await scratchDir(compileOnlyTarget(triple));
  await expectSameAsPlain(dir, (flags) => ({ "api.o": asm(`.globl api\n${code}`, flags) }));
});

test("a call graph profile survives, and order create reads it", async () => {
  const dir = await scratchDir(compileOnlyTarget("x86_64-linux-gnu"));
  const source =
    ".globl api, hot, cold\napi: ret\ncold: ret\nhot: ret\n.cg_profile api, hot, 90\n.cg_profile hot, cold, 1";
  await expectSameAsPlain(dir, (flags) => ({ "api.o": asm(source, flags) }));
  const { entries } = await createOrder({ inputs: [dir.path("api.o")] });
  expect(["api hot cold", "cold hot api"]).toContain(entries.join(" "));
});

test("order check finds an initializer that runs too early", async () => {
  const dir = await scratchDir(HOST_ELF);
  const initializer = (body: string) => `__attribute__((constructor)) static void start(void) { ${body} }`;
  const library = await dir.library("liba.a", {
    "reader.o": c(`extern int limit; int seen; ${initializer("seen = limit;")}`, [CREL]),
    "writer.o": c(`int limit, source(void); ${initializer("limit = source();")}`, [CREL]),
  });
  const [{ findings }] = (await checkOrder({ inputs: [library] })).slices;
  expect(findings).toMatchObject([{ variable: { name: "limit" }, user: { member: "liba.a@reader.o" } }]);
});
