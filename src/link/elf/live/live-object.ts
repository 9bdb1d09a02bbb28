// What the search found for one object, as planning asks about it.
import { SHF_ALLOC, SHN_UNDEF } from "../../../formats/elf/constants.js";
import type { ElfObject } from "../../../formats/elf/read.js";
import type { InputSymbols } from "../input-symbols.js";
import { Fate, NO_NAME, WHOLE_OBJECT } from "../plan.js";
import { Role } from "../section-roles.js";

export class LiveObject {
  /** The bytes of code and data that `dropDeadSections` has dropped, with those of the dead commons. */
  deadBytes = 0;

  /** `atoms` and `names` are this object's part of a `Liveness`. */
  constructor(
    private readonly object: ElfObject,
    private readonly symbols: InputSymbols,
    private readonly atoms: Uint8Array,
    private readonly names: Uint8Array,
  ) {
    for (let symbol = 1; symbol < symbols.wins.length; symbol++) {
      if (symbols.wins[symbol] && names[symbols.names[symbol]] === 0 && object.symbols.isCommon(symbol))
        this.deadBytes += object.symbols.size(symbol);
    }
  }

  hasSection(section: number): boolean {
    return this.atoms[section] === 1;
  }

  /** Whether what a symbol stands for is live. That is so for all that lies in a live section, used or not. */
  hasSymbol(symbol: number): boolean {
    const { names, wins } = this.symbols;
    const section = this.object.symbols.section(symbol);
    if (names[symbol] === NO_NAME) return this.hasSection(section === SHN_UNDEF ? WHOLE_OBJECT : section);
    return this.names[names[symbol]] === 1 || (wins[symbol] === 1 && section !== SHN_UNDEF && this.hasSection(section));
  }

  /** The tables that are cut record by record stay, unless nothing of the object does. */
  dropDeadSections(roles: Uint8Array, fates: Uint8Array): void {
    const { object, atoms } = this;
    for (let section = 1; section < object.sectionCount; section++) {
      if (fates[section] === Fate.Dropped || atoms[section] === 1) continue;
      if (roles[section] === Role.EhFrame || roles[section] === Role.CallGraph) {
        if (atoms[WHOLE_OBJECT] === 1) continue;
      } else if (object.sectionFlags(section) & SHF_ALLOC) {
        this.deadBytes += object.size(section);
      }
      fates[section] = Fate.Dropped;
    }
  }
}
