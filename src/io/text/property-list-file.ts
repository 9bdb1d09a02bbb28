// Reads a property list's file, which is either binary or text.
import { LIMITS, overLimit } from "../../messages/limits.js";
import { type FileRange, readRange } from "../file-range.js";
import { readTextFile } from "./text-file.js";

const BINARY_MAGIC = "bplist";

/** The bytes of a binary property list, or the text of any other. `range` is all of the file. */
export async function readPropertyListFile(range: FileRange): Promise<string | Uint8Array> {
  const { path } = range.file;
  if (range.size > LIMITS.propertyListBytes) {
    throw overLimit(
      path,
      `it is larger than ${LIMITS.propertyListBytes / 2 ** 20} MiB`,
      "Pass the static libraries in the bundle by their own paths.",
    );
  }
  const bytes = readRange(range);
  const isBinary = String.fromCharCode(...bytes.subarray(0, BINARY_MAGIC.length)) === BINARY_MAGIC;
  return isBinary ? bytes : readTextFile(path, "the property list");
}
