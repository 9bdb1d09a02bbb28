import { SHF_ALLOC } from "./constants.js";
import type { ElfObject } from "./read.js";

const PREFIXES = [".llvmbc\0", ".llvmcmd\0", ".llvm.lto\0", ".gnu.lto_", ".gnu.debuglto_"];

/** Whether a section holds a compiler's intermediate form of the object, for link-time optimization. */
export function holdsBitcode(object: ElfObject, section: number): boolean {
  // Some versions of LLVM mark .llvmbc as allocated.
  const candidates = object.sectionFlags(section) & SHF_ALLOC ? 2 : PREFIXES.length;
  for (let i = 0; i < candidates; i++) if (object.nameStartsWith(section, PREFIXES[i])) return true;
  return false;
}
