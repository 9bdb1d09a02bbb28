// The references by address in an object for i386 or 32-bit ARM. These processors reach all that is local in that way. A
// scattered entry has the target's address in its second word, and names no section.
import { addToWord, dataViewOf } from "../bytes.js";
import { CPU_TYPE_ARM } from "./cpu.js";
import { locate } from "./pointers.js";
import type { MachOObject, Section } from "./read.js";
import type { AddressReference } from "./reference.js";
import { isExtern, isPcrel, isScattered, RELOC_PAIR, typeOf, widthOf } from "./relocations.js";

// The bit fields of a scattered entry's first word.
const ADDRESS_MASK = 0xffffff;
const [TYPE_SHIFT, TYPE_MASK, LENGTH_SHIFT, LENGTH_MASK] = [24, 0xf, 28, 3];
const SCATTERED_PCREL = 1 << 30;

/** `ARM_RELOC_HALF` and `ARM_RELOC_HALF_SECTDIFF` patch a `movw` or `movt`, and their pair holds the other half. */
const HALF_TYPES = [8, 9];
/** For those, `r_length` has these two bits. */
const [IS_UPPER_HALF, IS_THUMB] = [1, 2];
const WORD_LENGTH = 2;
const WORD_SIZE = 4;
const HALF_BITS = 16;
const HALF_MASK = 0xffff;

/** Where an instruction keeps each part of its 16-bit immediate. */
type Parts = readonly (readonly [inImmediate: number, inInstruction: number, bits: number])[];
// prettier-ignore
const [ARM_PARTS, THUMB_PARTS]: Parts[] = [
  [[0, 0, 12], [12, 16, 4]],
  [[0, 16, 8], [8, 28, 3], [11, 10, 1], [12, 0, 4]],
];

export function legacyReferences(object: MachOObject, section: Section): AddressReference[] {
  return Array.from(
    { length: section.relocations.count },
    (_, entry) => readEntry(object, section, entry) ?? [],
  ).flat();
}

function readEntry(object: MachOObject, section: Section, entry: number): AddressReference | undefined {
  const { relocations, contents } = section;
  const [first, info] = [relocations.address(entry), relocations.info(entry)];
  const scattered = isScattered(first);
  const offset = scattered ? first & ADDRESS_MASK : first;
  const type = scattered ? (first >>> TYPE_SHIFT) & TYPE_MASK : typeOf(info);
  const length = scattered ? (first >>> LENGTH_SHIFT) & LENGTH_MASK : Math.log2(widthOf(info));
  const isHalf = object.cpu.type === CPU_TYPE_ARM && HALF_TYPES.includes(type) && entry + 1 < relocations.count;
  // What is pc-relative here is a branch.
  const isAddress = scattered ? !(first & SCATTERED_PCREL) : !isPcrel(info) && !isExtern(info);
  if (type === RELOC_PAIR || !isAddress || !(isHalf || length === WORD_LENGTH)) return undefined;
  if (offset + WORD_SIZE > contents.length) return undefined;

  const word = dataViewOf(contents).getUint32(offset, true);
  const parts = length & IS_THUMB ? THUMB_PARTS : ARM_PARTS;
  const [ownShift, otherShift] = length & IS_UPPER_HALF ? [HALF_BITS, 0] : [0, HALF_BITS];
  const pair = isHalf ? relocations.address(entry + 1) : 0;
  const value = isHalf ? (immediateOf(word, parts) << ownShift) | ((pair & HALF_MASK) << otherShift) : word;
  const target = locate(object, (scattered ? info : value) >>> 0);
  if (target === undefined) return undefined;
  return {
    field: { section, offset },
    target,
    shift(site, delta) {
      if (scattered) site.editRelocations().setInfo(entry, info + delta);
      if (!isHalf) return addToWord(site.editContents(), offset, WORD_SIZE, delta, true);
      const sum = value + delta;
      site.editContents().setUint32(offset, withImmediate(word, parts, sum >>> ownShift), true);
      site.editRelocations().setAddress(entry + 1, (pair & ~HALF_MASK) | ((sum >>> otherShift) & HALF_MASK));
    },
  };
}

function immediateOf(instruction: number, parts: Parts): number {
  return parts.reduce((value, [to, from, bits]) => value | (((instruction >>> from) & ((1 << bits) - 1)) << to), 0);
}

function withImmediate(instruction: number, parts: Parts, value: number): number {
  return parts.reduce((word, [from, to, bits]) => {
    const mask = (1 << bits) - 1;
    return (word & ~(mask << to)) | (((value >>> from) & mask) << to);
  }, instruction);
}
