import { readSigned } from "./cursor.js";
import type { MachOObject } from "./object.js";
import { RELOCATION_KINDS, type RelocationKind } from "./relocation-kinds.js";
import type { Section } from "./sections.js";
import type { MachOSymbol } from "./symbols.js";

export interface Relocation {
  entryOffset: number;
  /** r_address: the field's offset in its section. */
  offset: number;
  type: number;
  kind: RelocationKind | undefined;
  pcrel: boolean;
  width: number;
  extern: boolean;
  symbolNumber: number;
  /** Set if the entry is extern and its index is in range. */
  symbol: MachOSymbol | undefined;
  /** The SUBTRACTOR or ADDEND entry that comes just before this one. */
  prefix: Relocation | undefined;
}

/** One relocation for each patched field: the first half of a pair is the `prefix` of the second. */
export function readRelocations(object: MachOObject, section: Section): Relocation[] {
  const kinds = RELOCATION_KINDS[object.cpuType] ?? [];
  const end = Math.min(section.relocationOffset + section.relocationCount * 8, object.bytes.length);
  const relocations: Relocation[] = [];
  for (let at = section.relocationOffset; at + 8 <= end; at += 8) {
    const word = object.bytes.readUInt32LE(at + 4);
    const extern = (word & 0x08000000) !== 0;
    const previous = relocations.at(-1);
    const prefix = previous && isPrefix(previous) && !previous.prefix ? relocations.pop() : undefined;
    relocations.push({
      entryOffset: at,
      offset: object.bytes.readUInt32LE(at),
      type: word >>> 28,
      kind: kinds[word >>> 28],
      pcrel: (word & 0x01000000) !== 0,
      width: 1 << ((word >>> 25) & 3),
      extern,
      symbolNumber: word & 0xffffff,
      symbol: extern ? object.symbols[word & 0xffffff] : undefined,
      prefix,
    });
  }
  return relocations;
}

export function isPrefix({ kind }: Relocation): boolean {
  return kind?.name === "SUBTRACTOR" || kind?.name === "ADDEND";
}

/** The field will hold an address, which dyld has to slide. */
export function isAbsolutePointer({ kind, prefix }: Relocation): boolean {
  return !prefix && (kind?.name === "UNSIGNED" || kind?.name === "AUTHENTICATED_POINTER");
}

export function fitsSection(section: Section, { offset, width }: Relocation): boolean {
  return offset + width <= section.bytes.length;
}

export function fieldOf(section: Section, { offset, width }: Relocation): number {
  return readSigned(section.bytes, offset, width);
}

export function byOffset(relocations: Relocation[]): Map<number, Relocation> {
  return new Map(relocations.map((relocation) => [relocation.offset, relocation]));
}

/** The section that a relocation leads into, whether it names a symbol or a section. */
export function targetSection(object: MachOObject, relocation: Relocation): Section | undefined {
  return relocation.extern ? relocation.symbol?.section : object.sections[relocation.symbolNumber - 1];
}

/** What an UNSIGNED relocation, alone or in a pair, comes to with the object's own addresses. */
export function unsignedValue(section: Section, relocation: Relocation): number {
  return fieldOf(section, relocation) + (relocation.symbol?.value ?? 0) - (relocation.prefix?.symbol?.value ?? 0);
}
