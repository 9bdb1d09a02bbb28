// Finds what an object's code and data refer to, which limits the atoms and symbols that can be dropped or moved.
import type { MachOObject } from "../../formats/macho/read.js";
import { RelocationCursor } from "../../formats/macho/relocation-cursor.js";
import { isExtern, symbolnumOf, widthOf } from "../../formats/macho/relocations.js";
import { fullName } from "../../formats/macho/section.js";
import { unsupported } from "../../messages/errors.js";
import { scratchBytes } from "../../workers/scratch-memory.js";
import type { DeadAtoms } from "./live/dead-atoms.js";
import { isCopied, type SectionRule } from "./section-rules.js";

/** Unwind information does not count as a reference, since it is dropped or moved along with its function. Nor does dead code. */
export interface References {
  /** By symbol: 1 if a relocation names it. */
  readonly named: Uint8Array;
  /** By section: the offsets that section-based relocations refer to, in ascending order. */
  readonly addressed: readonly number[][];
}

export function findReferences(object: MachOObject, rules: readonly SectionRule[], dead?: DeadAtoms): References {
  const named = scratchBytes(object.symbols.count);
  const addressed = object.sections.map((): number[] => []);

  object.sections.forEach((section, index) => {
    if (!isCopied(rules[index]) || (section.relocations.count === 0 && !rules[index].everyPointerRelocated)) return;
    const cursor = new RelocationCursor(object, section);
    const record = (info: number, offset: number): void => {
      const target = symbolnumOf(info) - 1;
      if (!isCopied(rules[target])) {
        throw unsupported(object.place, `${cursor.describe()}, which refers to ${fullName(object.sections[target])}`);
      }
      addressed[target].push(Math.max(0, Math.min(offset, object.sections[target].size)));
    };
    // Relocations come by descending offset. If each pointer has exactly one, this counts down to 0.
    let pointersEnd = section.size;
    while (cursor.next()) {
      const isNextPointer =
        cursor.offset === pointersEnd - object.pointerSize && widthOf(cursor.info) === object.pointerSize;
      pointersEnd = isNextPointer ? cursor.offset : -1;
      if (dead?.has(index, cursor.offset)) continue;
      if (isExtern(cursor.info)) named[symbolnumOf(cursor.info)] = 1;
      else record(cursor.info, cursor.targetOffset());
      if (cursor.subtracts && isExtern(cursor.prefix)) named[symbolnumOf(cursor.prefix)] = 1;
      else if (cursor.subtracts) record(cursor.prefix, 0);
    }
    if (rules[index].everyPointerRelocated && pointersEnd !== 0) {
      throw unsupported(
        object.place,
        `section ${fullName(section)}, which does not have one relocation for each pointer`,
      );
    }
  });
  for (const offsets of addressed) if (offsets.length > 1) offsets.sort((a, b) => a - b);
  return { named, addressed };
}
