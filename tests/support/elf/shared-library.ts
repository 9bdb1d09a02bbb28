import type { LinkOptions, ScratchDir } from "../scratch.js";
import type { Source } from "../source.js";
import { definedGlobals } from "../symbols.js";
import type { LinuxTarget } from "./target.js";

export interface SharedOptions extends LinkOptions {
  /** Load every member of the input libraries. By default, only if there are no sources to pull them in. */
  wholeArchive?: boolean;
}

/**
 * Links a shared library from its own sources, then the given libraries and objects. An undefined symbol is a failure.
 * It has no soname, so a program linked against it finds it by its path.
 */
export async function sharedLibrary(
  dir: ScratchDir,
  name: string,
  inputs: readonly string[],
  own: Source | readonly Source[] = [],
  { flags = [], wholeArchive = [own].flat().length === 0 }: SharedOptions = {},
): Promise<string> {
  const objects = await Promise.all([own].flat().map((source, i) => dir.object(`.build/${name}/own${i}.o`, source)));
  const libraries = wholeArchive ? ["-Wl,--whole-archive", ...inputs, "-Wl,--no-whole-archive"] : inputs;
  await (dir.target as LinuxTarget).linkShared(dir.path(name), [...objects, ...libraries], flags);
  return dir.path(name);
}

/** The sorted names that a shared library exports. gold adds `_end` and the like. */
export function exportedSymbols(library: string): Promise<string[]> {
  return definedGlobals(library, ["--dynamic"]);
}
