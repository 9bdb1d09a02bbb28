// Where a REL entry keeps its addend: in the word or the instruction that it patches. i386 and 32-bit ARM use REL.
import { EM_386, EM_ARM, R_NONE } from "./constants.js";
import type { ElfTarget } from "./machine.js";

interface Field {
  readonly size: number;
  /** Returns false if the addend does not fit. */
  readonly store: (view: DataView, at: number, addend: number, littleEndian: boolean) => boolean;
}

function fits(value: number, bits: number): boolean {
  return signExtend(value, bits) === value;
}

function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}

const BYTE: Field = {
  size: 1,
  store(view, at, addend) {
    view.setInt8(at, addend);
    return fits(addend, 8) || addend === view.getUint8(at);
  },
};

const HALF: Field = {
  size: 2,
  store(view, at, addend, littleEndian) {
    view.setInt16(at, addend, littleEndian);
    return fits(addend, 16) || addend === view.getUint16(at, littleEndian);
  },
};

/** A field in 32 bits. `encode` returns them with the addend in place, or undefined if it does not fit. */
type Encode = (word: number, addend: number) => number | undefined;

function inWord(encode: Encode, isThumb = false): Field {
  return {
    size: 4,
    store(view, at, addend, littleEndian) {
      // A 32-bit Thumb instruction is two halfwords, of which the upper comes first in either byte order.
      const arrange = (word: number): number => (isThumb && littleEndian ? (word << 16) | (word >>> 16) : word);
      const word = encode(arrange(view.getInt32(at, littleEndian)), addend);
      if (word !== undefined) view.setInt32(at, arrange(word), littleEndian);
      return word !== undefined;
    },
  };
}

const WORD = inWord((_, addend) => addend);
const PREL31 = inWord((word, addend) => (fits(addend, 31) ? (word & 0x80000000) | (addend & 0x7fffffff) : undefined));

/** MOVW and MOVT both hold the whole addend, as imm4:imm12 or, in Thumb, as imm4:i:imm3:imm8. */
const ARM_MOVE = inWord((word, addend) =>
  fits(addend, 16) ? (word & 0xfff0f000) | ((addend & 0xf000) << 4) | (addend & 0xfff) : undefined,
);
const THUMB_MOVE = inWord((word, addend) => {
  const immediate = ((addend & 0xf000) << 4) | ((addend & 0x800) << 15) | ((addend & 0x700) << 4) | (addend & 0xff);
  return fits(addend, 16) ? (word & 0xfbf08f00) | immediate : undefined;
}, true);

// clang leaves the distance by which the PC runs ahead in a branch, and out of its CREL addend. So the two add up.
const ARM_BRANCH = inWord((word, addend) => {
  const distance = signExtend(word << 2, 26) + addend;
  return fits(distance, 26) && distance % 4 === 0 ? (word & 0xff000000) | ((distance >> 2) & 0xffffff) : undefined;
});

/** The distance is S:I1:I2:imm10:imm11:0. The instruction holds I1 and I2 as J1 and J2, inverted unless S is set. */
const THUMB_BRANCH = inWord((word, addend) => {
  const inversion = (sign: number): number => (sign ? 0 : 0x2800);
  const plain = word ^ inversion(word & 0x4000000);
  const top = ((plain & 0x4000000) >> 2) | ((plain & 0x2000) << 10) | ((plain & 0x800) << 11);
  const distance = signExtend(top | ((plain & 0x3ff0000) >> 4) | ((plain & 0x7ff) << 1), 25) + addend;
  if (!fits(distance, 25) || distance % 2 !== 0) return undefined;
  const newTop = ((distance & 0x1000000) << 2) | ((distance & 0x800000) >> 10) | ((distance & 0x400000) >> 11);
  const bits = newTop | ((distance & 0x3ff000) << 4) | ((distance & 0xffe) >> 1);
  return (word & 0xf800d000) | (bits ^ inversion(distance & 0x1000000));
}, true);

function byType(...rows: (readonly [Field, Record<string, number>])[]): Map<number, Field> {
  return new Map(rows.flatMap(([field, types]) => Object.values(types).map((type) => [type, field] as const)));
}

/** By machine and type. The names lack their `R_386_` or `R_ARM_`. */
// prettier-ignore
const FIELDS = new Map([
  [EM_386, byType(
    [WORD, { ABS32: 1, PC32: 2, GOT32: 3, PLT32: 4, GOTOFF: 9, GOTPC: 10, SIZE32: 38, GOT32X: 43 }],
    [WORD, { TLS_IE: 15, TLS_GOTIE: 16, TLS_LE: 17, TLS_GD: 18, TLS_LDM: 19, TLS_LDO_32: 32, TLS_IE_32: 33 }],
    [WORD, { TLS_LE_32: 34, TLS_DTPOFF32: 36, TLS_GOTDESC: 39 }],
    [HALF, { ABS16: 20, PC16: 21 }],
    [BYTE, { ABS8: 22, PC8: 23 }],
  )],
  [EM_ARM, byType(
    [WORD, { ABS32: 2, REL32: 3, SBREL32: 9, GOTOFF32: 24, BASE_PREL: 25, GOT_BREL: 26, TARGET1: 38, TARGET2: 41 }],
    [WORD, { GOT_PREL: 96, TLS_GOTDESC: 90, TLS_GD32: 104, TLS_LDM32: 105, TLS_LDO32: 106, TLS_IE32: 107, TLS_LE32: 108 }],
    [HALF, { ABS16: 5 }],
    [BYTE, { ABS8: 8 }],
    [PREL31, { PREL31: 42 }],
    [ARM_BRANCH, { PC24: 1, PLT32: 27, CALL: 28, JUMP24: 29 }],
    [THUMB_BRANCH, { THM_CALL: 10, THM_JUMP24: 30 }],
    [ARM_MOVE, { MOVW_ABS_NC: 43, MOVT_ABS: 44, MOVW_PREL_NC: 45, MOVT_PREL: 46, MOVW_BREL_NC: 84, MOVT_BREL: 85 }],
    [THUMB_MOVE, { THM_MOVW_ABS_NC: 47, THM_MOVT_ABS: 48, THM_MOVW_PREL_NC: 49, THM_MOVT_PREL: 50 }],
    [THUMB_MOVE, { THM_MOVW_BREL_NC: 87, THM_MOVT_BREL: 88 }],
  )],
]);

export function hasImplicitAddends(machine: number): boolean {
  return FIELDS.has(machine);
}

/** Whether the addend is a plain 32-bit word. Debug info uses no other kind. */
export function isWordRelocation(machine: number, type: number): boolean {
  return FIELDS.get(machine)?.get(type) === WORD;
}

/** Puts an explicit addend where a REL entry would have it, and returns whether that was possible. */
export function storeAddend(target: ElfTarget, type: number, section: DataView, at: number, addend: number): boolean {
  const field = FIELDS.get(target.machine)?.get(type);
  if (field === undefined) return addend === 0 || type === R_NONE;
  return at + field.size <= section.byteLength && field.store(section, at, addend, target.littleEndian);
}
