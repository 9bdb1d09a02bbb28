import { startsWith } from "../bytes.js";

/** By IMAGE_FILE_MACHINE_* number, in the names that the same processors have for ELF. */
export const COFF_MACHINES: ReadonlyMap<number, string> = new Map([
  [0x14c, "i386"],
  [0x1c4, "arm"],
  [0x8664, "x86_64"],
  [0xa641, "arm64ec"],
  [0xa64e, "arm64ec"],
  [0xaa64, "aarch64"],
]);

/** Import members, big objects and MSVC's /GL objects begin so, and give their version and machine next. */
export const EXTENDED_MAGIC = "\0\0\xff\xff";
const OPTIONAL_HEADER_SIZE_FIELD = 16;

/** A plain object has no magic number, but it begins with its machine and has no optional header. */
export function isCoff(head: Uint8Array): boolean {
  if (startsWith(head, EXTENDED_MAGIC)) return true;
  return COFF_MACHINES.has(head[0] | (head[1] << 8)) && startsWith(head, "\0\0", OPTIONAL_HEADER_SIZE_FIELD);
}
