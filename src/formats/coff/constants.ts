// The numbers and layouts of COFF objects, under the names of Microsoft's PE format specification.

/** A big object has 32 bits for a section's number, which widens the header and each symbol. */
export const PLAIN = { headerSize: 20, sectionCount: 2, symbolTable: 8, symbolCount: 12, symbolSize: 18 } as const;
export const BIG = { headerSize: 56, sectionCount: 44, symbolTable: 48, symbolCount: 52, symbolSize: 20 } as const;
export type Layout = typeof PLAIN | typeof BIG;
/** In a plain object, higher numbers are negative ones such as `IMAGE_SYM_ABSOLUTE`. */
export const MAX_PLAIN_SECTIONS = 0xfeff;

/** A name up to this long lies in its record, with no NUL after it if it fills the field. */
export const SHORT_NAME_SIZE = 8;
/** The string table begins with its own size. */
export const STRING_TABLE_HEADER_SIZE = 4;
/** A long section name is "/" and its offset in decimal, or "//" and its offset in these digits. */
export const BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

export const SECTION_HEADER_SIZE = 40;
export const SECTION = {
  SizeOfRawData: 16,
  PointerToRawData: 20,
  PointerToRelocations: 24,
  PointerToLinenumbers: 28,
  NumberOfRelocations: 32,
  NumberOfLinenumbers: 34,
  Characteristics: 36,
} as const;

export const IMAGE_SCN_CNT_CODE = 0x20;
export const IMAGE_SCN_CNT_UNINITIALIZED_DATA = 0x80;
export const IMAGE_SCN_LNK_INFO = 0x200;
export const IMAGE_SCN_LNK_REMOVE = 0x800;
export const IMAGE_SCN_LNK_COMDAT = 0x1000;
export const IMAGE_SCN_ALIGN_1BYTES = 0x100000;
export const IMAGE_SCN_LNK_NRELOC_OVFL = 0x1000000;
export const IMAGE_SCN_MEM_DISCARDABLE = 0x2000000;
export const IMAGE_SCN_MEM_EXECUTE = 0x20000000;

export const RELOCATION_SIZE = 10;
export const RELOCATION = { SymbolTableIndex: 4 } as const;
export const LINE_NUMBER_SIZE = 6;

export const SYMBOL = { NameOffset: 4, Value: 8, SectionNumber: 12 } as const;
/** The fields after the section's number count back from the record's end. */
export const SYMBOL_END = { Type: 4, StorageClass: 2, NumberOfAuxSymbols: 1 } as const;

export const IMAGE_SYM_UNDEFINED = 0;
export const IMAGE_SYM_ABSOLUTE = -1;
export const FUNCTION_TYPE = 0x20;

export const IMAGE_SYM_CLASS_EXTERNAL = 2;
export const IMAGE_SYM_CLASS_STATIC = 3;
export const IMAGE_SYM_CLASS_LABEL = 6;
export const IMAGE_SYM_CLASS_FILE = 103;
export const IMAGE_SYM_CLASS_WEAK_EXTERNAL = 105;

/** The auxiliary records of a section's symbol, a weak external and a function. */
export const SECTION_AUX = { Length: 0, CheckSum: 8, Number: 12, Selection: 14, HighNumber: 16 } as const;
export const WEAK_AUX = { TagIndex: 0, Characteristics: 4 } as const;
export const FUNCTION_AUX = { PointerToLinenumber: 8 } as const;

export const IMAGE_WEAK_EXTERN_SEARCH_ALIAS = 3;

export const IMAGE_COMDAT_SELECT_NODUPLICATES = 1;
export const IMAGE_COMDAT_SELECT_ASSOCIATIVE = 5;

/** What a linker puts before a name for the pointer through which it is imported. */
export const IMPORT_POINTER = "__imp_";
/** What begins the name of a weak external's default: `.weak.open.default.main`, where `main` makes it unique. */
export const WEAK_DEFAULT = ".weak.";
