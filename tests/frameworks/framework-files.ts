// Builds frameworks to merge, and looks at merged ones as a compiler, a linker and an unzipper would.
import { lstat, readdir, readFile, readlink } from "node:fs/promises";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { build, parse } from "plist";
import type { Members, ScratchDir } from "../support/scratch.js";
import { objc, type Source } from "../support/source.js";

/** A flat static framework at `path`. A file that is given as an object is a property list. */
export async function framework(
  dir: ScratchDir,
  path: string,
  code: Source | Members,
  files: Record<string, string | Uint8Array | object> = {},
): Promise<string> {
  await dir.library(`${path}/${/([^/]*)\.framework$/.exec(path)![1]}`, code);
  await writeFiles(dir, path, files);
  return dir.path(path);
}

export async function writeFiles(
  dir: ScratchDir,
  folder: string,
  files: Record<string, string | Uint8Array | object>,
): Promise<string> {
  for (const [name, contents] of Object.entries(files)) {
    const isPlain = typeof contents === "string" || contents instanceof Uint8Array;
    await dir.write(`${folder}/${name}`, isPlain ? contents : build(contents as never));
  }
  return dir.path(folder);
}

/** The module map that Xcode generates. */
export function moduleMap(name: string, more = ""): string {
  return `framework module ${name} {\n  umbrella header "${name}.h"\n${more}  export *\n\n  module * { export * }\n}\n`;
}

export async function readPlist(...path: string[]) {
  const bytes = await readFile(join(...path));
  return parse(bytes.subarray(0, 6).toString() === "bplist" ? bytes : bytes.toString()) as Record<string, never>;
}

/** Each file below a folder by its path, and each symbolic link as `path -> target`. */
export async function layoutOf(folder: string): Promise<string[]> {
  return Object.entries(await snapshotOf(folder)).flatMap(([path, what]) =>
    what === "folder" ? [] : what.startsWith("->") ? `${path} ${what}` : path,
  );
}

/** All that is below a folder, with contents, link targets and whether a file can be run. No link is followed. */
export async function snapshotOf(folder: string, prefix = ""): Promise<Record<string, string>> {
  const snapshot: Record<string, string> = {};
  for (const name of (await readdir(folder)).sort()) {
    const path = join(folder, name);
    const stats = await lstat(path);
    if (stats.isSymbolicLink()) {
      snapshot[prefix + name] = `-> ${await readlink(path)}`;
    } else if (stats.isDirectory()) {
      Object.assign(snapshot, { [prefix + name]: "folder" }, await snapshotOf(path, `${prefix}${name}/`));
    } else {
      const digest = createHash("sha1").update(await readFile(path));
      snapshot[prefix + name] = `${stats.mode & 0o100 ? "executable" : "plain"} ${digest.digest("hex")}`;
    }
  }
  return snapshot;
}

/** Objective-C that finds frameworks in `folder`, and fails on all that makes Swift refuse a module. */
export function importing(dir: ScratchDir, folder: string, text: string, flags: readonly string[] = []): Source {
  const strict = ["-Werror=incomplete-umbrella", "-Werror=non-modular-include-in-framework-module"];
  // A cache knows a module by its path, and a test may write another one there.
  const cache = dir.path("modules", Math.random().toString(36).slice(2));
  return objc(text, ["-fmodules", `-fmodules-cache-path=${cache}`, `-F${folder}`, ...strict, ...flags]);
}
