// Decodes one x86-64 instruction far enough to know its length and its operands.
import { NO_REGISTER } from "./registers.js";
import { IMMEDIATE_SIZES, MAP, OPERAND_SIZED, OPERANDS, Operands } from "./x86-opcodes.js";

const PREFIXES = new Uint8Array(256);
for (const prefix of [0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0x67, 0xf0, 0xf2, 0xf3]) PREFIXES[prefix] = 1;
PREFIXES.fill(1, 0x40, 0x50);

const REX = { W: 8, R: 4, X: 2, B: 1 } as const;
const VECTOR_MAPS = [MAP.other, MAP.x0f, MAP.x0f38, MAP.x0f3a];
const LONGEST_INSTRUCTION = 15;
export const NO_FIELD = -1;

/** One x86-64 instruction, taken apart. The same object serves each in turn. */
export class X86Instruction {
  /** Offsets in the section. */
  end = 0;
  displacementField = NO_FIELD;
  immediateField = NO_FIELD;

  opcode = 0;
  operands: Operands = Operands.None;
  /** ModRM's `reg` field: a register, or in its low 3 bits more of the opcode. */
  reg = 0;
  /** The register in ModRM's `rm` field or in the opcode; `NO_REGISTER` if the operand is in memory. */
  rm = 0;
  base = NO_REGISTER;
  /** `NO_REGISTER` if it is scaled, since it is then no address. */
  index = NO_REGISTER;
  ripRelative = false;
  displacement = 0;
  immediate = 0;
  threadLocal = false;
  repeatPrefix = false;
  private shortOperands = false;
  private rex = 0;

  /** Bytes past the section's end read as undefined, which the bit operators take for 0. */
  decode(bytes: Uint8Array, start: number): void {
    let at = this.readOpcode(bytes, this.readPrefixes(bytes, start));
    this.operands = OPERANDS[this.opcode] as Operands;
    this.displacementField = NO_FIELD;
    this.rm = (this.opcode & 7) | (this.rex & REX.B ? 8 : 0);
    if (this.operands !== Operands.None) at = this.readModRm(bytes, at);
    const size = this.immediateSize();
    this.immediateField = size > 0 ? at : NO_FIELD;
    this.immediate = signed(bytes, at, size);
    this.end = at + size;
  }

  private readPrefixes(bytes: Uint8Array, start: number): number {
    this.rex = 0;
    this.shortOperands = this.threadLocal = this.repeatPrefix = false;
    let at = start;
    for (; at < start + LONGEST_INSTRUCTION && PREFIXES[bytes[at] | 0] === 1; at++) {
      const prefix = bytes[at];
      this.rex = prefix >> 4 === 4 ? prefix : 0;
      if (prefix === 0x66) this.shortOperands = true;
      else if (prefix === 0xf3) this.repeatPrefix = true;
      else if (prefix === 0x64 || prefix === 0x65) this.threadLocal = true;
    }
    return at;
  }

  private readOpcode(bytes: Uint8Array, at: number): number {
    const first = bytes[at] | 0;
    const second = bytes[at + 1] | 0;
    let map: number = MAP.plain;
    let length = 1;
    if (first === 0x0f) {
      map = second === 0x38 ? MAP.x0f38 : second === 0x3a ? MAP.x0f3a : MAP.x0f;
      length = map === MAP.x0f ? 2 : 3;
    } else if (first === 0xc5 || first === 0xc4 || first === 0x62) {
      // VEX of two or three bytes, or EVEX. They hold REX's bits inverted, and the mandatory prefix as a number.
      length = first === 0xc5 ? 3 : first === 0xc4 ? 4 : 5;
      map = first === 0xc5 ? MAP.x0f : (VECTOR_MAPS.at(second & 7) ?? MAP.other);
      this.rex = (~second >> 5) & (first === 0xc5 ? REX.R : REX.R | REX.X | REX.B);
      this.repeatPrefix = (bytes[at + (first === 0xc5 ? 1 : 2)] & 3) === 2;
    }
    this.opcode = map | bytes[at + length - 1];
    return at + length;
  }

  private readModRm(bytes: Uint8Array, start: number): number {
    const { rex } = this;
    let at = start;
    const modRm = bytes[at++] | 0;
    const mode = modRm >> 6;
    let base = modRm & 7;
    this.reg = ((modRm >> 3) & 7) | (rex & REX.R ? 8 : 0);
    this.rm = mode === 3 ? base | (rex & REX.B ? 8 : 0) : NO_REGISTER;
    if (mode === 3) return at;

    this.index = NO_REGISTER;
    this.ripRelative = mode === 0 && base === 5;
    if (base === 4) {
      const sib = bytes[at++] | 0;
      const index = ((sib >> 3) & 7) | (rex & REX.X ? 8 : 0);
      if (index !== 4 && sib >> 6 === 0) this.index = index;
      base = sib & 7;
    }
    const baseless = mode === 0 && base === 5;
    const size = mode === 1 ? 1 : mode === 2 || baseless ? 4 : 0;
    this.base = baseless ? NO_REGISTER : base | (rex & REX.B ? 8 : 0);
    if (size === 4) this.displacementField = at;
    this.displacement = signed(bytes, at, size);
    return at + size;
  }

  private immediateSize(): number {
    const { opcode } = this;
    let size = IMMEDIATE_SIZES[opcode];
    // Of the group at f6 and f7, only `test` has an immediate.
    if (opcode >> 1 === 0xf6 >> 1 && (this.reg & 7) < 2) size = opcode === 0xf6 ? 1 : OPERAND_SIZED;
    if (size !== OPERAND_SIZED) return size;
    if (this.rex & REX.W) return opcode >> 3 === 0xb8 >> 3 ? 8 : 4;
    return this.shortOperands ? 2 : 4;
  }
}

/** Of a field of 8 bytes, the low half. */
function signed(bytes: Uint8Array, at: number, size: number): number {
  if (size === 0) return 0;
  if (size < 4) return (bytes[at] << 24) >> 24;
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}
