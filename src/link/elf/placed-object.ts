// Translates an input object's section and symbol numbers into the output's, once the layout has placed it.
import { SHN_UNDEF } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import type { SymbolWriter } from "../../formats/elf/symbol-table.js";
import { mapFrameOffset } from "./eh-frame.js";
import type { JoinedSection, Placement } from "./layout.js";
import { Fate, NO_INDEX, NO_NAME, type SymbolPlan, type WritablePlan } from "./plan.js";

/** The index in the output of what an input symbol stands for, or `NO_INDEX`. A global name leads to its winner. */
export function outputSymbol(plan: SymbolPlan, placement: Placement, indexByName: Int32Array, symbol: number): number {
  if (plan.symbolNameIds[symbol] !== NO_NAME) return indexByName[plan.symbolNameIds[symbol]];
  return plan.symbolSlots[symbol] === NO_INDEX ? NO_INDEX : placement.firstSymbol + plan.symbolSlots[symbol];
}

/** An input object together with where its parts go. */
export class PlacedObject {
  constructor(
    readonly object: ElfObject,
    readonly plan: WritablePlan,
    readonly placement: Placement,
    private readonly joined: readonly JoinedSection[],
  ) {}

  outputSection(section: number): number {
    const slot = this.plan.sectionSlots[section];
    const { contributions, sectionIndexes, firstSection } = this.placement;
    if (this.plan.fates[section] === Fate.Joined) return this.joined[contributions[slot].joined].index;
    return sectionIndexes === undefined ? firstSection + slot : sectionIndexes[slot];
  }

  /** Writes an input symbol as entry `i` of `writer`, with its own type and size, at the place that it has moved to. */
  copySymbol(symbol: number, writer: SymbolWriter, i: number, name: number, binding: number, other: number): void {
    const { symbols } = this.object;
    const section = symbols.section(symbol);
    const inSection = section !== SHN_UNDEF;
    writer.set(i, name, binding, symbols.type(symbol), other, inSection ? this.outputSection(section) : SHN_UNDEF);
    if (!inSection) writer.setReservedIndex(i, symbols.reservedIndex(symbol));
    writer.copyExtent(i, symbols, symbol, inSection ? this.shift(symbol, section) : 0);
  }

  /** How far a symbol's value moves. Only a joined section moves its contents. */
  private shift(symbol: number, section: number): number {
    if (this.plan.fates[section] !== Fate.Joined) return 0;
    const slot = this.plan.sectionSlots[section];
    const { frames } = this.plan.contributions[slot];
    const value = this.object.symbols.value(symbol);
    return this.placement.contributions[slot].offset + (frames ? mapFrameOffset(frames, value) - value : 0);
  }
}
