// What each ELF relocation type says about its symbol.
import { EM_386, EM_AARCH64, EM_ARM, EM_X86_64 } from "../formats/elf/constants.js";
import { ReferenceForm } from "./object-image.js";

const { Absolute, PcRelative, Got, Ignored } = ReferenceForm;

const X86_64 = new Map<number, ReferenceForm>([
  [1, Absolute], // R_X86_64_64
  [2, PcRelative], // _PC32
  [4, PcRelative], // _PLT32
  [9, Got], // _GOTPCREL
  [10, Absolute], // _32
  [11, Absolute], // _32S
  [25, Absolute], // _GOTOFF64
  [41, Got], // _GOTPCRELX
  [42, Got], // _REX_GOTPCRELX
]);

/** R_AARCH64_GOT_LD_PREL19 to _LD64_GOTPAGE_LO15, and the first of the thread-local types. */
const AARCH64 = { firstGot: 309, lastGot: 313, firstThreadLocal: 512 } as const;
const I386_CALLS = Object.values({ R_386_PC32: 2, R_386_PLT32: 4 });

export function referenceForm(machine: number, type: number): ReferenceForm {
  if (machine === EM_X86_64) return X86_64.get(type) ?? Ignored;
  if (machine === EM_386) return I386_CALLS.includes(type) ? PcRelative : Absolute;
  if (machine !== EM_AARCH64) return Absolute;
  if (type >= AARCH64.firstThreadLocal) return Ignored;
  return type >= AARCH64.firstGot && type <= AARCH64.lastGot ? Got : Absolute;
}

/** Arm's other types keep their addend inside an instruction, and the analysis takes it as 0. */
const ARM_WORDS = Object.values({ R_ARM_ABS32: 2, R_ARM_REL32: 3, R_ARM_TARGET1: 38 });

/** Whether a REL entry's addend is the 32-bit word that it patches. */
export function hasWordAddend(machine: number, type: number): boolean {
  return machine !== EM_ARM || ARM_WORDS.includes(type);
}
