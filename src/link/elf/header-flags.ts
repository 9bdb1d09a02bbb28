import { ELFOSABI_NONE, EM_ARM, EM_RISCV } from "../../formats/elf/constants.js";
import type { AbiMarks } from "../../formats/elf/write-headers.js";
import { agreedValue } from "./agreement.js";
import type { ObjectMarks } from "./plan.js";

/** Bits of `e_flags` that must be the same in all objects. With `optional`, an object may leave them zero. */
interface Field {
  readonly mask: number;
  readonly what: string;
  readonly optional?: boolean;
}

const ARM_FIELDS = [
  { mask: 0xff000000, what: "EABI version in e_flags" },
  { mask: 0x600, what: "float ABI in e_flags", optional: true },
];
const RISCV_FIELDS = [
  { mask: 0x6, what: "float ABI in e_flags" },
  { mask: 0x8, what: "RVE bit in e_flags" },
];
/** Bits that no field covers are set if any object sets them. */
const FIELDS = new Map<number, readonly Field[]>([
  [EM_ARM, ARM_FIELDS],
  [EM_RISCV, RISCV_FIELDS],
]);
const UNKNOWN_FLAGS: readonly Field[] = [{ mask: 0xffffffff, what: "e_flags" }];

export function mergeAbiMarks(objects: readonly ObjectMarks[], machine: number): AbiMarks {
  // Data wrapped by objcopy has no flags, and needs none.
  const withCode = objects.filter(({ hasCode }) => hasCode);
  const voters = withCode.length > 0 ? withCode : objects.slice(0, 1);
  for (const { mask, what, optional } of FIELDS.get(machine) ?? UNKNOWN_FLAGS) {
    const values = voters.map(({ place, flags }) => ({ place, value: `0x${((flags & mask) >>> 0).toString(16)}` }));
    agreedValue(optional ? values.filter(({ value }) => value !== "0x0") : values, what);
  }
  const osAbis = objects
    .filter(({ osAbi }) => osAbi !== ELFOSABI_NONE)
    .map(({ place, osAbi }) => ({ place, value: osAbi }));
  return {
    osAbi: agreedValue(osAbis, "OS ABI") ?? ELFOSABI_NONE,
    abiVersion: objects.reduce((highest, { abiVersion }) => Math.max(highest, abiVersion), 0),
    flags: voters.reduce((all, { flags }) => all | flags, 0) >>> 0,
  };
}
