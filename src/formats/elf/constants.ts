// The names are those of the System V gABI and <elf.h>.

export const ET_REL = 1;

export const SHN_UNDEF = 0;
export const SHN_LORESERVE = 0xff00;
export const SHN_ABS = 0xfff1;
export const SHN_COMMON = 0xfff2;
export const SHN_XINDEX = 0xffff;

export const SHT_NULL = 0;
export const SHT_SYMTAB = 2;
export const SHT_NOBITS = 8;
export const SHT_SYMTAB_SHNDX = 18;

export const STB_LOCAL = 0;
export const STB_GLOBAL = 1;
export const STB_WEAK = 2;
export const STB_GNU_UNIQUE = 10;

export const STT_FUNC = 2;
export const STT_TLS = 6;
export const STT_GNU_IFUNC = 10;

export const STV_INTERNAL = 1;
export const STV_HIDDEN = 2;
