// Merges what the ELF headers say about the ABI: `e_flags`, the OS ABI and its version.
import { ELFOSABI_NONE, EM_ARM, EM_RISCV } from "../../formats/elf/constants.js";
import type { AbiFields } from "../../formats/elf/write-headers.js";
import { agreedValue } from "./agreement.js";
import type { ObjectAttributes } from "./plan.js";

/** Bits of `e_flags` that must be the same in all objects. With `optional`, an object may leave them zero. */
interface Field {
  readonly mask: number;
  readonly what: string;
  readonly optional?: boolean;
}

const EF_ARM_EABIMASK = 0xff000000;
const EF_ARM_ABI_FLOAT_SOFT = 0x200;
const EF_ARM_ABI_FLOAT_HARD = 0x400;
const EF_RISCV_FLOAT_ABI = 0x6;
const EF_RISCV_RVE = 0x8;

const ARM_FIELDS = [
  { mask: EF_ARM_EABIMASK, what: "EABI version in e_flags" },
  { mask: EF_ARM_ABI_FLOAT_SOFT | EF_ARM_ABI_FLOAT_HARD, what: "float ABI in e_flags", optional: true },
];
const RISCV_FIELDS = [
  { mask: EF_RISCV_FLOAT_ABI, what: "float ABI in e_flags" },
  { mask: EF_RISCV_RVE, what: "RVE bit in e_flags" },
];
/** Bits that no field covers are set if any object sets them. */
const FIELDS = new Map<number, readonly Field[]>([
  [EM_ARM, ARM_FIELDS],
  [EM_RISCV, RISCV_FIELDS],
]);
/** On any other machine the bits are not understood, so all of them must agree. */
const UNKNOWN_FLAGS: readonly Field[] = [{ mask: 0xffffffff, what: "e_flags" }];

export function mergeAbiFields(objects: readonly ObjectAttributes[], machine: number): AbiFields {
  // Data wrapped by objcopy has no flags, and needs none.
  const withCode = objects.filter(({ hasCode }) => hasCode);
  const deciding = withCode.length > 0 ? withCode : objects.slice(0, 1);
  for (const { mask, what, optional } of FIELDS.get(machine) ?? UNKNOWN_FLAGS) {
    const stating = optional ? deciding.filter(({ flags }) => (flags & mask) !== 0) : deciding;
    const values = stating.map(({ place, flags }) => ({ place, value: `0x${((flags & mask) >>> 0).toString(16)}` }));
    agreedValue(values, what);
  }
  const osAbis = objects
    .filter(({ osAbi }) => osAbi !== ELFOSABI_NONE)
    .map(({ place, osAbi }) => ({ place, value: osAbi }));
  return {
    osAbi: agreedValue(osAbis, "OS ABI") ?? ELFOSABI_NONE,
    abiVersion: objects.reduce((highest, { abiVersion }) => Math.max(highest, abiVersion), 0),
    flags: deciding.reduce((all, { flags }) => all | flags, 0) >>> 0,
  };
}
