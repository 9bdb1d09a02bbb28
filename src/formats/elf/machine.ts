// The processor that an ELF object is for, and the name by which messages and `--arch` know it.

export interface ElfTarget {
  readonly wordSize: 4 | 8;
  readonly littleEndian: boolean;
  readonly machine: number;
}

/** By `e_machine`: the names of the 32-bit and the 64-bit form, and the byte order that those names imply. */
const MACHINES = new Map<number, readonly [name32: string, name64: string, littleEndian: boolean]>([
  [2, ["sparc", "sparc64", false]],
  [3, ["i386", "i386-64", true]],
  [4, ["m68k", "m68k-64", false]],
  [8, ["mips", "mips64", false]],
  [20, ["ppc", "ppc-64", false]],
  [21, ["ppc64-32", "ppc64", false]],
  [22, ["s390", "s390x", false]],
  [40, ["arm", "arm-64", true]],
  [43, ["sparcv9-32", "sparcv9", false]],
  [62, ["x32", "x86_64", true]],
  [183, ["aarch64_ilp32", "aarch64", true]],
  [243, ["riscv32", "riscv64", true]],
  [258, ["loongarch32", "loongarch64", true]],
]);

/** Two objects have the same name here exactly if class, byte order and machine agree. */
export function machineName({ wordSize, littleEndian, machine }: ElfTarget): string {
  const order = littleEndian ? "le" : "be";
  const known = MACHINES.get(machine);
  if (known === undefined) return `machine-${machine}-${8 * wordSize}${order}`;
  const [name32, name64, usuallyLittleEndian] = known;
  return (wordSize === 8 ? name64 : name32) + (littleEndian === usuallyLittleEndian ? "" : order);
}
