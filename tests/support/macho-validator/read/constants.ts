// Values from <mach-o/loader.h>, <mach-o/nlist.h> and <mach/machine.h>.

export const MH_MAGIC = 0xfeedface;
export const MH_MAGIC_64 = 0xfeedfacf;
export const MH_OBJECT = 1;
export const MH_SUBSECTIONS_VIA_SYMBOLS = 0x2000;

export const CPU = { X86_64: 0x01000007, ARM64: 0x0100000c, ARM64_32: 0x0200000c } as const;
export const CPU_ARCH_ABI64 = 0x01000000;
export const CPU_SUBTYPE_ARM64E = 2;

export const LC = {
  SEGMENT: 0x1,
  SYMTAB: 0x2,
  DYSYMTAB: 0xb,
  SEGMENT_64: 0x19,
  VERSION_MIN_MACOSX: 0x24,
  VERSION_MIN_IPHONEOS: 0x25,
  DATA_IN_CODE: 0x29,
  LINKER_OPTION: 0x2d,
  LINKER_OPTIMIZATION_HINT: 0x2e,
  VERSION_MIN_TVOS: 0x2f,
  VERSION_MIN_WATCHOS: 0x30,
  BUILD_VERSION: 0x32,
} as const;

export const S = {
  REGULAR: 0x0,
  ZEROFILL: 0x1,
  LITERAL_POINTERS: 0x5,
  MOD_INIT_FUNC_POINTERS: 0x9,
  MOD_TERM_FUNC_POINTERS: 0xa,
  COALESCED: 0xb,
  GB_ZEROFILL: 0xc,
  DTRACE_DOF: 0xf,
  THREAD_LOCAL_REGULAR: 0x11,
  THREAD_LOCAL_ZEROFILL: 0x12,
  THREAD_LOCAL_VARIABLES: 0x13,
  INIT_FUNC_OFFSETS: 0x16,
} as const;

export const S_ATTR = { PURE_INSTRUCTIONS: 0x80000000, DEBUG: 0x02000000, SOME_INSTRUCTIONS: 0x400 } as const;

/** Bits and values of `n_type`. */
export const N = { STAB: 0xe0, TYPE: 0x0e, EXT: 0x01, UNDF: 0x0, ABS: 0x2, INDR: 0xa, SECT: 0xe } as const;

/** Bits of `n_desc`. */
export const N_DESC = { WEAK_REF: 0x40, WEAK_DEF: 0x80, ALT_ENTRY: 0x200 } as const;
