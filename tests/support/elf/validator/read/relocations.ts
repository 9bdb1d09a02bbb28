import { EM, SHT } from "./constants.js";
import type { ElfObject, Section } from "./object.js";

export interface Relocation {
  offset: number;
  symbol: number;
  type: number;
  /** Undefined in SHT_REL, where it is in the section's bytes. */
  addend?: number;
}

export function relocationSections(object: ElfObject): Section[] {
  return object.ofType(SHT.REL, SHT.RELA);
}

export function relocationSize({ layout }: ElfObject, { type }: Section): number {
  return layout.word * (type === SHT.RELA ? 3 : 2);
}

export function readRelocations(object: ElfObject, section: Section): Relocation[] {
  const { word } = object.layout;
  const size = relocationSize(object, section);
  const relocations: Relocation[] = [];
  for (let at = section.offset; at + size <= section.offset + section.size; at += size) {
    const [symbol, type] = readInfo(object, at + word);
    const addend = section.type === SHT.RELA ? object.signed(at + 2 * word, word) : undefined;
    relocations.push({ offset: object.unsigned(at, word), symbol, type, addend });
  }
  return relocations;
}

function readInfo(object: ElfObject, at: number): [symbol: number, type: number] {
  const first = object.unsigned(at, 4);
  if (object.layout.word === 4) return [first >>> 8, first & 0xff];
  const second = object.unsigned(at + 4, 4);
  // MIPS64 puts the symbol first in both byte orders.
  return object.littleEndian && object.machine !== EM.MIPS ? [second, first] : [first, second];
}
