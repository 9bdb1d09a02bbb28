// Finds the sections of an object that may be its part of a linker set. Nearly every object has none.
import type { CoffSections } from "../formats/coff/sections.js";
import * as Elf from "../formats/elf/constants.js";
import type { ElfObject } from "../formats/elf/read.js";
import * as MachO from "../formats/macho/constants.js";
import type { Section } from "../formats/macho/read.js";
import { holdsCode } from "../formats/macho/section.js";
import { coffSetSection, elfSetSection, Evidence, machOSetSection, type SetSection } from "../model/linker-sets.js";

const SHF_GNU_RETAIN = 0x200000;
/** Most sections of a large library have one of these, and are passed over without making a string. */
const COMMON_PREFIXES = [".rodata.", ".data.", ".bss.", ".gcc_except_table", ".eh_frame\0"];
const COMMON_COFF_PREFIXES = [".text$", ".rdata$", ".xdata$", ".pdata$"];

export function findMachOSets(filled: readonly Section[]): SetSection[] {
  return filled.flatMap(({ segment, name, flags }) => {
    if (flags & MachO.S_ATTR_DEBUG) return [];
    const type = flags & MachO.SECTION_TYPE;
    const isData = [MachO.S_REGULAR, MachO.S_COALESCED, MachO.S_INTERPOSING].includes(type) && !holdsCode(flags);
    return machOSetSection(segment, name, isData) ?? [];
  });
}

/** For a section of type `SHT_PROGBITS` or `SHT_NOBITS`. */
export function findElfSet(object: ElfObject, section: number): SetSection | undefined {
  const flags = object.sectionFlags(section);
  // A section that is linked to another describes that one, and goes where it goes.
  if (!(flags & Elf.SHF_ALLOC) || flags & (Elf.SHF_LINK_ORDER | Elf.SHF_TLS)) return undefined;
  const isData = object.type(section) === Elf.SHT_PROGBITS && !(flags & Elf.SHF_EXECINSTR);
  const isRetained = (flags & SHF_GNU_RETAIN) !== 0;
  for (const prefix of COMMON_PREFIXES) {
    if (object.nameStartsWith(section, prefix)) return isData && isRetained ? namedByHand(object, section) : undefined;
  }
  return object.size(section) > 0 ? elfSetSection(object.name(section), isData, isRetained) : undefined;
}

/** A linker script may gather `.rodata.commands`. The compiler's own `.rodata.version` is named after its variable. */
function namedByHand(object: ElfObject, section: number): SetSection | undefined {
  const { symbols } = object;
  const name = object.name(section);
  if (/^\.(?:rodata|data(?:\.rel)?(?:\.ro)?(?:\.local)?)$/.test(name)) return undefined;
  for (let i = 1; i < symbols.count; i++) {
    if (symbols.section(i) === section && name.endsWith(`.${symbols.name(i)}`)) return undefined;
  }
  return { name, evidence: Evidence.Strong };
}

export function findCoffSets(sections: CoffSections): SetSection[] {
  const isCandidate = (section: number): boolean =>
    !sections.isMetadata(section) && !COMMON_COFF_PREFIXES.some((prefix) => sections.nameStartsWith(section, prefix));
  return sections
    .where(isCandidate)
    .flatMap((section) => coffSetSection(sections.name(section), !sections.holdsCode(section)) ?? []);
}
