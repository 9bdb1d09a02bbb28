// Follows the pointers in an object's data, as the runtimes' metadata needs. In an object a pointer is a relocation, and
// leads either to a place in the same object or to a name. A pointer that cannot be followed reads as null, since the
// linkers take such an object too.
import { append } from "../../collections/lists-by-key.js";
import { bufferOf, readWord } from "../bytes.js";
import * as C from "./constants.js";
import type { MachOObject, Section } from "./read.js";
import { isExtern, RELOC_UNSIGNED, symbolnumOf, typeOf } from "./relocations.js";

export interface Location {
  readonly section: Section;
  readonly offset: number;
}

export interface Pointee {
  /** Undefined if another object defines it. */
  readonly location?: Location;
  /** The symbol that the relocation names, if it names one. */
  readonly symbol?: number;
}

const RELATIVE_SIZE = 4;

export function advance({ section, offset }: Location, bytes: number): Location {
  return { section, offset: offset + bytes };
}

export function locate({ sections }: MachOObject, address: number): Location | undefined {
  const section = sections.find((each) => address >= each.address && address < each.address + each.size);
  return section && { section, offset: address - section.address };
}

export class PointerReader {
  /** By section and offset: the `info` of the entries that patch the field, of which a difference has two. */
  private readonly relocations = new Map<Section, Map<number, number[]>>();
  private symbolsByAddress: Map<number, number> | undefined;

  constructor(readonly object: MachOObject) {}

  /** Each entry of the sections that have one of these names. */
  entriesOf(names: readonly string[], entrySize: number): Location[] {
    return this.object.sections
      .filter(({ name }) => names.includes(name))
      .flatMap((section) =>
        Array.from({ length: Math.floor(section.contents.length / entrySize) }, (_, i) => ({
          section,
          offset: i * entrySize,
        })),
      );
  }

  uint32(at: Location): number | undefined {
    return holds(at, 4) ? this.object.view.getUint32(at.section.fileOffset + at.offset, true) : undefined;
  }

  string(at: Location | undefined): string | undefined {
    if (at === undefined || !holds(at, 1)) return undefined;
    const end = at.section.contents.indexOf(0, at.offset);
    return end < 0 ? undefined : bufferOf(at.section.contents).toString("utf8", at.offset, end);
  }

  pointer(at: Location): Pointee | undefined {
    const { view, pointerSize } = this.object;
    const info = this.relocationsAt(at).at(0);
    if (info === undefined || !holds(at, pointerSize)) return undefined;
    const field = at.section.fileOffset + at.offset;
    // On arm64e the upper half of the field says how to sign the pointer.
    if (isExtern(info)) return this.fromSymbol(symbolnumOf(info), view.getInt32(field, true));
    return { location: locate(this.object, readWord(view, field, pointerSize, true)) };
  }

  /** A 32-bit distance from the field itself. The assembler leaves no relocation if it could work that out. */
  relativePointer(at: Location): Location | undefined {
    if (!holds(at, RELATIVE_SIZE)) return undefined;
    const distance = this.object.view.getInt32(at.section.fileOffset + at.offset, true);
    const entries = this.relocationsAt(at);
    if (entries.length === 0 && distance === 0) return undefined;
    const address = at.section.address + at.offset + distance;
    if (entries.length === 0) return locate(this.object, address);
    if (entries.length !== 2 || typeOf(entries[1]) !== RELOC_UNSIGNED) return undefined;
    // The field of a section-based entry has that term in it already.
    const [subtracted, added] = entries.map((info) => (isExtern(info) ? this.addressOf(symbolnumOf(info)) : 0));
    return subtracted === undefined || added === undefined
      ? undefined
      : locate(this.object, address + added - subtracted);
  }

  /** The symbol that labels a place. A global one goes before a local one, and any before the assembler's `ltmp`. */
  symbolAt({ section, offset }: Location): number | undefined {
    this.symbolsByAddress ??= this.indexSymbols();
    return this.symbolsByAddress.get(section.address + offset);
  }

  /** Undefined unless the symbol is defined in a section. */
  locationOf(symbol: number): Location | undefined {
    return this.fromSymbol(symbol, 0)?.location;
  }

  private indexSymbols(): Map<number, number> {
    const { symbols } = this.object;
    const index = new Map<number, number>();
    for (let i = 0; i < symbols.count; i++) {
      const address = this.addressOf(i);
      if (address === undefined) continue;
      const known = index.get(address);
      if (known === undefined || symbols.type(i) & C.N_EXT || symbols.name(known).startsWith("ltmp")) {
        index.set(address, i);
      }
    }
    return index;
  }

  private fromSymbol(symbol: number, addend: number): Pointee | undefined {
    if (symbol >= this.object.symbols.count) return undefined;
    const address = this.addressOf(symbol);
    return { symbol, location: address === undefined ? undefined : locate(this.object, address + addend) };
  }

  private addressOf(symbol: number): number | undefined {
    const { symbols } = this.object;
    const isDefined = symbol < symbols.count && (symbols.type(symbol) & (C.N_STAB | C.N_TYPE)) === C.N_SECT;
    return isDefined ? symbols.value(symbol) : undefined;
  }

  private relocationsAt({ section, offset }: Location): readonly number[] {
    let byOffset = this.relocations.get(section);
    if (byOffset === undefined) {
      this.relocations.set(section, (byOffset = new Map<number, number[]>()));
      const { relocations } = section;
      for (let i = 0; i < relocations.count; i++) append(byOffset, relocations.address(i), relocations.info(i));
    }
    return byOffset.get(offset) ?? [];
  }
}

function holds({ section, offset }: Location, size: number): boolean {
  return offset >= 0 && offset + size <= section.contents.length;
}
