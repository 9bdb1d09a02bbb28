// Finds compiled code among the files that a bundle copies as headers or resources.
import { type FileKind, identify, MAGIC_SIZE } from "../formats/identify.js";
import { onDemand } from "../io/file-range.js";
import type { TreeFile } from "../io/file-tree.js";

const APPLE_CODE: readonly FileKind[] = ["archive", "thin-archive", "fat", "macho"];

/** A library, an object or a program. */
export function isCode({ range }: TreeFile): boolean {
  return APPLE_CODE.includes(identify(onDemand(range).read(0, MAGIC_SIZE)));
}
