import type { ElfObject } from "../../formats/elf/read.js";
import type { SymbolHome } from "../../formats/elf/symbol-table.js";
import { mapFrameOffset } from "./eh-frame.js";
import type { JoinedSection, Placement } from "./layout.js";
import { Fate, NO_NAME, NO_SLOT, type SectionPlan, type SymbolPlan } from "./plan.js";

/** The index in the output of what an input symbol stands for, or `NO_SLOT`. A global name leads to its winner. */
export function outputSymbol(plan: SymbolPlan, placement: Placement, indexByName: Int32Array, symbol: number): number {
  if (plan.symbolNames[symbol] !== NO_NAME) return indexByName[plan.symbolNames[symbol]];
  return plan.symbolSlots[symbol] === NO_SLOT ? NO_SLOT : placement.firstSymbol + plan.symbolSlots[symbol];
}

/** An input object together with where its parts go. */
export class PlacedObject {
  constructor(
    readonly object: ElfObject,
    readonly plan: SectionPlan & SymbolPlan,
    readonly placement: Placement,
    private readonly joined: readonly JoinedSection[],
  ) {}

  outputSection(section: number): number {
    const slot = this.plan.sectionSlots[section];
    const { contributions, sectionIndexes, firstSection } = this.placement;
    if (this.plan.fates[section] === Fate.Joined) return this.joined[contributions[slot].joined].index;
    return sectionIndexes === undefined ? firstSection + slot : sectionIndexes[slot];
  }

  outputHome(symbol: number): SymbolHome {
    const home = this.object.symbols.home(symbol);
    return home > 0 ? this.outputSection(home) : home;
  }

  /** How far a symbol's value moves. Only a joined section moves its contents. */
  shift(symbol: number): number {
    const { symbols } = this.object;
    const home = symbols.home(symbol);
    if (home <= 0 || this.plan.fates[home] !== Fate.Joined) return 0;
    const slot = this.plan.sectionSlots[home];
    const { frames } = this.plan.contributions[slot];
    const value = symbols.value(symbol);
    return this.placement.contributions[slot].offset + (frames ? mapFrameOffset(frames, value) - value : 0);
  }
}
