import { readdirSync } from "node:fs";
import { join } from "node:path";
import { HOST_ELF } from "../tests/support/elf/target.js";
import type { Program } from "../tests/support/program.js";
import { llvmSdk, SAMPLE_IR } from "../tests/support/real/llvm.js";
import { ScratchDir } from "../tests/support/scratch.js";
import { runTool } from "../tests/support/tools.js";
import { type Contender, type Measurement, printRace, race } from "./measure.js";

/** A folder to build and measure in. */
export class Workspace extends ScratchDir {
  constructor(root: string) {
    super(root, HOST_ELF);
  }

  race(title: string, rounds: number, contenders: readonly Contender[]): Measurement[] {
    const measurements = race(contenders, rounds, this.path("memory.txt"));
    printRace(title, measurements);
    return measurements;
  }
}

/** Debian's static LLVM libraries. */
export async function llvmLibraries(): Promise<string[]> {
  const folder = (await runTool("llvm-config", ["--libdir"])).trim();
  const names = readdirSync(folder).filter((name) => /^libLLVM.*\.a$/.test(name));
  return names.sort().map((name) => join(folder, name));
}

/** A program that prints "ret i32 42" if the merged LLVM works. */
export async function linkLlvmProgram(dir: Workspace, library: string): Promise<Program> {
  const { source, system } = await llvmSdk("sdk", { optimize: true });
  const main = `#include <stdio.h>\nchar *sdk_rewrite(const char *); int main(void) { puts(sdk_rewrite("${SAMPLE_IR}")); }`;
  // Parts of LLVM that this program never runs import libraries that it does not name.
  const flags = ["--gc-sections", "--unresolved-symbols=ignore-all"];
  return dir.link([library, ...system, "-lffi"], [main, source], { flags });
}
