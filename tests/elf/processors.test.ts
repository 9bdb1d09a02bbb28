import { describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { partialLink } from "../support/elf/binutils.js";
import { linkWithEach, PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { COMPILERS } from "../support/elf/machines.js";
import { merged } from "../support/elf/merged.js";
import { attributes, gnuProperties, headerFlags, stackIsExecutable } from "../support/elf/properties.js";
import { sections } from "../support/elf/tables.js";
import { compileOnlyTarget, HOST_ELF, linkSilently, linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool, tool } from "../support/tools.js";

const keep = ["^api"];
const API = "int part(void); int api(void) { return part() + 1; }";
const PART = "int part(void) { return 41; }";

async function mergeTwo(target, apiFlags: string[], part) {
  const dir = await scratchDir(target);
  const library = await dir.library("liba.a", { "api.o": c(API, apiFlags), "part.o": part });
  return { dir, library, ...(await merged(dir, [library], { keep })) };
}

describe.each([
  {
    arch: "aarch64",
    all: "-mbranch-protection=standard",
    some: "-mbranch-protection=bti",
    whole: /BTI, PAC/,
    rest: "aarch64 feature: BTI",
    lost: "PAC",
  },
  {
    arch: "x86_64",
    all: "-fcf-protection=full",
    some: "-fcf-protection=branch",
    whole: /IBT, SHSTK/,
    rest: "x86 feature: IBT",
    lost: "CET SHSTK",
  },
  {
    arch: "i386",
    all: "-fcf-protection=full",
    some: "-fcf-protection=return",
    whole: /IBT, SHSTK/,
    rest: "x86 feature: SHSTK",
    lost: "CET IBT",
  },
] as const)("branch protection on $arch", ({ arch, all, some, whole, rest, lost }) => {
  test("survives if every member has it", async () => {
    const { output, report } = await mergeTwo(linuxTarget(arch), [all], c(PART, [all]));
    expect(await gnuProperties(output)).toEqual([expect.stringMatching(whole)]);
    expect(report.diagnostics).toEqual([]);
  });

  test("is cut to what all have, and a detail names the member", async () => {
    const { output, report } = await mergeTwo(linuxTarget(arch), [all], c(PART, [some]));
    expect(await gnuProperties(output)).toEqual([rest]);
    const reason = `the library is not marked for ${lost}, because these members are not: liba.a@part.o`;
    expect(report.diagnostics).toContainEqual(
      expect.objectContaining({ severity: "detail", code: "protection-lost", reason }),
    );
  });

  test("is lost to a member with no note", async () => {
    expect(await gnuProperties((await mergeTwo(linuxTarget(arch), [all], PART)).output)).toEqual([]);
  });
});

test("only -v names the member that cost a protection", async () => {
  const { dir, library } = await mergeTwo(linuxTarget("aarch64"), ["-mbranch-protection=bti"], PART);
  const printed = async (...flags: string[]) =>
    (await arweld([...flags, "-k", "^api", "-o", dir.path("out.a"), library])).stderr;
  expect(await printed()).toBe("");
  expect(await printed("-v")).toContain("not marked for BTI, because these members are not: liba.a@part.o");
});

describe("the stack", () => {
  const DATA = ".data\n.globl part\npart: .long 0";

  test("stays non-executable beside assembly that has no note", async () => {
    const { dir, output } = await mergeTwo(HOST_ELF, [], asm(DATA));
    for (const [, { path }] of await linkWithEach(dir, [output], PRINT_API))
      expect(await stackIsExecutable(path)).toBe(false);
  });

  test.each(["builtin", "ld.lld"])("is executable if a member asks for that (%s)", async (linker) => {
    const dir = await scratchDir(HOST_ELF);
    const library = await dir.library("liba.a", {
      "api.o": API,
      "part.o": asm(`${DATA}\n.section .note.GNU-stack, "x"`),
    });
    const { output } = await merged(dir, [library], { keep, linker });
    expect((await sections(output)).filter(({ name }) => name === ".note.GNU-stack")).toMatchObject([{ flags: "X" }]);
  });

  test.each(["builtin", "ld.lld"])("gets no note on bare metal, where GNU ld would warn of it (%s)", async (linker) => {
    const dir = await scratchDir(HOST_ELF);
    const gcc = (...args: string[]) => linkSilently(tool("arm-none-eabi-gcc"), ["-mcpu=cortex-m4", "-mthumb", ...args]);
    const compile = async (name: string, text: string) => {
      await gcc("-c", await dir.write(`${name}.c`, text), "-o", dir.path(`${name}.o`));
      return dir.path(`${name}.o`);
    };
    const { output } = await merged(dir, [await compile("api", API), await compile("part", PART)], { keep, linker });
    expect((await sections(output)).map(({ name }) => name)).not.toContain(".note.GNU-stack");
    const start = await compile("start", "int api(void); void _start(void) { api(); }");
    await gcc("-nostdlib", "-Wl,--fatal-warnings", start, output, "-o", dir.path("firmware"));
  });

  test("can be split, if it is in all members", async () => {
    const flags = ["-fsplit-stack"];
    const deep = "int down(int n) { volatile char pad[4096] = {1}; return n ? down(n - 1) + pad[0] : 0; }";
    const target = linuxTarget("x86_64", { compiler: "gcc", programFlags: flags });
    // The recursion needs 40 MB, which is more than the stack that a program starts with.
    const { dir, output } = await mergeTwo(target, flags, c(`${deep} int part(void) { return down(10000); }`, flags));
    expect(await runWithEach(dir, [output], c(PRINT_API, flags), { linkers: ["gold"] })).toBe("10001");
    expect((await sections(output)).map(({ name }) => name)).toContain(".note.GNU-split-stack");
  });
});

describe("ARM", () => {
  const target = linuxTarget("arm", { compiler: "gcc" });

  test("attributes and e_flags combine as GNU ld combines them", async () => {
    const { dir, library, output } = await mergeTwo(
      target,
      ["-march=armv6", "-marm", "-mfpu=vfp"],
      c(PART, ["-march=armv7-a", "-mfpu=neon-vfpv4"]),
    );
    const reference = await partialLink(dir, "reference.o", "bfd", [library]);
    // The processor's name only describes, and arweld leaves it out where members differ.
    expect(await attributes(output)).toEqual({ ...(await attributes(reference)), Tag_CPU_name: undefined });
    expect(await attributes(output)).toMatchObject({ Tag_CPU_arch: "v7", Tag_FP_arch: "VFPv4" });
    expect(await headerFlags(output)).toBe(await headerFlags(reference));
    expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
  });

  test.each([
    ["-mfloat-abi=softfp", "its Tag_ABI_VFP_args is 0, but that of liba.a@api.o is 1"],
    ["-fshort-wchar", "its Tag_ABI_PCS_wchar_t is 2, but that of liba.a@api.o is 4"],
  ])("a member built with %s is refused", async (flag, reason) => {
    await expect(mergeTwo(target, [], c(PART, [flag]))).rejects.toMatchObject({
      code: "incompatible-inputs",
      place: "liba.a@part.o",
      reason,
    });
  });
});

describe("RISC-V", () => {
  const target = linuxTarget("riscv64");

  test("the architecture has every member's extensions, as lld combines them", async () => {
    const { dir, library, output } = await mergeTwo(target, ["-march=rv64g_zbb"], c(PART, ["-march=rv64gc_zba"]));
    const reference = await partialLink(dir, "reference.o", "lld", [library]);
    expect(await attributes(output)).toEqual(await attributes(reference));
    expect((await attributes(output)).Tag_RISCV_arch).toMatch(/_c2p0.*_zba1p0_zbb1p0/);
    expect(await headerFlags(output)).toBe(await headerFlags(reference));
  });

  test("another float ABI is refused", async () => {
    await expect(mergeTwo(target, [], c(PART, ["-mabi=lp64"]))).rejects.toMatchObject({
      code: "incompatible-inputs",
      place: "liba.a@part.o",
      reason: "its float ABI in e_flags is 0x0, but that of liba.a@api.o is 0x4",
    });
  });

  test("code without compressed instructions keeps its alignment beside code with them", async () => {
    const source = `.globl part, near
      .p2align 4
      part: tail near
      .p2align 4
      near: lla a0, near
        andi a0, a0, 15
        ret`;
    const { dir, output } = await mergeTwo(target, [], asm(source, ["-march=rv64g"]));
    expect(await runWithEach(dir, [output], PRINT_API)).toBe("1");
  });

  test.each(COMPILERS)("calls from %s are relaxed as in the originals", async (compiler) => {
    const dir = await scratchDir(target.with({ compiler }));
    const flags = ["-O1", "-fPIE", "-ffunction-sections"];
    const library = await dir.library("liba.a", {
      "api.o": c(`int part(void); int api(void) { return ${Array(50).fill("part()").join(" + ")}; }`, flags),
      "part.o": c(PART, flags),
    });
    const { output } = await merged(dir, [library], { keep });
    const calls = async (input: string) =>
      Promise.all(
        (await linkWithEach(dir, [input], PRINT_API)).map(
          async ([, { path }]) =>
            (await runTool("llvm-objdump", ["--disassemble-symbols=api", path])).match(/\tjal\t/g)?.length,
        ),
      );
    expect([await calls(library), await calls(output)]).toEqual([
      [50, 50, 50],
      [50, 50, 50],
    ]);
    expect(await runWithEach(dir, [output], PRINT_API)).toBe("2050");
  });
});

test.each([
  "powerpc64le-linux-gnu",
  "powerpc64-linux-musl",
  "loongarch64-linux-gnu",
  "riscv32-linux-gnu",
  "aarch64_be-linux-gnu",
  "x86_64-linux-gnux32",
])("%s links to the same code as the originals", async (triple) => {
  const { dir, library, output } = await mergeTwo(compileOnlyTarget(triple), ["-g"], c(PART, ["-g"]));
  const code = async (input: string) => {
    await runTool("ld.lld", ["--fatal-warnings", "--entry=api", input, "-o", dir.path("program")]);
    return runTool("llvm-readelf", ["--hex-dump=.text", dir.path("program")]);
  };
  expect(await definedGlobals(output)).toEqual(["api"]);
  expect(await code(output)).toBe(await code(library));
});
