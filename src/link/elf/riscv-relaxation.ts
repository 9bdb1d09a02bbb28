import { EM_RISCV, R_NONE } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import type { RelocationFormat } from "../../formats/elf/relocations.js";

const EF_RISCV_RVC = 1;
const R_RISCV_RELAX = 51;

/**
 * Linkers relax to 2-byte instructions in any object that has `EF_RISCV_RVC`, and the output has it if one member
 * does. Code built without it has too little `R_RISCV_ALIGN` padding to make up for such a step.
 */
export function mustNotRelax(object: ElfObject, outputFlags: number): boolean {
  return object.target.machine === EM_RISCV && (outputFlags & ~object.flags & EF_RISCV_RVC) !== 0;
}

export function removeRelaxation(view: DataView, start: number, end: number, format: RelocationFormat): void {
  for (let at = start; at < end; at += format.entrySize) {
    if (format.type(view, at) === R_RISCV_RELAX) format.setType(view, at, R_NONE);
  }
}
