// Finds the arm64 instructions that hold a distance to somewhere nearby. Where a relocation will supply the distance,
// Mach-O leaves zero in the instruction.
import { dataViewOf } from "../bytes.js";

const INSTRUCTION_SIZE = 4;

/** Visits each such instruction's offset in `code`, with the offset that it leads to. Data can look like one. */
export function forEachPcRelativeOperand(code: Uint8Array, visit: (offset: number, target: number) => void): void {
  const view = dataViewOf(code);
  for (let offset = 0; offset + INSTRUCTION_SIZE <= code.length; offset += INSTRUCTION_SIZE) {
    const distance = distanceIn(view.getInt32(offset, true));
    if (distance !== 0) visit(offset, offset + distance);
  }
}

// prettier-ignore
function distanceIn(word: number): number {
  const top = word >>> 24;
  if ((top & 0x7c) === 0x14) return signedField(word, 0, 26) * INSTRUCTION_SIZE;  // b, bl
  if (top === 0x54) return signedField(word, 5, 19) * INSTRUCTION_SIZE;           // b.cond
  if ((top & 0x7e) === 0x34) return signedField(word, 5, 19) * INSTRUCTION_SIZE;  // cbz, cbnz
  if ((top & 0x7e) === 0x36) return signedField(word, 5, 14) * INSTRUCTION_SIZE;  // tbz, tbnz
  if ((top & 0x3b) === 0x18) return signedField(word, 5, 19) * INSTRUCTION_SIZE;  // ldr of a literal
  if ((top & 0x9f) === 0x10) return (signedField(word, 5, 19) << 2) | ((word >>> 29) & 3);  // adr
  return 0;
}

function signedField(word: number, lowestBit: number, width: number): number {
  return (word << (32 - lowestBit - width)) >> (32 - width);
}
