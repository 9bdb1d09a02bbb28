// Recognizes the sections in which LLVM and GCC embed their intermediate code.
import { SHF_ALLOC } from "./constants.js";
import type { ElfObject } from "./read.js";

/** Some versions of LLVM mark these as allocated, so they count whatever their flags. */
const EMBEDDED = [".llvmbc\0", ".llvmcmd\0"];
const PREFIXES = [...EMBEDDED, ".llvm.lto\0", ".gnu.lto_", ".gnu.debuglto_"];

/** Whether a section holds a compiler's intermediate form of the object, for link-time optimization. */
export function holdsBitcode(object: ElfObject, section: number): boolean {
  const prefixes = object.sectionFlags(section) & SHF_ALLOC ? EMBEDDED : PREFIXES;
  for (const prefix of prefixes) if (object.nameStartsWith(section, prefix)) return true;
  return false;
}
