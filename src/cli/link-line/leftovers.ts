// Words the part of a link line that is not merged, as arguments for the compiler that links the app.
import type { LinkModes } from "./linker-flags.js";

/** Arguments that belong together, such as `-framework Security`. */
export type Leftover = readonly string[];

export function forLinker(words: readonly string[]): Leftover {
  // The compiler splits what follows -Wl at each comma.
  if (words.some((word) => word.includes(","))) return words.flatMap((word) => ["-Xlinker", word]);
  return [["-Wl", ...words].join(",")];
}

/** A library with the modes that were in force at its place, which must not reach the libraries around it. */
export function inModes(library: string, { wholeArchive, asNeeded, prefers }: LinkModes): Leftover {
  const modes = [
    ...(wholeArchive ? ["--whole-archive"] : []),
    ...(asNeeded === undefined ? [] : [asNeeded ? "--as-needed" : "--no-as-needed"]),
    ...(prefers === "static" ? ["-Bstatic"] : []),
  ];
  if (modes.length === 0) return [library];
  return [...forLinker(["--push-state", ...modes]), library, ...forLinker(["--pop-state"])];
}

/** Each once. A library keeps its last place, after all that need it; a folder keeps its first, and so its rank. */
export function distinctArguments(leftovers: readonly Leftover[]): string[] {
  const distinct = new Map<string, Leftover>();
  for (const leftover of leftovers) {
    const key = leftover.join("\0");
    if (!/^-(?:[LF]|Wl,-(?:-?rpath|R))/.test(key)) distinct.delete(key);
    distinct.set(key, leftover);
  }
  return [...distinct.values()].flat();
}
