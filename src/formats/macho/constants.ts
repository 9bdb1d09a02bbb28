// Mach-O's constants, under the names that they have in <mach-o/loader.h> and <mach-o/nlist.h>.

export const MH_MAGIC = 0xfeedface;
export const MH_MAGIC_64 = 0xfeedfacf;
export const MH_OBJECT = 1;
export const MH_EXECUTE = 2;
export const MH_DYLIB = 6;
export const MH_BUNDLE = 8;
export const MH_DYLIB_STUB = 9;
export const MH_DSYM = 10;
export const MH_SUBSECTIONS_VIA_SYMBOLS = 0x2000;

export const LC_SEGMENT = 0x1;
export const LC_SYMTAB = 0x2;
export const LC_DYSYMTAB = 0xb;
export const LC_SEGMENT_64 = 0x19;
export const LC_VERSION_MIN_MACOSX = 0x24;
export const LC_VERSION_MIN_IPHONEOS = 0x25;
export const LC_DATA_IN_CODE = 0x29;
export const LC_LINKER_OPTION = 0x2d;
export const LC_LINKER_OPTIMIZATION_HINT = 0x2e;
export const LC_VERSION_MIN_TVOS = 0x2f;
export const LC_VERSION_MIN_WATCHOS = 0x30;
export const LC_BUILD_VERSION = 0x32;

export const SECTION_TYPE = 0xff;
export const S_REGULAR = 0x0;
export const S_ZEROFILL = 0x1;
export const S_CSTRING_LITERALS = 0x2;
export const S_4BYTE_LITERALS = 0x3;
export const S_8BYTE_LITERALS = 0x4;
export const S_LITERAL_POINTERS = 0x5;
export const S_NON_LAZY_SYMBOL_POINTERS = 0x6;
export const S_LAZY_SYMBOL_POINTERS = 0x7;
export const S_SYMBOL_STUBS = 0x8;
export const S_MOD_INIT_FUNC_POINTERS = 0x9;
export const S_MOD_TERM_FUNC_POINTERS = 0xa;
export const S_COALESCED = 0xb;
export const S_GB_ZEROFILL = 0xc;
export const S_INTERPOSING = 0xd;
export const S_16BYTE_LITERALS = 0xe;
export const S_DTRACE_DOF = 0xf;
export const S_LAZY_DYLIB_SYMBOL_POINTERS = 0x10;
export const S_THREAD_LOCAL_REGULAR = 0x11;
export const S_THREAD_LOCAL_ZEROFILL = 0x12;
export const S_THREAD_LOCAL_VARIABLES = 0x13;
export const S_THREAD_LOCAL_VARIABLE_POINTERS = 0x14;
export const S_THREAD_LOCAL_INIT_FUNCTION_POINTERS = 0x15;
export const S_INIT_FUNC_OFFSETS = 0x16;

export const S_ATTR_PURE_INSTRUCTIONS = 0x80000000;
export const S_ATTR_NO_TOC = 0x40000000;
export const S_ATTR_STRIP_STATIC_SYMS = 0x20000000;
export const S_ATTR_NO_DEAD_STRIP = 0x10000000;
export const S_ATTR_LIVE_SUPPORT = 0x08000000;
export const S_ATTR_DEBUG = 0x02000000;
export const S_ATTR_SOME_INSTRUCTIONS = 0x400;

/** `n_sect` is one byte, and counts sections from 1. */
export const NO_SECT = 0;
export const MAX_SECT = 255;

export const N_STAB = 0xe0;
export const N_PEXT = 0x10;
export const N_TYPE = 0x0e;
export const N_EXT = 0x01;

export const N_UNDF = 0x0;
export const N_ABS = 0x2;
export const N_INDR = 0xa;
export const N_SECT = 0xe;

/** The stabs of a global variable, which is found by its name, and of a static one, which has its address. */
export const N_GSYM = 0x20;
export const N_STSYM = 0x26;
/** The stab that names a Swift module's file for the debugger. */
export const N_AST = 0x32;

export const REFERENCED_DYNAMICALLY = 0x10;
export const N_NO_DEAD_STRIP = 0x20;
export const N_WEAK_REF = 0x40;
export const N_WEAK_DEF = 0x80;
export const N_ALT_ENTRY = 0x200;
export const N_COLD_FUNC = 0x400;

export const INDIRECT_SYMBOL_SIZE = 4;

/** The sizes of the structures that come in a 32-bit and a 64-bit form. */
export function structureSizes(pointerSize: number): { header: number; segment: number; section: number } {
  return pointerSize === 8 ? { header: 32, segment: 72, section: 80 } : { header: 28, segment: 56, section: 68 };
}
