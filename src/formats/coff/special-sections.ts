// The sections of a COFF object that are known by their names.
import type { CoffSections } from "./sections.js";

const named =
  (...prefixes: string[]) =>
  (sections: CoffSections, section: number): boolean =>
    prefixes.some((prefix) => sections.nameStartsWith(section, prefix));

/** CodeView, DWARF and stabs. */
export const holdsDebugInfo = named(".debug$", ".debug_", ".zdebug_", ".stab\0", ".stabstr");

/** A compiler's intermediate form of the object, for link-time optimization. */
export const holdsBitcode = named(".llvmbc", ".llvmcmd", ".llvm.lto", ".gnu.lto_", ".gnu.debuglto_");

/** The C runtime's lists of initializers, terminators and thread callbacks, and MinGW's own. */
export const holdsInitializers = named(".CRT$X", ".ctors", ".dtors");

export const holdsUnwindInfo = named(".pdata", ".xdata", ".eh_fram");
