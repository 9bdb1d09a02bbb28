import { SHN, SHT } from "./constants.js";
import type { ElfObject } from "./object.js";

export interface ElfSymbol {
  name: string;
  binding: number;
  type: number;
  value: number;
  /** st_shndx as written. */
  shndx: number;
  /** Its entry in SHT_SYMTAB_SHNDX, or 0 without one. */
  extendedIndex: number;
  /** The index of its section, or 0 if it is undefined, absolute or common. */
  section: number;
}

export function readSymbols(object: ElfObject): ElfSymbol[] {
  const [table] = object.ofType(SHT.SYMTAB);
  if (!table) return [];
  const [extension] = object.ofType(SHT.SYMTAB_SHNDX);
  const strings = object.strings(table.link);
  const { symbol } = object.layout;
  return Array.from({ length: Math.floor(object.contents(table).length / symbol.bytes) }, (_, index) => {
    const at = table.offset + index * symbol.bytes;
    const info = object.field(at, symbol.info);
    const shndx = object.field(at, symbol.shndx);
    const extendedIndex = extension?.size > index * 4 ? object.unsigned(extension.offset + index * 4, 4) : 0;
    return {
      name: strings(object.field(at, symbol.name)),
      binding: info >> 4,
      type: info & 15,
      value: object.field(at, symbol.value),
      shndx,
      extendedIndex,
      section: shndx === SHN.XINDEX ? extendedIndex : shndx < SHN.LORESERVE ? shndx : 0,
    };
  });
}
