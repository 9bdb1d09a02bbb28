// Says which local symbols go under --strip-names, and which have a name that tools read a meaning from.
import { startsWith } from "../../formats/bytes.js";
import * as C from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";

/** Linkers leave a label that starts so out of a program's symbols. */
export const LABEL_PREFIX = ".L";
const MACHINES_WITH_MAPPING_SYMBOLS = [C.EM_ARM, C.EM_AARCH64, C.EM_RISCV];
/** It may go on after a dot with any text. RISC-V's `$x` may be followed by the instruction set. */
const MAPPING_SYMBOL = /^\$(?:[adtx]|xrv\d\w*)(?=\.|$)/;

export function isAssemblerLabel({ symbols }: ElfObject, symbol: number): boolean {
  return startsWith(symbols.strings.bytes, LABEL_PREFIX, symbols.nameOffset(symbol));
}

/** A mapping symbol says where code or data starts. Linkers need that to swap bytes and to work around errata. */
export function isMappingSymbol(object: ElfObject, symbol: number): boolean {
  return mappingName(object, symbol) !== undefined;
}

function mappingName({ symbols, target }: ElfObject, symbol: number): string | undefined {
  if (!startsWith(symbols.strings.bytes, "$", symbols.nameOffset(symbol))) return undefined;
  if (symbols.binding(symbol) !== C.STB_LOCAL || !MACHINES_WITH_MAPPING_SYMBOLS.includes(target.machine))
    return undefined;
  return MAPPING_SYMBOL.exec(symbols.name(symbol))?.[0];
}

/**
 * Whether a local that no relocation names is of no use once its name is gone: a file's name, a constant, or a label in
 * data. A label in code may be an assembly function that lacks a type, and a crash report can name it.
 */
export function isOnlyAName(object: ElfObject, symbol: number): boolean {
  const { symbols } = object;
  const section = symbols.section(symbol);
  if (section === C.SHN_UNDEF) return true;
  if (symbols.type(symbol) !== C.STT_NOTYPE || isMappingSymbol(object, symbol)) return false;
  return !(object.sectionFlags(section) & C.SHF_EXECINSTR);
}

/** The part of a local's name that must stay, if there is one. Such a symbol needs no new name. */
export function meaningfulName(object: ElfObject, symbol: number): string | undefined {
  const { symbols, target } = object;
  if (symbols.binding(symbol) !== C.STB_LOCAL) return undefined;
  if (isAssemblerLabel(object, symbol)) return LABEL_PREFIX;
  // R_RISCV_VENDOR says whose relocation follows it by the name of an absolute symbol.
  if (target.machine === C.EM_RISCV && symbols.isAbsolute(symbol)) return symbols.name(symbol);
  return mappingName(object, symbol);
}
