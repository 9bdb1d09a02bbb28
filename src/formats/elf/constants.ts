// The names are those of the System V gABI, the processor supplements and <elf.h>.

export const ELFCLASS32 = 1;
export const ELFCLASS64 = 2;
export const ELFDATA2LSB = 1;
export const ELFDATA2MSB = 2;
export const EV_CURRENT = 1;
export const ET_REL = 1;
export const ELFOSABI_NONE = 0;
export const ELFOSABI_GNU = 3;

export const EM_SPARC = 2;
export const EM_386 = 3;
export const EM_MIPS = 8;
export const EM_SPARC32PLUS = 18;
export const EM_PPC = 20;
export const EM_PPC64 = 21;
export const EM_S390 = 22;
export const EM_ARM = 40;
export const EM_SPARCV9 = 43;
export const EM_X86_64 = 62;
export const EM_AVR = 83;
export const EM_XTENSA = 94;
export const EM_HEXAGON = 164;
export const EM_AARCH64 = 183;
export const EM_AMDGPU = 224;
export const EM_RISCV = 243;
export const EM_BPF = 247;
export const EM_LOONGARCH = 258;

export const SHN_UNDEF = 0;
export const SHN_LORESERVE = 0xff00;
export const SHN_X86_64_LCOMMON = 0xff02;
export const SHN_ABS = 0xfff1;
export const SHN_COMMON = 0xfff2;
export const SHN_XINDEX = 0xffff;

export const SHT_NULL = 0;
export const SHT_PROGBITS = 1;
export const SHT_SYMTAB = 2;
export const SHT_STRTAB = 3;
export const SHT_RELA = 4;
export const SHT_NOTE = 7;
export const SHT_NOBITS = 8;
export const SHT_REL = 9;
export const SHT_INIT_ARRAY = 14;
export const SHT_FINI_ARRAY = 15;
export const SHT_PREINIT_ARRAY = 16;
export const SHT_GROUP = 17;
export const SHT_SYMTAB_SHNDX = 18;
export const SHT_CREL = 0x40000014;
export const SHT_LOOS = 0x60000000;
export const SHT_LLVM_CALL_GRAPH_PROFILE_V0 = 0x6fff4c02;
export const SHT_LLVM_ADDRSIG = 0x6fff4c03;
export const SHT_LLVM_DEPENDENT_LIBRARIES = 0x6fff4c04;
export const SHT_LLVM_CALL_GRAPH_PROFILE = 0x6fff4c09;
export const SHT_LLVM_LTO = 0x6fff4c0c;
export const SHT_GNU_SFRAME = 0x6ffffff4;
export const SHT_GNU_ATTRIBUTES = 0x6ffffff5;
export const SHT_LOPROC = 0x70000000;
export const SHT_ARM_EXIDX = 0x70000001;
/** SHT_ARM_ATTRIBUTES, SHT_AARCH64_ATTRIBUTES and SHT_RISCV_ATTRIBUTES. */
export const SHT_PROCESSOR_ATTRIBUTES = 0x70000003;
export const SHT_AARCH64_MEMTAG_GLOBALS_STATIC = 0x70000007;
export const SHT_LOUSER = 0x80000000;

export const SHF_WRITE = 0x1;
export const SHF_ALLOC = 0x2;
export const SHF_EXECINSTR = 0x4;
export const SHF_MERGE = 0x10;
export const SHF_STRINGS = 0x20;
export const SHF_INFO_LINK = 0x40;
export const SHF_LINK_ORDER = 0x80;
export const SHF_OS_NONCONFORMING = 0x100;
export const SHF_GROUP = 0x200;
export const SHF_TLS = 0x400;
export const SHF_COMPRESSED = 0x800;
export const SHF_GNU_RETAIN = 0x200000;
export const SHF_X86_64_LARGE = 0x10000000;
export const SHF_EXCLUDE = 0x80000000;

/** The size of an entry in `.llvm.call-graph-profile`. */
export const CALL_WEIGHT_SIZE = 8;

export const GRP_COMDAT = 1;
export const GROUP_WORD_SIZE = 4;

export const STB_LOCAL = 0;
export const STB_GLOBAL = 1;
export const STB_WEAK = 2;
export const STB_GNU_UNIQUE = 10;

export const STT_NOTYPE = 0;
export const STT_OBJECT = 1;
export const STT_FUNC = 2;
export const STT_SECTION = 3;
export const STT_FILE = 4;
export const STT_COMMON = 5;
export const STT_TLS = 6;
export const STT_GNU_IFUNC = 10;

export const STV_DEFAULT = 0;
export const STV_INTERNAL = 1;
export const STV_HIDDEN = 2;
export const STV_PROTECTED = 3;
export const VISIBILITY_BITS = 3;

/** Type 0 does nothing on every machine. */
export const R_NONE = 0;
