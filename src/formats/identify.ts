// Tells what kind of file some bytes begin, by their magic number.
import { startsWith } from "./bytes.js";
import { isCoff } from "./coff/machine.js";

export type FileKind = "archive" | "thin-archive" | "fat" | "macho" | "elf" | "bitcode" | "wasm" | "coff" | "other";

/** How many leading bytes `identify` looks at. */
export const MAGIC_SIZE = 18;

const MAGICS: readonly (readonly [string, FileKind])[] = [
  ["!<arch>\n", "archive"],
  ["!<thin>\n", "thin-archive"],
  // A Java class file has the same first word; its version, where the slice count would be, is far higher.
  ["\xca\xfe\xba\xbe\0\0\0", "fat"],
  ["\xca\xfe\xba\xbf\0\0\0", "fat"],
  ["\xcf\xfa\xed\xfe", "macho"],
  ["\xce\xfa\xed\xfe", "macho"],
  ["\x7fELF", "elf"],
  ["BC\xc0\xde", "bitcode"],
  ["\xde\xc0\x17\x0b", "bitcode"],
  ["\0asm\x01\0\0\0", "wasm"],
];
const FAT_COUNT_LOW_BYTE = 7;
const FIRST_JAVA_VERSION = 45;

export function identify(head: Uint8Array): FileKind {
  for (let i = 0; i < MAGICS.length; i++) {
    if (!startsWith(head, MAGICS[i][0])) continue;
    const kind = MAGICS[i][1];
    return kind === "fat" && head[FAT_COUNT_LOW_BYTE] >= FIRST_JAVA_VERSION ? "other" : kind;
  }
  return isCoff(head) ? "coff" : "other";
}

/** A file, or a part of one, that is read on demand. */
export interface ByteSource {
  readonly size: number;
  /** Returns fewer bytes only at the end of the source. */
  read(offset: number, length: number): Uint8Array;
}
