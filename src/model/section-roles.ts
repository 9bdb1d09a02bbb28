// What a section is for, as the reports count it. The rules are the same for an object and for a linked image.
import { SHF_ALLOC, SHF_EXECINSTR, SHT_NOBITS } from "../formats/elf/constants.js";
import { holdsCode, isZerofill } from "../formats/macho/section.js";

export type SectionRole = "code" | "data" | "zeroFill" | "debugInfo" | "other";

export function machOSectionRole({ segment, flags }: { segment: string; flags: number }): SectionRole {
  if (segment === "__DWARF") return "debugInfo";
  if (holdsCode(flags)) return "code";
  if (isZerofill(flags)) return "zeroFill";
  return segment === "__LLVM" ? "other" : "data";
}

export function elfSectionRole(type: number, flags: number, isDwarf: boolean): SectionRole {
  if (!(flags & SHF_ALLOC)) return isDwarf ? "debugInfo" : "other";
  if (flags & SHF_EXECINSTR) return "code";
  return type === SHT_NOBITS ? "zeroFill" : "data";
}
