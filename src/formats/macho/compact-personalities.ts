// Finds the personality routines of the functions that are unwound by their compact records alone.
import { dataViewOf } from "../bytes.js";
import { compactUnwindLayout } from "./compact-unwind.js";
import { isIntel } from "./cpu.js";
import { PersonalityFinder } from "./personalities.js";
import type { MachOObject } from "./read.js";
import { isCompactUnwind } from "./section.js";

const UNWIND_MODE_MASK = 0x0f000000;
const UNWIND_X86_64_MODE_DWARF = 0x04000000;
const UNWIND_ARM64_MODE_DWARF = 0x03000000;

/** Their symbols. A function that is unwound by DWARF has its routine in its CIE. */
export function findCompactPersonalities(object: MachOObject): Set<number> {
  const layout = compactUnwindLayout(object.pointerSize);
  const dwarfMode = isIntel(object.cpu) ? UNWIND_X86_64_MODE_DWARF : UNWIND_ARM64_MODE_DWARF;
  const finder = new PersonalityFinder(object);
  const found = new Set<number>();
  for (const section of object.sections.filter(isCompactUnwind)) {
    const { relocations, contents } = section;
    const view = dataViewOf(contents);
    for (let i = 0; i < relocations.count; i++) {
      const offset = relocations.address(i);
      if (offset % layout.size !== layout.personality || offset > contents.length) continue;
      const encoding = view.getUint32(offset - layout.personality + layout.encoding, true);
      if ((encoding & UNWIND_MODE_MASK) === dwarfMode) continue;
      const symbol = finder.symbolOf(section, offset, relocations.info(i));
      if (symbol >= 0 && symbol < object.symbols.count) found.add(symbol);
    }
  }
  return found;
}
