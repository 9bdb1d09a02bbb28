export const ET_REL = 1;
export const EM = { MIPS: 8, ARM: 40 };

export const SHT = {
  NULL: 0,
  PROGBITS: 1,
  SYMTAB: 2,
  STRTAB: 3,
  RELA: 4,
  NOTE: 7,
  NOBITS: 8,
  REL: 9,
  GROUP: 17,
  SYMTAB_SHNDX: 18,
  CREL: 0x40000014,
  LLVM_ADDRSIG: 0x6fff4c03,
  LLVM_CALL_GRAPH_PROFILE: 0x6fff4c09,
  ARM_EXIDX: 0x70000001,
};

export const SHF = { ALLOC: 2, EXECINSTR: 4, MERGE: 0x10, LINK_ORDER: 0x80, GROUP: 0x200, COMPRESSED: 0x800 };
export const SHN = { UNDEF: 0, LORESERVE: 0xff00, HIPROC: 0xff1f, ABS: 0xfff1, COMMON: 0xfff2, XINDEX: 0xffff };
export const STB_LOCAL = 0;
export const STT = { FUNC: 2, SECTION: 3, FILE: 4 };
export const GRP_COMDAT = 1;
/** The same number on every machine. */
export const R_NONE = 0;
