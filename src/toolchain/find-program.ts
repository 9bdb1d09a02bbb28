// Finds programs on PATH, including those that a distribution installs only under a name with a version.
import { accessSync, constants, existsSync, realpathSync, statSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { namesIn } from "../io/folder-names.js";

const EXTENSION = process.platform === "win32" ? ".exe" : "";

function pathFolders(): string[] {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => resolve(folder));
}

/** The program that a path or a name on PATH leads to. Links are not followed: lld goes by the name it is called by. */
export function locateProgram(command: string): string | undefined {
  const folders = basename(command) === command ? pathFolders() : ["."];
  return folders.flatMap((folder) => ["", EXTENSION].map((end) => resolve(folder, command + end))).find(isProgram);
}

/** A program on PATH under its plain name, or else the highest of its versions, such as `ld.lld-19`. */
export function findProgram(name: string): string | undefined {
  const plain = locateProgram(name);
  if (plain !== undefined) return plain;
  const versioned = pathFolders().flatMap((folder) =>
    namesIn(folder)
      .filter((file) => file.startsWith(name) && /^-?\d+(?:\.\d+)*$/.test(file.slice(name.length)))
      .map((file) => ({ path: join(folder, file), version: Math.abs(parseFloat(file.slice(name.length))) })),
  );
  return versioned.sort((a, b) => b.version - a.version).find(({ path }) => isProgram(path))?.path;
}

/** A program from the same toolchain as `companion`, or else from PATH. */
export function findProgramBeside(companion: string | undefined, name: string): string | undefined {
  const beside = companion === undefined ? undefined : locateProgram(join(dirname(realpathSync(companion)), name));
  return beside ?? findProgram(name);
}

/** Every program whose name matches: those beside `companion` first, then in the order of PATH. */
export function programsMatching(pattern: RegExp, companion: string | undefined): string[] {
  const beside = companion === undefined ? [] : [dirname(companion), dirname(realpathSync(companion))];
  // Where /bin is a link to /usr/bin, PATH reaches each program twice.
  const folders = new Set([...beside, ...pathFolders()].filter(existsSync).map((folder) => realpathSync(folder)));
  return [...folders]
    .flatMap((folder) =>
      namesIn(folder)
        .filter((name) => pattern.test(name))
        .sort()
        .map((name) => join(folder, name)),
    )
    .filter(isProgram);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
