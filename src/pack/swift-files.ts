// Which files of a Swift module are fit to ship.
import type { TreeFile } from "../io/file-tree.js";

/** A `.swiftsourceinfo` serves only the machine that built the module, and names the paths of its sources. */
export function withoutSourceInfo(files: readonly TreeFile[]): TreeFile[] {
  return files.filter(({ destination }) => !destination.at(-1)?.endsWith(".swiftsourceinfo"));
}
