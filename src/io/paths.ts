// Paths that stay usable when the working folder has been deleted, or has a name that is not UTF-8. Node reads such a
// name with U+FFFD for each bad byte, so an absolute path made from it leads nowhere, while a relative one still works.
import { lstatSync, readlinkSync } from "node:fs";
import { basename, isAbsolute, join, normalize, resolve, sep } from "node:path";
import { errorCodeOf, mayBeMisread } from "./file-errors.js";

/** Linux follows no more than this either. */
const MAX_LINKS = 40;

/** The absolute form of `path`, unless the working folder has no name to make it from. */
export function absoluteIfPossible(path: string): string {
  if (isAbsolute(path)) return resolve(path);
  try {
    return mayBeMisread(process.cwd()) ? plainForm(path) : resolve(path);
  } catch (error) {
    if (errorCodeOf(error) === undefined) throw error;
    return plainForm(path);
  }
}

/** For an input that arweld finds itself. Its path may name it in a map, which must not depend on the host. */
export function joinWithSlashes(...parts: readonly string[]): string {
  return join(...parts).replaceAll(sep, "/");
}

/** `name` in the folder that holds `path`. Unlike `join`, it leaves `link/..` for the system to read. */
export function pathBeside(path: string, name: string): string {
  return path.slice(0, path.lastIndexOf(basename(path))) + name;
}

/** `path`, and then the target of each symbolic link that its last name leads through. */
export function linkChain(path: string): string[] {
  const chain: string[] = [];
  for (let next: string | undefined = path; next !== undefined && chain.length <= MAX_LINKS;) {
    // With a separator at its end, a link to a folder would pass for the folder.
    const step = withoutFinalSeparators(next);
    chain.push(step);
    next = targetOf(step);
  }
  return chain;
}

/** The name that a rename must take in order to replace the file at `path`, and not a symbolic link to it. */
export function followLinks(path: string): string {
  return linkChain(path).at(-1) ?? path;
}

function plainForm(path: string): string {
  return withoutFinalSeparators(normalize(path));
}

export function withoutFinalSeparators(path: string): string {
  return path.replace(sep === "/" ? /(?<=[^/])\/+$/ : /(?<=[^\\/:])[\\/]+$/, "");
}

function targetOf(path: string): string | undefined {
  try {
    if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return undefined;
    const target = readlinkSync(path);
    return isAbsolute(target) ? target : pathBeside(path, target);
  } catch (error) {
    // Whoever opens the path meets the same failure, and knows how to report it.
    if (errorCodeOf(error) === undefined) throw error;
    return undefined;
  }
}
