import { merged as mergedElf } from "./elf/merged.js";
import { HOST_ELF } from "./elf/target.js";
import { merged as mergedMachO } from "./macho/merged.js";
import { MACOS_X86_64 } from "./macho/target.js";
import { definedGlobals } from "./symbols.js";
import { LD64 } from "./tools.js";

function format(name: string, target, merged: typeof mergedElf, prefix: string) {
  /** The sorted globals of a library, as C names them. */
  const globalsOf = async (file: string) =>
    (await definedGlobals(file)).map((symbol) => symbol.replace(new RegExp(`^${prefix}`), "")).sort();
  return { name, target, merged, prefix, globalsOf };
}

/** For a behaviour that must be the same on Mach-O and ELF. A Mac runs no ELF program, and the second run, with ld64, need not repeat them. */
export const BOTH_FORMATS = [
  format("Mach-O", MACOS_X86_64, mergedMachO, "_"),
  ...(LD64 ? [] : [format("ELF", HOST_ELF, mergedElf, "")]),
];
