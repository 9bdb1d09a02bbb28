import type { MachOObject } from "./object.js";
import type { Section } from "./sections.js";
import { startsAtom, type MachOSymbol } from "./symbols.js";

/** An object's section symbols, looked up by address. */
export class Labels {
  private readonly bySection = new Map<Section, MachOSymbol[]>();

  constructor(object: MachOObject) {
    for (const section of object.sections) this.bySection.set(section, []);
    for (const symbol of object.symbols) if (symbol.section) this.in(symbol.section).push(symbol);
    for (const symbols of this.bySection.values()) symbols.sort((a, b) => a.value - b.value);
  }

  /** In address order. */
  in(section: Section): MachOSymbol[] {
    return this.bySection.get(section) ?? [];
  }

  at(section: Section, address: number): MachOSymbol[] {
    return this.in(section).slice(this.countUpTo(section, address - 1), this.countUpTo(section, address));
  }

  /** Where ld64's atom around `address` begins. To ld64 an alt entry is an atom too, tied to the one before. */
  atomStart(section: Section, address: number): number {
    const symbols = this.in(section);
    let index = this.countUpTo(section, address) - 1;
    while (index >= 0 && !startsAtom(symbols[index])) index--;
    return index < 0 ? section.address : symbols[index].value;
  }

  private countUpTo(section: Section, address: number): number {
    const symbols = this.in(section);
    let low = 0;
    for (let high = symbols.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (symbols[middle].value <= address) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
