// Finds the personality routines that an object's unwind information names: the functions, such as
// `__gxx_personality_v0`, that the unwinder calls to handle a language's exceptions.
import { dataViewOf, readWord, startsWith } from "../bytes.js";
import { compactUnwindLayout } from "./compact-unwind.js";
import { N_EXT, N_SECT, N_STAB, N_TYPE } from "./constants.js";
import type { MachOObject, Section } from "./read.js";
import { relocationKinds } from "./relocation-kinds.js";
import { isExtern, symbolnumOf, typeOf } from "./relocations.js";
import { isCompactUnwind, isEhFrame } from "./section.js";

/** The symbols that the object's unwind information names as personality routines. */
export function findPersonalities(object: MachOObject): Set<number> {
  const found = new Set<number>();
  const kinds = relocationKinds(object.cpu);
  if (kinds.length === 0) return found;
  const layout = compactUnwindLayout(object.pointerSize);
  const finder = new PersonalityFinder(object);
  for (const section of object.sections) {
    const { relocations } = section;
    if (isEhFrame(section)) {
      for (let i = 0; i < relocations.count; i++) {
        const info = relocations.info(i);
        if (isExtern(info) && kinds[typeOf(info)]?.role === "got") found.add(symbolnumOf(info));
      }
    } else if (isCompactUnwind(section)) {
      for (let i = 0; i < relocations.count; i++) {
        const offset = relocations.address(i);
        if (offset % layout.size === layout.personality)
          found.add(finder.symbolOf(section, offset, relocations.info(i)));
      }
    }
  }
  return found;
}

/** A compact record names a personality of its own object by address; this finds the symbol there. */
export class PersonalityFinder {
  private readonly byAddress = new Map<number, number>();

  constructor(private readonly object: MachOObject) {}

  /** The symbol that a relocation of a compact unwind section leads to, or -1. */
  symbolOf({ contents }: Section, offset: number, info: number): number {
    if (isExtern(info)) return symbolnumOf(info);
    const { pointerSize } = this.object;
    if (offset + pointerSize > contents.length) return -1;
    const address = readWord(dataViewOf(contents), offset, pointerSize, true);
    const symbol = this.byAddress.get(address) ?? this.search(symbolnumOf(info), address);
    this.byAddress.set(address, symbol);
    return symbol;
  }

  private search(sectionNumber: number, address: number): number {
    const { symbols } = this.object;
    let found = -1;
    for (let i = 0; i < symbols.count; i++) {
      if ((symbols.type(i) & (N_STAB | N_TYPE)) !== N_SECT) continue;
      if (symbols.sectionNumber(i) !== sectionNumber || symbols.value(i) !== address) continue;
      if (symbols.type(i) & N_EXT) return i;
      // Like ld64, prefer any real name to the assembler's label for the start of a section.
      if (found < 0 || startsWith(symbols.strings, "ltmp", symbols.nameOffset(found))) found = i;
    }
    return found;
  }
}
