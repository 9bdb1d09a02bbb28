// Decides what becomes of each symbol of an object. It gets a slot if it is local in the output: the object's own
// locals, the definitions that are hidden, and those that lost their name but whose section stays. A symbol that may be
// global is left to output-globals.ts, and the rest are dropped.
import * as C from "../../formats/elf/constants.js";
import { isDwarf } from "../../formats/elf/dwarf-sections.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { unsupported } from "../../messages/errors.js";
import { isAssemblerLabel, isOnlyAName } from "../../model/elf-names/symbol-names.js";
import { type NameColumns, Scope } from "../../model/resolution.js";
import type { SharedArena } from "../../workers/shared-memory.js";
import { DISCARDED, mapFrameOffset } from "./eh-frame.js";
import type { InputSymbols } from "./input-symbols.js";
import type { LiveObject } from "./live/live-object.js";
import { Fate, NO_INDEX, NO_NAME, type SectionPlan, type SymbolPlan } from "./plan.js";

/** What a job leaves out beyond the usual. */
export interface Stripping {
  readonly live?: LiveObject;
  readonly stripNames: boolean;
}

export function planSymbols(
  object: ElfObject,
  sections: SectionPlan,
  { names, wins }: InputSymbols,
  referenced: Uint8Array,
  { scope }: NameColumns,
  { live, stripNames }: Stripping,
  arena: SharedArena,
): SymbolPlan {
  const { symbols } = object;
  const symbolSlots = arena.zeroedInt32s(symbols.count).fill(NO_INDEX);
  const hiddenDefinitions: number[] = [];
  const globalCandidates: number[] = [];
  let localCount = 0;
  let symbolNamesSize = 0;

  for (let symbol = 1; symbol < symbols.count; symbol++) {
    const id = names[symbol];
    const section = symbols.section(symbol);
    const reserved = section === C.SHN_UNDEF ? symbols.reservedIndex(symbol) : C.SHN_UNDEF;
    const isCommon = reserved !== C.SHN_UNDEF && symbols.isCommon(symbol);
    const hasAddress =
      reserved === C.SHN_ABS || (section !== C.SHN_UNDEF && survives(object, symbol, section, sections));
    if (reserved !== C.SHN_UNDEF && reserved !== C.SHN_ABS && !isCommon) {
      throw unsupported(
        object.place,
        `"${symbols.name(symbol)}", which lies in the special section 0x${reserved.toString(16)}`,
      );
    }
    // What is dead goes, even if debug info still names it. A section that stays keeps all its symbols.
    if (live !== undefined && !(hasAddress && section !== C.SHN_UNDEF) && !live.hasSymbol(symbol)) continue;
    if (id === NO_NAME) {
      if (!hasAddress || isNeedless(object, symbol, referenced[symbol] === 1, sections.fates[section])) continue;
      if (stripNames && !referenced[symbol] && isOnlyAName(object, symbol)) continue;
    } else if (wins[symbol] && !hasAddress && !isCommon) {
      // GCC's LTO ties units together with global labels, which go when debug info is stripped.
      if (isDwarf(object, section)) continue;
      throw unsupported(object.place, `"${symbols.name(symbol)}", which lies in ${object.name(section)}`);
    } else if (!hasAddress || (wins[symbol] && scope[id] !== Scope.Hidden)) {
      // A name that only a discarded group defined is left for the app to supply, if anything needs it.
      const imported = scope[id] === Scope.Imported || (scope[id] === Scope.Absent && referenced[symbol]);
      if (wins[symbol] || imported || isCommon) globalCandidates.push(symbol);
      continue;
    } else if (wins[symbol]) {
      hiddenDefinitions.push(symbol);
    }
    symbolSlots[symbol] = localCount++;
    if (symbols.type(symbol) !== C.STT_SECTION)
      symbolNamesSize += symbols.strings.length(symbols.nameOffset(symbol)) + 1;
  }
  return {
    symbolSlots,
    symbolNameIds: names,
    hiddenDefinitions: arena.int32s(hiddenDefinitions),
    globalCandidates: arena.int32s(globalCandidates),
    localCount,
    symbolNamesSize,
    hidesIfunc: hiddenDefinitions.some((symbol) => symbols.type(symbol) === C.STT_GNU_IFUNC),
  };
}

/**
 * Section symbols and an assembler's `.L` labels exist only for relocations, so they go if nothing refers to them. A
 * joined section has one symbol for all its contributions, which replaces theirs.
 */
function isNeedless(object: ElfObject, local: number, referenced: boolean, sectionFate: number): boolean {
  if (object.symbols.type(local) === C.STT_SECTION) return !referenced || sectionFate === Fate.Joined;
  return !referenced && isAssemblerLabel(object, local);
}

/** Whether the bytes that a symbol points at are in the output. */
function survives(
  { symbols }: ElfObject,
  symbol: number,
  section: number,
  { fates, sectionSlots, contributions }: SectionPlan,
): boolean {
  if (fates[section] !== Fate.Joined) return fates[section] !== Fate.Dropped;
  const { frames } = contributions[sectionSlots[section]];
  return frames === undefined || mapFrameOffset(frames, symbols.value(symbol)) !== DISCARDED;
}
