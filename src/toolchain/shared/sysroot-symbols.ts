// Which symbols the libraries of a sysroot define, for `--no-undefined`: those of an ELF system, of MinGW or of WASI.
import { statSync } from "node:fs";
import { join } from "node:path";
import { readArchive } from "../../formats/ar/read.js";
import { readIndex } from "../../formats/ar/read-index.js";
import { bufferOf } from "../../formats/bytes.js";
import { readDynamicSymbols } from "../../formats/elf/dynamic-symbols.js";
import { ElfImage, isElfImage } from "../../formats/elf/image.js";
import { layoutsFor } from "../../formats/elf/layouts.js";
import { machineName } from "../../formats/elf/machine.js";
import { readTarget } from "../../formats/elf/read.js";
import { type ByteSource, identify, MAGIC_SIZE } from "../../formats/identify.js";
import { withInputFile } from "../../extract/input-file.js";
import { isInside, realPathOf } from "../../io/bundle-folder.js";
import { namesIn } from "../../io/folder-names.js";
import { ArweldError } from "../../messages/errors.js";
import type { Target } from "../../model/member.js";
import { linuxTriple } from "../tools.js";

const LIBRARY = /\.(?:so(?:\.\d+)*|a|lib)$/i;
/** Most imports come from these, so they are read first, and the rest seldom at all. */
const USUAL_LIBRARY = /^lib(?:c|m|dl|pthread|log|gcc|gcc_s|stdc\+\+|c\+\+\w*|c_nonshared|msvcrt|kernel32)\./;

/** Those of `symbols` that no library defines. Each of `sysroots` may also be a plain folder of libraries. */
export function missingFromSysroots(
  symbols: readonly string[],
  sysroots: readonly string[],
  target: Target,
): Set<string> {
  const missing = new Set(symbols);
  for (const sysroot of sysroots) {
    let suitsTarget = false;
    for (const path of librariesOf(sysroot, target)) {
      if (suitsTarget && missing.size === 0) break;
      const defined = withInputFile(path, path, "the sysroot's library", (file) => definedBy(file, path, target));
      suitsTarget ||= defined !== undefined;
      for (const name of defined ?? []) missing.delete(name);
    }
    if (suitsTarget) continue;
    throw new ArweldError("missing-tool", {
      place: "--sdk",
      reason: `"${sysroot}" is no sysroot for ${target.architecture}: it has no library for that in usr/lib or lib`,
      remedy: "Give the folder that holds the target's usr/lib.",
    });
  }
  return missing;
}

/** Undefined for a library of another target, and for a linker script, whose libraries lie in the same folders. */
function definedBy(file: ByteSource, path: string, { format, architecture }: Target): string[] | undefined {
  if (isElfImage(file)) {
    const image = new ElfImage(file, path);
    if (format !== "elf" || machineName(image.target) !== architecture) return undefined;
    return readDynamicSymbols(image).exports.flatMap(({ name, version, superseded }) => [
      ...(superseded ? [] : [name]),
      ...(version === undefined ? [] : [`${name}@${version}`]),
    ]);
  }
  if (identify(file.read(0, MAGIC_SIZE)) !== "archive") return undefined;
  const { entries, index } = readArchive(file, false, path);
  const member = entries.find(({ kind }) => kind === format);
  if (index === undefined || member === undefined) return undefined;
  const header = file.read(member.offset, layoutsFor(8).ehdr.size);
  if (format === "elf" && machineName(readTarget(header, path)) !== architecture) return undefined;
  const names = readIndex(file.read(index.offset, index.size), index, path);
  return [...names.values()].flat().map((name) => bufferOf(name).toString());
}

function librariesOf(sysroot: string, target: Target): string[] {
  const files = foldersOf(sysroot, target).flatMap((folder) =>
    namesIn(folder).flatMap((name) => (LIBRARY.test(name) ? { name, path: join(folder, name) } : [])),
  );
  const names = new Set(files.map(({ name }) => name));
  const usual = ({ name }: { name: string }): number => Number(USUAL_LIBRARY.test(name));
  const paths = files
    // A linker takes the shared library, and the static one has private names too.
    .filter(({ name, path }) => !(name.endsWith(".a") && names.has(name.replace(/a$/, "so"))) && isFile(path))
    .sort((a, b) => usual(b) - usual(a))
    .map(({ path }) => realPathOf(path));
  // A copied sysroot may have absolute links, which here lead to this machine's libraries.
  const root = paths.length > 0 ? realPathOf(sysroot) : sysroot;
  return [...new Set(paths)].filter((path) => isInside(root, path));
}

/** The folders that hold a target's libraries, whether or not they exist. */
function foldersOf(sysroot: string, { architecture = "" }: Target): string[] {
  const processor = linuxTriple(architecture)
    .split("-")[0]
    .replace(/^i\d86$/, "i\\d86");
  const isOwnTriple = (name: string): boolean => new RegExp(`^${processor}-`).test(name);
  const triplesIn = (folder: string): string[] =>
    namesIn(folder)
      .filter(isOwnTriple)
      .map((name) => join(folder, name));
  // The NDK has a folder for each API level, and GCC one for each version. No object says which it was built for.
  const newestIn = (folder: string): string[] =>
    namesIn(folder)
      .filter((name) => /^\d/.test(name))
      .sort((a, b) => parseInt(b) - parseInt(a))
      .slice(0, 1)
      .map((name) => join(folder, name));
  const plain = ["usr/lib64", "lib64", "usr/lib", "lib", ""].map((folder) => join(sysroot, folder));
  const byTriple = plain.flatMap((folder) =>
    ["", "gcc", "gcc-cross"].flatMap((inner) => triplesIn(join(folder, inner))),
  );
  return [...byTriple.flatMap((folder) => [...newestIn(folder), folder]), ...plain];
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
