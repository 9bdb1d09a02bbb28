// The numbers of WebAssembly's binary format, and those that the tool conventions' Linking.md adds for object files.

export const HEADER_SIZE = 8;
export const LINKING_VERSION = 2;

export const SectionId = { Custom: 0, Import: 2, Function: 3, Export: 7, Element: 9, Code: 10, Data: 11 } as const;
/** The kinds of imports and exports. Each kind is numbered by itself, the imported ones first. */
export const ExternalKind = { Function: 0, Table: 1, Memory: 2, Global: 3, Tag: 4 } as const;

export const Subsection = { Segments: 5, Initializers: 6, Comdats: 7, Symbols: 8 } as const;
export const SymbolKind = { Function: 0, Data: 1, Global: 2, Section: 3, Tag: 4, Table: 5 } as const;
export const ComdatKind = { Data: 0, Function: 1, Section: 5 } as const;

/** By `SymbolKind`: what its index counts. Data and sections are neither imported nor exported. */
export const EXTERNAL_KIND_OF: readonly (number | undefined)[] = [
  ExternalKind.Function,
  undefined,
  ExternalKind.Global,
  undefined,
  ExternalKind.Tag,
  ExternalKind.Table,
];

export const WasmFlag = {
  Weak: 0x1,
  Local: 0x2,
  Hidden: 0x4,
  Undefined: 0x10,
  /** The linker exports it without being asked to. */
  Exported: 0x20,
  /** An undefined symbol has a name apart from its import's. Without this flag, the import's name is the symbol's. */
  ExplicitName: 0x40,
  NoStrip: 0x80,
  ThreadLocal: 0x100,
  Absolute: 0x200,
} as const;

export const SegmentFlag = { ThreadLocal: 0x2 } as const;
