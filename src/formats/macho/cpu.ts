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
const CPU_SUBTYPE_BITS = 0x00ffffff;

const ARCHITECTURES: readonly (readonly [name: string, type: number, subtype: number])[] = [
  ["i386", CPU_TYPE_I386, 3],
  ["x86_64", CPU_TYPE_X86_64, 3],
  ["x86_64h", CPU_TYPE_X86_64, 8],
  ["armv6", CPU_TYPE_ARM, 6],
  ["armv7", CPU_TYPE_ARM, 9],
  ["armv7s", CPU_TYPE_ARM, 11],
  ["armv7k", CPU_TYPE_ARM, 12],
  ["arm64", CPU_TYPE_ARM64, 0],
  ["arm64", CPU_TYPE_ARM64, 1],
  ["arm64e", CPU_TYPE_ARM64, 2],
  ["arm64_32", CPU_TYPE_ARM64_32, 1],
];

/** The name that `-arch` and lipo use. */
export function architectureName(cpu: Cpu): string {
  const subtype = cpu.subtype & CPU_SUBTYPE_BITS;
  const known = ARCHITECTURES.find((row) => row[1] === cpu.type && row[2] === subtype);
  return known?.[0] ?? `cputype-${cpu.type}-${subtype}`;
}

export function isIntel(cpu: Cpu): boolean {
  return cpu.type === CPU_TYPE_X86_64 || cpu.type === CPU_TYPE_I386;
}
