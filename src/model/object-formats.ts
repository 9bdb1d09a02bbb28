// What sets one object format apart from another, as data. No linker need be loaded to ask.
import type { ArchiveFlavor } from "../formats/ar/header.js";

export type ObjectFormat = "macho" | "elf" | "coff" | "wasm";

/** Where the linkers of the object formats differ in resolving symbols. */
export interface LinkerRules {
  /** What the compiler puts before a C name. */
  readonly namePrefix: string;
  readonly weakBeatsCommon: boolean;
  /** Whether a weak reference loads an archive's member. */
  readonly weakReferencesPull: boolean;
  /** One hidden mention hides a name's visibility. Otherwise that takes every definition. */
  readonly strictestVisibilityWins: boolean;
  /** A symbol can be exported, and yet not be replaced at load time. */
  readonly hasProtectedVisibility: boolean;
}

interface FormatTraits {
  /** With its article, for messages: "an ELF". */
  readonly name: string;
  /** The kind of archive that its linkers read. */
  readonly flavor: ArchiveFlavor;
  /** Whether the built-in linker can join its objects into one. */
  readonly prelinks: boolean;
  readonly rules: LinkerRules;
}

const APPLE_RULES = {
  namePrefix: "_",
  weakBeatsCommon: true,
  weakReferencesPull: true,
  strictestVisibilityWins: false,
  hasProtectedVisibility: false,
};
const GNU_RULES = {
  namePrefix: "",
  weakBeatsCommon: false,
  weakReferencesPull: false,
  strictestVisibilityWins: true,
  hasProtectedVisibility: true,
};

export const FORMATS: Readonly<Record<ObjectFormat, FormatTraits>> = {
  macho: { name: "a Mach-O", flavor: "darwin", prelinks: true, rules: APPLE_RULES },
  elf: { name: "an ELF", flavor: "gnu", prelinks: true, rules: GNU_RULES },
  coff: { name: "a COFF", flavor: "coff", prelinks: false, rules: GNU_RULES },
  wasm: { name: "a WebAssembly", flavor: "gnu", prelinks: false, rules: GNU_RULES },
};

/** Enough of a slice's target, or of its report, to find its rules. */
export interface FormatAndArchitecture {
  readonly format?: ObjectFormat;
  readonly architecture?: string;
}

export function rulesFor({ format, architecture }: FormatAndArchitecture): LinkerRules {
  const rules = format === undefined ? GNU_RULES : FORMATS[format].rules;
  // Of Windows' processors, only 32-bit x86 puts an underscore before a C name.
  return format === "coff" && architecture === "i386" ? { ...rules, namePrefix: "_" } : rules;
}

export function canPrelink({ format }: FormatAndArchitecture): boolean {
  return format !== undefined && FORMATS[format].prelinks;
}

/** With its article: "an ELF". */
export function formatName(format: ObjectFormat): string {
  return FORMATS[format].name;
}
