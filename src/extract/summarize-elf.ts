import { NO_BYTES, startsWith } from "../formats/bytes.js";
import * as C from "../formats/elf/constants.js";
import { machineName } from "../formats/elf/machine.js";
import { ElfObject } from "../formats/elf/read.js";
import type { SymbolTable } from "../formats/elf/symbol-table.js";
import { Binding, type GlobalSymbolsBuilder } from "./global-symbols.js";
import { opaqueSummary, type Summarized } from "./member.js";

export function summarizeElf(bytes: Uint8Array, place: string, globals: GlobalSymbolsBuilder): Summarized {
  const { symbols, target } = new ElfObject(bytes, place);
  const identity = { format: "elf", architecture: machineName(target) } as const;
  if (isSlimLto(symbols))
    return { summary: { ...opaqueSummary("GCC LTO bytecode", true), ...identity }, strings: NO_BYTES };

  for (let i = 1; i < symbols.count; i++) {
    if (symbols.binding(i) !== C.STB_LOCAL)
      globals.add(symbols.strings, symbols.nameOffset(i), bindingOf(symbols, i), 0, i);
  }
  return {
    summary: { ...identity, platforms: [], hasInitializers: false, registersWithRuntime: false },
    strings: symbols.strings,
  };
}

/** GCC's LTO objects hold no code, and no symbol but this marker. */
function isSlimLto(symbols: SymbolTable): boolean {
  for (let i = 1; i < symbols.count; i++) {
    if (symbols.shndx(i) !== C.SHN_COMMON) continue;
    if (startsWith(symbols.strings, "__gnu_lto_slim\0", symbols.nameOffset(i))) return true;
  }
  return false;
}

function bindingOf(symbols: SymbolTable, i: number): Binding {
  if (symbols.shndx(i) === C.SHN_UNDEF) return Binding.Undefined;
  if (symbols.shndx(i) === C.SHN_COMMON) return Binding.Common;
  return symbols.binding(i) === C.STB_GLOBAL ? Binding.Strong : Binding.Weak;
}
