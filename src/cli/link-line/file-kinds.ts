// What the first bytes of a file on a link line say about whether it can be merged.
import { statSync } from "node:fs";
import { dataViewOf } from "../../formats/bytes.js";
import { readFatEntries } from "../../formats/fat.js";
import { type ByteSource, identify, MAGIC_SIZE } from "../../formats/identify.js";
import { MH_OBJECT } from "../../formats/macho/constants.js";
import { readFailure } from "../../io/file-errors.js";
import { readRange, stampOf } from "../../io/file-range.js";

/** Of `filetype` in a Mach-O header. */
const FILE_TYPE_OFFSET = 12;
const ARCHIVE_MAGIC_SIZE = "!<arch>\n".length;

/** glibc's libm.a is none: it is a linker script. */
export function isArchive(path: string): boolean {
  const file = sourceOf(path);
  return file !== undefined && ["archive", "thin-archive", "fat"].includes(identify(file.read(0, MAGIC_SIZE)));
}

export function isEmptyArchive(path: string): boolean {
  return sourceOf(path)?.size === ARCHIVE_MAGIC_SIZE;
}

/** For a framework's binary. Whatever is neither a dylib nor an SDK's stub counts as static, so that reading it reports any damage. */
export function isStaticBinary(path: string): boolean {
  const file = sourceOf(path);
  if (file === undefined) return false;
  const isUniversal = identify(file.read(0, MAGIC_SIZE)) === "fat";
  const head = file.read((isUniversal ? readFatEntries(file, path).at(0)?.offset : 0) ?? 0, MAGIC_SIZE);
  if (identify(head) !== "macho" || head.length < MAGIC_SIZE) return true;
  return dataViewOf(head).getUint32(FILE_TYPE_OFFSET, true) === MH_OBJECT;
}

/** Undefined if there is no such file, as in an SDK, whose frameworks have a .tbd file in its place. */
function sourceOf(path: string): ByteSource | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile()) return undefined;
    const file = { path, stamp: stampOf(stats) };
    const { size } = stats;
    return { size, read: (offset, length) => readRange({ file, offset, size: Math.min(length, size - offset) }) };
  } catch (error) {
    throw readFailure(error, path, "the library");
  }
}
