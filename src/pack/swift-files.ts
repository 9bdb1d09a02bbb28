// The files of Swift modules: which module each belongs to, and which are fit to ship.
import { posix } from "node:path";
import type { TreeFile } from "../io/file-tree.js";

/** A `.swiftsourceinfo` serves only the machine that built the module, and names the paths of its sources. */
export function withoutSourceInfo<File extends TreeFile>(files: readonly File[]): File[] {
  return files.filter(({ destination }) => !destination.at(-1)?.endsWith(".swiftsourceinfo"));
}

export function swiftModuleNameOf({ destination }: TreeFile): string {
  return posix.basename(destination[0], ".swiftmodule");
}
