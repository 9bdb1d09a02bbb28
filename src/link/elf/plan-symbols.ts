import { startsWith } from "../../formats/bytes.js";
import * as C from "../../formats/elf/constants.js";
import { isDwarf } from "../../formats/elf/dwarf-sections.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { unsupported } from "../../messages/errors.js";
import { type NameColumns, Scope } from "../../model/resolution.js";
import type { SharedArena } from "../../workers/shared-memory.js";
import { mapFrameOffset } from "./eh-frame.js";
import type { InputSymbols } from "./input-symbols.js";
import { Fate, NO_NAME, NO_SLOT, type SectionPlan, type SymbolPlan } from "./plan.js";

/** Numbers the symbols that are local in the output: the object's own locals, what is hidden, and copies that lost. */
export function planSymbols(
  object: ElfObject,
  sections: SectionPlan,
  { names, wins }: InputSymbols,
  named: Uint8Array,
  { scope }: NameColumns,
  arena: SharedArena,
): SymbolPlan {
  const { symbols } = object;
  const symbolSlots = arena.zeroedInt32s(symbols.count).fill(NO_SLOT);
  const hiddenWinners: number[] = [];
  const unslotted: number[] = [];
  let localCount = 0;
  let symbolNamesSize = 0;

  for (let symbol = 1; symbol < symbols.count; symbol++) {
    const id = names[symbol];
    const home = symbols.home(symbol);
    const placed = home === -C.SHN_ABS || (home > 0 && survives(object, symbol, home, sections));
    if (home < 0 && home !== -C.SHN_ABS && home !== -C.SHN_COMMON) {
      throw unsupported(
        object.place,
        `"${symbols.name(symbol)}", which lies in the special section 0x${(-home).toString(16)}`,
      );
    }
    if (id === NO_NAME) {
      if (!placed || isNeedless(object, symbol, named[symbol] === 1, sections.fates[home])) continue;
    } else if (wins[symbol] && !placed && home !== -C.SHN_COMMON) {
      // GCC's LTO ties units together with global labels, which go when debug info is stripped.
      if (isDwarf(object, home)) continue;
      throw unsupported(object.place, `"${symbols.name(symbol)}", which lies in ${object.name(home)}`);
    } else if (!placed || (wins[symbol] && scope[id] !== Scope.Hidden)) {
      // A name that only a discarded group defined is left for the app to supply, if anything needs it.
      const imported = scope[id] === Scope.Imported || (scope[id] === Scope.Absent && named[symbol]);
      if (wins[symbol] || imported || home === -C.SHN_COMMON) unslotted.push(symbol);
      continue;
    } else if (wins[symbol]) {
      hiddenWinners.push(symbol);
    }
    symbolSlots[symbol] = localCount++;
    if (symbols.type(symbol) !== C.STT_SECTION)
      symbolNamesSize += symbols.strings.length(symbols.nameOffset(symbol)) + 1;
  }
  return {
    symbolSlots,
    symbolNames: names,
    hiddenWinners: arena.int32s(hiddenWinners),
    unslotted: arena.int32s(unslotted),
    localCount,
    symbolNamesSize,
    hidesIfunc: hiddenWinners.some((symbol) => symbols.type(symbol) === C.STT_GNU_IFUNC),
  };
}

/** A joined section has one symbol for all its contributions, and an assembler's label is there only for relocations. */
function isNeedless({ symbols }: ElfObject, local: number, named: boolean, fateOfHome: number): boolean {
  if (symbols.type(local) === C.STT_SECTION) return !named || fateOfHome === Fate.Joined;
  return !named && startsWith(symbols.strings.bytes, ".L", symbols.nameOffset(local));
}

function survives(
  { symbols }: ElfObject,
  symbol: number,
  home: number,
  { fates, sectionSlots, contributions }: SectionPlan,
): boolean {
  if (fates[home] !== Fate.Joined) return fates[home] !== Fate.Dropped;
  const { frames } = contributions[sectionSlots[home]];
  return frames === undefined || mapFrameOffset(frames, symbols.value(symbol)) !== NO_SLOT;
}
