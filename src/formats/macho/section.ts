// What a section header says, and tests for the sections that linkers treat specially.
import {
  S_ATTR_PURE_INSTRUCTIONS,
  S_ATTR_SOME_INSTRUCTIONS,
  S_CSTRING_LITERALS,
  S_GB_ZEROFILL,
  S_THREAD_LOCAL_ZEROFILL,
  S_ZEROFILL,
  SECTION_TYPE,
} from "./constants.js";

/** What a section header says, less where the section lies in its file. */
export interface SectionDescription {
  readonly segment: string;
  readonly name: string;
  readonly address: number;
  readonly size: number;
  /** In bytes. */
  readonly alignment: number;
  readonly flags: number;
  /** For stubs and symbol pointers: their first entry in the indirect symbol table, and the size of a stub. */
  readonly reserved1?: number;
  readonly reserved2?: number;
}

export interface SectionHeader extends SectionDescription {
  readonly fileOffset: number;
  readonly relocationOffset: number;
  readonly relocationCount: number;
}

type Named = Pick<SectionDescription, "segment" | "name">;

export function fullName(section: Named): string {
  return `${section.segment},${section.name}`;
}

export function isZerofill(flags: number): boolean {
  const type = flags & SECTION_TYPE;
  return type === S_ZEROFILL || type === S_THREAD_LOCAL_ZEROFILL || type === S_GB_ZEROFILL;
}

export function holdsCode(flags: number): boolean {
  return (flags & (S_ATTR_PURE_INSTRUCTIONS | S_ATTR_SOME_INSTRUCTIONS)) !== 0;
}

export function holdsCStrings(flags: number): boolean {
  return (flags & SECTION_TYPE) === S_CSTRING_LITERALS;
}

export function isObjCSection(section: Named): boolean {
  return section.name.startsWith("__objc_");
}

export function isCompactUnwind(section: Named): boolean {
  return section.name === "__compact_unwind" && section.segment === "__LD";
}

export function isEhFrame(section: Named): boolean {
  return section.name === "__eh_frame" && section.segment === "__TEXT";
}

export function isImageInfo(section: Named): boolean {
  return section.name === "__objc_imageinfo";
}

/** What clang's `-frecord-command-line` and `-fpseudo-probe-for-profiling` write, and a wrapped Swift module. */
export function holdsNamesForTools(section: Named): boolean {
  return /^(?:__TEXT,__command_line|__PSEUDO_PROBE,.*|__SWIFT,__ast)$/.test(fullName(section));
}

/** Final linkers read these sections but take no symbol from them. */
export function definesNoSymbols(section: Named): boolean {
  if (section.segment === "__LLVM" || section.segment === "__DWARF") return true;
  return isEhFrame(section) || isCompactUnwind(section) || isImageInfo(section);
}
