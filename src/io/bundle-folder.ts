import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, relative, sep, win32 } from "node:path";
import { ArweldError } from "../messages/errors.js";
import { mayBeMisread, readFailure } from "./file-errors.js";
import { joinWithSlashes } from "./paths.js";

/** A bundle comes from a stranger: no path or symbolic link in it may bring another of the user's files into the output. */
export class BundleFolder {
  private readonly realRoot: string;

  constructor(readonly root: string) {
    this.realRoot = realPathOf(root);
  }

  /** The path of `name` in `folder`, or undefined if nothing is there. `name` may be text from an Info.plist. */
  find(folder: string, name: string): string | undefined {
    const parts = name.split(/[\\/]/);
    if (win32.isAbsolute(name) || parts.includes("..") || name.includes("\0")) {
      throw this.escape(this.root, `the path "${name}" in its Info.plist leads out of its folder`);
    }
    const path = joinWithSlashes(folder, ...parts);
    if (!existsSync(path)) return undefined;
    this.requireInside(path);
    return path;
  }

  requireInside(path: string): void {
    if (!isInside(this.realRoot, realPathOf(path))) throw this.escape(path, "a symbolic link leads out of the bundle");
  }

  private escape(place: string, reason: string): ArweldError {
    return new ArweldError("invalid-bundle", {
      place,
      reason,
      remedy: "arweld reads only what lies in a bundle: copy the file into it, or pass the library by its own path.",
    });
  }
}

/** Absolute, unless a name above the working folder is not UTF-8, so that only a relative path leads there. */
export function realPathOf(path: string): string {
  try {
    const real = realpathSync.native(path);
    return mayBeMisread(real) && !existsSync(real) ? relative(".", real) || "." : real;
  } catch (error) {
    throw readFailure(error, path, "it");
  }
}

/** Both paths must be free of symbolic links. */
export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}
