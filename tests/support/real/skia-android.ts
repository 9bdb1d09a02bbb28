import { readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { cachedFolder, fingerprint } from "../cache.js";
import { linkSilently } from "../elf/target.js";
import type { LinkOptions, ScratchDir } from "../scratch.js";
import { definedGlobals, undefinedSymbols } from "../symbols.js";
import { runTool, tool } from "../tools.js";
import { skiaPackage } from "./skia.js";

export const ANDROID_TRIPLES = {
  "arm64-v8a": "aarch64-linux-android21",
  "armeabi-v7a": "armv7a-linux-androideabi21",
  x86: "i686-linux-android21",
  x86_64: "x86_64-linux-android21",
};

export type AndroidAbi = keyof typeof ANDROID_TRIPLES;
export const ANDROID_ABIS = Object.keys(ANDROID_TRIPLES) as AndroidAbi[];

export interface SkiaLinkOptions extends LinkOptions {
  /** The symbols that pull members in. Without any, all are loaded, which fails for the originals: they repeat some. */
  roots?: readonly string[];
}

/** The eight libraries that the NDK built for an ABI, sorted by name. */
export async function skiaAndroidLibraries(abi: AndroidAbi): Promise<string[]> {
  const folder = join(await skiaPackage(), "libs/android", abi);
  return (await readdir(folder)).sort().map((name) => join(folder, name));
}

/**
 * Links the given libraries into `name` with lld. The result can be read, not run: Android's libraries are stubs.
 * Skia's C++ API has hidden visibility, so the originals export none of it.
 */
export async function linkSkiaSharedLibrary(
  dir: ScratchDir,
  name: string,
  abi: AndroidAbi,
  libraries: readonly string[],
  { roots = [], flags = [] }: SkiaLinkOptions = {},
): Promise<string> {
  const selection = roots.length > 0 ? roots.map((root) => `--undefined=${root}`) : ["--whole-archive"];
  const options = ["-shared", "--fatal-warnings", "--no-undefined", "--eh-frame-hdr", ...flags, "-o", dir.path(name)];
  await linkSilently(tool("ld.lld"), [...options, ...selection, ...libraries, await systemStub(abi)]);
  return dir.path(name);
}

/** The names come from the original libraries, so a merge cannot pass a lost definition off as an import. */
async function systemStub(abi: AndroidAbi): Promise<string> {
  const libraries = await skiaAndroidLibraries(abi);
  const folder = await cachedFolder(`skia-android-system-${fingerprint(libraries)}`, async (draft) => {
    const listed = async (list: typeof definedGlobals) =>
      (await Promise.all(libraries.map((path) => list(path)))).flat();
    const imports = new Set(await listed(undefinedSymbols));
    for (const name of [...(await listed(definedGlobals)), "__dso_handle", "_GLOBAL_OFFSET_TABLE_"])
      imports.delete(name);

    const lines = [...imports].map((name) => `.globl ${name}\n.type ${name}, %function\n${name}: .long 0\n`);
    await writeFile(join(draft, "system.s"), lines.join(""));
    await runTool("clang", [`--target=${ANDROID_TRIPLES[abi]}`, "-c", "system.s"], { cwd: draft });
    await runTool("ld.lld", ["-shared", "-soname=libsystem.so", "system.o", "-o", "libsystem.so"], { cwd: draft });
  });
  return join(folder, "libsystem.so");
}
