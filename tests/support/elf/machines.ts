export type Compiler = "gcc" | "clang";
/** "bfd" is GNU ld. */
export type Linker = "bfd" | "gold" | "lld" | "mold";

export interface Machine {
  /** The prefix of Debian's tools for it, which clang accepts as a target too. */
  triple: string;
  /** Those that Debian has for it and that link a working C++ program. */
  linkers: readonly Linker[];
}

const EVERY_LINKER = ["bfd", "gold", "lld", "mold"] as const;

/** The processors whose Linux programs run here, by qemu's names for them. s390x is the big-endian one. */
export const MACHINES = {
  x86_64: { triple: "x86_64-linux-gnu", linkers: EVERY_LINKER },
  i386: { triple: "i686-linux-gnu", linkers: EVERY_LINKER },
  aarch64: { triple: "aarch64-linux-gnu", linkers: EVERY_LINKER },
  arm: { triple: "arm-linux-gnueabihf", linkers: EVERY_LINKER },
  riscv64: { triple: "riscv64-linux-gnu", linkers: ["bfd", "lld", "mold"] },
  s390x: { triple: "s390x-linux-gnu", linkers: EVERY_LINKER },
} satisfies Record<string, Machine>;

export type ElfArch = keyof typeof MACHINES;

export const ELF_ARCHES = Object.keys(MACHINES) as ElfArch[];
export const COMPILERS: readonly Compiler[] = ["gcc", "clang"];
