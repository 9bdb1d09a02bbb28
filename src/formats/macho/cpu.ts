// Mach-O's processor types and subtypes, and the names of their architectures.

export interface Cpu {
  readonly type: number;
  /** With its top byte, which on arm64e holds the pointer-authentication ABI. */
  readonly subtype: number;
}

export const CPU_TYPE_I386 = 0x7;
export const CPU_TYPE_X86_64 = 0x01000007;
export const CPU_TYPE_ARM = 0xc;
export const CPU_TYPE_ARM64 = 0x0100000c;
export const CPU_TYPE_ARM64_32 = 0x0200000c;
const CPU_ARCH_ABI64 = 0x01000000;
const CPU_SUBTYPE_BITS = 0x00ffffff;

const ARCHITECTURES: readonly (Cpu & { readonly name: string })[] = [
  { name: "i386", type: CPU_TYPE_I386, subtype: 3 },
  { name: "x86_64", type: CPU_TYPE_X86_64, subtype: 3 },
  { name: "x86_64h", type: CPU_TYPE_X86_64, subtype: 8 },
  { name: "armv4t", type: CPU_TYPE_ARM, subtype: 5 },
  { name: "armv5", type: CPU_TYPE_ARM, subtype: 7 },
  { name: "armv6", type: CPU_TYPE_ARM, subtype: 6 },
  { name: "armv6m", type: CPU_TYPE_ARM, subtype: 14 },
  { name: "armv7", type: CPU_TYPE_ARM, subtype: 9 },
  { name: "armv7f", type: CPU_TYPE_ARM, subtype: 10 },
  { name: "armv7s", type: CPU_TYPE_ARM, subtype: 11 },
  { name: "armv7k", type: CPU_TYPE_ARM, subtype: 12 },
  { name: "armv7m", type: CPU_TYPE_ARM, subtype: 15 },
  { name: "armv7em", type: CPU_TYPE_ARM, subtype: 16 },
  { name: "arm64", type: CPU_TYPE_ARM64, subtype: 0 },
  { name: "arm64", type: CPU_TYPE_ARM64, subtype: 1 },
  { name: "arm64e", type: CPU_TYPE_ARM64, subtype: 2 },
  { name: "arm64e.x1", type: CPU_TYPE_ARM64, subtype: 12 },
  { name: "arm64_32", type: CPU_TYPE_ARM64_32, subtype: 1 },
];

/** The name that `-arch` and lipo use. */
export function architectureName(cpu: Cpu): string {
  const subtype = cpu.subtype & CPU_SUBTYPE_BITS;
  const known = ARCHITECTURES.find((row) => row.type === cpu.type && row.subtype === subtype);
  return known?.name ?? `cputype-${cpu.type}-${subtype}`;
}

/** Of two subtypes with one name, this gives the lower, which is what a compiler writes. */
export function cpuNamed(name: string): Cpu | undefined {
  const row = ARCHITECTURES.find((known) => known.name === name);
  return row && { type: row.type, subtype: row.subtype };
}

/** Whether this is arm64e or one of its variants, such as arm64e.x1, whose code signs its pointers. */
export function isArm64e(architecture: string | undefined): boolean {
  return architecture?.split(".")[0] === "arm64e";
}

/** The size of a pointer in bytes. On arm64_32 it is 4, although the registers have 64 bits. */
export function pointerSizeOf(cpu: Cpu): 4 | 8 {
  return cpu.type & CPU_ARCH_ABI64 ? 8 : 4;
}

export function isIntel(cpu: Cpu): boolean {
  return cpu.type === CPU_TYPE_X86_64 || cpu.type === CPU_TYPE_I386;
}
