// A CMake project in a scratch folder, configured and built as its user would.
import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { run } from "../support/command.js";
import { HOST_ELF } from "../support/elf/target.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { ON_MAC, runTool } from "../support/tools.js";

export const INCLUDE_ARWELD = `include("${fileURLToPath(new URL("../../cmake/Arweld.cmake", import.meta.url))}")`;

export const MAKE = "Unix Makefiles";
export const NINJA = "Ninja";
export const MULTI_CONFIG = "Ninja Multi-Config";
export const GENERATORS = [MAKE, NINJA, MULTI_CONFIG];

/** A folder whose prebuilt libraries suit the compiler that CMake finds. */
export function hostDir(): Promise<ScratchDir> {
  return scratchDir(ON_MAC ? (process.arch === "arm64" ? MACOS_ARM64 : MACOS_X86_64) : HOST_ELF);
}

/** The top CMakeLists.txt of a project that uses arweld. */
export function listFile(languages: string, body: string): string {
  return `cmake_minimum_required(VERSION 3.21)\nproject(sample ${languages})\n${INCLUDE_ARWELD}\n${body}\n`;
}

export class CMakeProject {
  constructor(
    readonly dir: ScratchDir,
    readonly generator = NINJA,
    readonly sourceFolder = "source",
    readonly buildFolder = "build",
  ) {}

  async write(files: Record<string, string>): Promise<void> {
    for (const [name, text] of Object.entries(files)) await this.dir.write(join(this.sourceFolder, name), text);
  }

  async configure(files: Record<string, string>, options: readonly string[] = []): Promise<void> {
    await this.write(files);
    const folders = ["-S", this.dir.path(this.sourceFolder), "-B", this.dir.path(this.buildFolder)];
    await run("cmake", ["-G", this.generator, "-Werror=dev", ...folders, ...options]);
  }

  build(...options: string[]): Promise<string> {
    return run("cmake", ["--build", this.dir.path(this.buildFolder), ...options]);
  }

  /** Builds, and returns the lines that tell of work done. */
  async steps(...options: string[]): Promise<string[]> {
    return (await this.build(...options)).match(/(Building|Merging|Updating|Linking) .*/g) ?? [];
  }

  /** Installs into the folder "prefix". */
  async install(configuration = "Debug"): Promise<void> {
    const choice = this.generator === MULTI_CONFIG ? ["--config", configuration] : [];
    await run("cmake", ["--install", this.dir.path(this.buildFolder), "--prefix", this.dir.path("prefix"), ...choice]);
  }

  /** A file that the top directory builds. */
  built(name: string, configuration = "Debug"): string {
    return this.dir.path(this.buildFolder, this.generator === MULTI_CONFIG ? configuration : "", name);
  }

  runApp(configuration = "Debug"): Promise<string> {
    return run(this.built("app", configuration), []);
  }

  async modified(name: string): Promise<number> {
    return (await stat(this.built(name))).mtimeMs;
  }
}

/** All the text of the export files in a folder. */
export async function exportedText(folder: string): Promise<string> {
  const texts = await Promise.all((await readdir(folder)).map((name) => readFile(join(folder, name), "utf8")));
  return texts.join("").replace(/^\s*#.*\n/gm, "");
}

/** The C names that an archive defines, once for each definition. */
export async function definedNames(archive: string): Promise<string[]> {
  const listing = await runTool("llvm-nm", ["--defined-only", "--extern-only", archive]);
  return [...listing.matchAll(/^\w+ [TD] _?(\w+)$/gm)].map(([, name]) => name).sort();
}
