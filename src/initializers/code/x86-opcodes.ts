// The x86-64 opcode maps, as far as they give an instruction's length and what it does to its ModRM operands.

/** `rm` is the operand that may be in memory, and `reg` the other one. */
export const Operands = {
  /** There is no ModRM byte. */
  None: 0,
  /** `rm` is named but not touched: `lea`, a prefetch, a long `nop`. */
  Untouched: 1,
  /** `rm` is read, and no general register changes. */
  Read: 2,
  /** `rm` is read, and `reg` changes. */
  ToRegister: 3,
  Update: 4,
  Write: 5,
  /** `rm` is written if it is in memory, and else is a vector register. */
  VectorWrite: 6,
  Exchange: 7,
} as const;
export type Operands = (typeof Operands)[keyof typeof Operands];

/** An immediate of 2 bytes under an operand-size prefix, and else of 4. */
export const OPERAND_SIZED = 5;

/** An opcode is its last byte plus one of these. */
export const MAP = { plain: 0, x0f: 0x100, x0f38: 0x200, x0f3a: 0x300, other: 0x400 } as const;

export const OPERANDS = new Uint8Array(MAP.other + 0x100);
export const IMMEDIATE_SIZES = new Uint8Array(MAP.other + 0x100);

/** `opcodes` is a list of hexadecimal bytes and ranges. A later row overrides an earlier one. */
function define(map: number, opcodes: string, operands: Operands, immediateSize = 0): void {
  for (const range of opcodes.split(" ")) {
    const [first, last = first] = range.split("-").map((digits) => map + parseInt(digits, 16));
    OPERANDS.fill(operands, first, last + 1);
    IMMEDIATE_SIZES.fill(immediateSize, first, last + 1);
  }
}

const { None, Untouched, Read, ToRegister, Update, Write, VectorWrite, Exchange } = Operands;

define(MAP.plain, "00-01 08-09 10-11 18-19 20-21 28-29 30-31 d0-d3 f6-f7 fe-ff", Update);
define(MAP.plain, "02-03 0a-0b 12-13 1a-1b 22-23 2a-2b 32-33 63 8a-8b", ToRegister);
define(MAP.plain, "38-3b 84-85 8e d8-df", Read);
define(MAP.plain, "86-87", Exchange);
define(MAP.plain, "88-89 8c 8f", Write);
define(MAP.plain, "8d", Untouched);
define(MAP.plain, "04 0c 14 1c 24 2c 34 3c 6a 70-7f a8 b0-b7 cd e0-e7 eb", None, 1);
define(MAP.plain, "05 0d 15 1d 25 2d 35 3d 68 a9 b8-bf", None, OPERAND_SIZED);
define(MAP.plain, "c2 ca", None, 2);
define(MAP.plain, "c8", None, 3);
define(MAP.plain, "e8-e9", None, 4);
define(MAP.plain, "a0-a3", None, 8);
define(MAP.plain, "6b", ToRegister, 1);
define(MAP.plain, "69", ToRegister, OPERAND_SIZED);
define(MAP.plain, "80 83 c0-c1", Update, 1);
define(MAP.plain, "81", Update, OPERAND_SIZED);
define(MAP.plain, "c6", Write, 1);
define(MAP.plain, "c7", Write, OPERAND_SIZED);

define(MAP.x0f, "00-ff", Read);
define(MAP.x0f, "05-09 0b 0e 30-37 77 a0-a2 a8-aa c8-cf", None);
define(MAP.x0f, "80-8f", None, 4);
define(MAP.x0f, "0d 18-1f", Untouched);
define(MAP.x0f, "2c-2d 40-50 af b6-b8 bc-bf d7", ToRegister);
define(MAP.x0f, "11 13 17 29 2b 7f d6 e7", VectorWrite);
define(MAP.x0f, "7e 90-9f c3", Write);
define(MAP.x0f, "a5 ab ad b0-b1 b3 bb c7", Update);
define(MAP.x0f, "a4 ac", Update, 1);
define(MAP.x0f, "c0-c1", Exchange);
define(MAP.x0f, "0f 70-73 ba c2 c4 c6", Read, 1);
define(MAP.x0f, "c5", ToRegister, 1);

define(MAP.x0f38, "00-ef", Read);
define(MAP.x0f38, "f0-ff", ToRegister);

define(MAP.x0f3a, "00-ef", Read, 1);
define(MAP.x0f3a, "14-17", Write, 1);
define(MAP.x0f3a, "19 1b 1d 39 3b", VectorWrite, 1);
define(MAP.x0f3a, "f0-ff", ToRegister, 1);

define(MAP.other, "00-ff", Read);
