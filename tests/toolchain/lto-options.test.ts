import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { runApi } from "../order/announcing.js";
import { merged as mergedElf } from "../support/elf/merged.js";
import { compileOnlyTarget, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { merged as mergedMachO } from "../support/macho/merged.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { undefinedSymbols } from "../support/symbols.js";
import { runTool, tool } from "../support/tools.js";
import { pathWith, refusal } from "./tool-runs.js";

const GCC = HOST_ELF.with({ compiler: "gcc" });
const keep = ["^api"];
const gcc = (triple) => ({ ...compileOnlyTarget(triple), compiler: async () => [tool(`${triple}-gcc`)] as const });

test.each([
  ["GCC's bytecode", GCC, mergedElf, "--gc-sections"],
  ["bitcode for ELF", HOST_ELF, mergedElf, "--gc-sections"],
  ["bitcode for Mach-O", MACOS_X86_64, mergedMachO, "-dead_strip"],
])("an app drops what it does not use of %s", async (_, target, merged, flag) => {
  const dir = await scratchDir(target);
  const source = `const char big[] = "never used", small[] = "in use";
    int api_big(int i) { return big[i]; } int api_small(int i) { return small[i]; }`;
  const { output } = await merged(dir, [await dir.library("liba.a", c(source, ["-O2", "-flto"]))], { keep });
  const main = "int api_small(int); int main(int n, char **v) { return api_small(n) != 'n'; }";
  const program = await dir.link([output], main, { flags: [flag] });
  expect(await program.run()).toBe("");
  expect((await readFile(program.path, "latin1")).match(/never used|in use/g)).toEqual(["in use"]);
});

describe("an LTO member gets the processor, ABI and relocations of a plain build", () => {
  const SOURCE = "extern float scale; enum e { A } state; float api(float x) { return x * scale + state; }";
  const M4 = "-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16";

  async function traits(file) {
    const listing = await runTool("llvm-readelf", ["--file-header", "--notes", "--relocations", file]);
    const attributes = await runTool("arm-none-eabi-readelf", ["--arch-specific", file]);
    return new Set([
      ...listing.match(
        /Class:.*|feature: .*|[\w-]+-float ABI$(?<=(?:single|double)-float ABI)|R_\w+(?= +\w+ +scale)/gm,
      )!,
      ...(attributes.match(/Tag_(?:CPU_arch|FP_arch|Advanced_SIMD|ABI_VFP_args|ABI_enum_size|RISCV_arch).*/g) ?? []),
    ]);
  }

  test.each([
    ["gcc", "arm-none-eabi", "-mcpu=cortex-m0 -mthumb"],
    ["gcc", "arm-none-eabi", M4],
    ["gcc", "arm-none-eabi", `${M4} -fno-ident -fno-short-enums -fPIC`],
    ["gcc", "arm-none-eabi", `${M4} -Wa,--noexecstack`],
    ["gcc", "arm-linux-gnueabihf", "-mcpu=cortex-a7 -mfpu=neon-vfpv4 -fno-pic"],
    ["gcc", "aarch64-linux-gnu", "-mbranch-protection=standard -fPIC"],
    ["gcc", "riscv64-linux-gnu", "-march=rv32imac -mabi=ilp32 -fno-pic"],
    ["gcc", "x86_64-linux-gnu", "-m32 -fPIC"],
    ["gcc", "x86_64-linux-gnu", "-mcmodel=large -fno-pic -fcf-protection"],
    ["gcc", "i686-linux-gnu", "-fno-pic"],
    ["clang", "thumbv7em-none-eabi", `${M4} -fno-pic`],
    ["clang", "thumbv7em-none-eabi", "-mcpu=cortex-m4 -mfloat-abi=soft"],
    ["clang", "armv7a-linux-androideabi24", "-fPIC"],
    ["clang", "riscv64-linux-gnu", "-march=rv64gc_zba"],
    ["clang", "aarch64-linux-gnu", "-mbranch-protection=standard -fno-pic"],
  ])("from %s for %s with %s", async (compiler, triple, flags) => {
    const dir = await scratchDir(compiler === "gcc" ? gcc(triple) : compileOnlyTarget(triple));
    const options = ["-O2", ...flags.split(" ")];
    const plain = await dir.object("plain.o", c(SOURCE, options));
    const { output, report } = await mergedElf(dir, [await dir.object("lto.o", c(SOURCE, [...options, "-flto"]))], {
      keep,
    });
    expect(report.diagnostics).toMatchObject([{ code: "linker-fallback" }]);
    expect(await traits(output)).toEqual(await traits(plain));
  });
});

describe("GCC's bytecode", () => {
  test("runs on another processor", async () => {
    const dir = await scratchDir(linuxTarget("arm", { compiler: "gcc" }));
    const source = c("volatile float x = 10.5; int api(void) { return x * 4; }", ["-O2", "-flto", "-mcpu=cortex-a7"]);
    expect(await runApi(dir, (await mergedElf(dir, [await dir.library("liba.a", source)], { keep })).output)).toBe(
      "42",
    );
  });

  test("keeps its calls to the profiler", async () => {
    const dir = await scratchDir(GCC);
    const library = await dir.library("liba.a", c("int api(int *p) { return *p; }", ["-O2", "-flto", "-pg"]));
    expect(await undefinedSymbols((await mergedElf(dir, [library], { keep })).output)).toContain("mcount");
  });

  test("for bare metal is not given to a compiler for Linux", async () => {
    const dir = await scratchDir(gcc("arm-none-eabi"));
    await dir.library("liba.a", c("int api = 1;", ["-flto"]));
    const env = await pathWith(dir, ["arm-linux-gnueabihf-gcc", "arm-linux-gnueabihf-gcc"]);
    expect(await refusal(dir, "libout.a", ["-k", "api", "liba.a"], env)).toMatch(
      /Put version \d+ of arm-none-eabi-gcc on PATH or name it with --linker,/,
    );
    const { report } = await mergedElf(dir, [dir.path("liba.a")], { keep, linker: tool("arm-none-eabi-gcc") });
    expect(report.diagnostics).toEqual([]);
  });
});
