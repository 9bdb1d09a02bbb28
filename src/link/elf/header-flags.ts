// Merges what the ELF headers say about the ABI: `e_flags`, the OS ABI and its version.
import * as C from "../../formats/elf/constants.js";
import type { AbiFields } from "../../formats/elf/write-headers.js";
import { agreedValue } from "./agreement.js";
import type { ObjectAttributes } from "./plan.js";

type Rule =
  /** The same in all objects. */
  | "equal"
  /** The same in all objects that do not leave it zero. */
  | "equal-if-set"
  | "lowest"
  | "highest";

/** Some bits of `e_flags`, and how their values combine. For a single bit, "lowest" means that all must have it. */
type Field = readonly [mask: number, rule: Rule, what: string];

const SPARC_FIELDS: readonly Field[] = [[0x3, "lowest", "memory model"]];

/** By machine. Bits that no field covers are set if any object sets them, as RISC-V's RVC and TSO are. */
// prettier-ignore
const FIELDS = new Map<number, readonly Field[]>([
  // The mask leaves out the version's lowest bit, since GNU ld links EABI 4 with EABI 5.
  [C.EM_ARM,         [[0xfe000000, "equal", "EABI version"], [0x600, "equal-if-set", "float ABI"]]],
  [C.EM_RISCV,       [[0x6, "equal", "float ABI"], [0x8, "equal", "RVE bit"]]],
  // Assembly without `.abiversion` has 0, and fits ELFv1 and ELFv2.
  [C.EM_PPC64,       [[0x3, "equal-if-set", "ABI version"]]],
  [C.EM_PPC,         [[0x8000, "lowest", "-mrelocatable-lib bit"]]],
  [C.EM_LOONGARCH,   [[0x7, "equal-if-set", "float ABI"], [0xc0, "highest", "object ABI version"]]],
  [C.EM_S390,        []],
  [C.EM_SPARC32PLUS, SPARC_FIELDS],
  [C.EM_SPARCV9,     SPARC_FIELDS],
  [C.EM_HEXAGON,     [[0xffff, "highest", "processor version"]]],
  [C.EM_AVR,         [[0x7f, "equal", "architecture"], [0x80, "lowest", "relaxation bit"]]],
  [C.EM_XTENSA,      [[0xf, "equal", "architecture"], [0x100, "lowest", "XT_INSN bit"], [0x200, "lowest", "XT_LIT bit"]]],
]);
const ALL_BITS = 0xffffffff;

export function mergeAbiFields(objects: readonly ObjectAttributes[], machine: number): AbiFields {
  // Data wrapped by objcopy has no flags, and needs none.
  const withCode = objects.filter(({ hasCode }) => hasCode);
  const deciding = withCode.length > 0 ? withCode : objects.slice(0, 1);
  let flags = deciding.reduce((all, object) => all | object.flags, 0);
  // On a machine without a row the bits are not understood, so all of them must agree.
  for (const field of FIELDS.get(machine) ?? [[ALL_BITS, "equal", "value"] as const]) {
    flags = (flags & ~field[0]) | mergeField(deciding, field);
  }
  return {
    osAbi: mergeOsAbis(objects),
    abiVersion: objects.reduce((highest, { abiVersion }) => Math.max(highest, abiVersion), 0),
    flags: flags >>> 0,
  };
}

function mergeField(objects: readonly ObjectAttributes[], [mask, rule, what]: Field): number {
  const values = objects.map(({ place, flags }) => ({ place, value: (flags & mask) >>> 0 }));
  if (rule === "lowest" || rule === "highest") {
    return values.map(({ value }) => value).reduce((a, b) => (rule === "lowest" ? Math.min(a, b) : Math.max(a, b)));
  }
  const stated = values.filter(({ value }) => rule === "equal" || value !== 0);
  agreedValue(
    stated.map(({ place, value }) => ({ place, value: `0x${value.toString(16)}` })),
    `${what} in e_flags`,
  );
  return stated.at(0)?.value ?? 0;
}

/** An assembler writes `ELFOSABI_GNU` for any object that uses a GNU extension, so that gives way to a system's own. */
function mergeOsAbis(objects: readonly ObjectAttributes[]): number {
  const systems = objects
    .filter(({ osAbi }) => osAbi !== C.ELFOSABI_NONE && osAbi !== C.ELFOSABI_GNU)
    .map(({ place, osAbi }) => ({ place, value: osAbi }));
  const usesGnu = objects.some(({ osAbi }) => osAbi === C.ELFOSABI_GNU);
  return agreedValue(systems, "OS ABI") ?? (usesGnu ? C.ELFOSABI_GNU : C.ELFOSABI_NONE);
}
