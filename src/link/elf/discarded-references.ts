// Deals with relocations that refer into a discarded copy of a COMDAT group, or into dead code. Debug info and a few
// tables lie outside what they describe, so they are left with such references. From any other loaded section, one is
// an error.
import { writeWord } from "../../formats/bytes.js";
import { R_NONE, SHF_ALLOC, SHN_UNDEF } from "../../formats/elf/constants.js";
import { isDwarf } from "../../formats/elf/dwarf-sections.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { ArweldError } from "../../messages/errors.js";
import { addendField, patchedField, type Site } from "./relocation-site.js";

/** Tables that some compilers put outside a function's group. Their entries for a discarded copy are never read. */
const FUNCTION_TABLES = [".gcc_except_table", ".ARM.extab", ".toc\0"];
const RANGE_LISTS = [".debug_ranges\0", ".debug_loc\0", ".zdebug_ranges\0", ".zdebug_loc\0"];
const ADDRESS_RANGES = [".debug_aranges\0", ".zdebug_aranges\0"];
const NAME_INDEXES = [".debug_names\0", ".zdebug_names\0"];
/** In place of a unit's length, this says that the unit has 64-bit offsets. */
const DWARF64_ESCAPE = 0xffffffff;

/** Turns the entry at `at` into `R_NONE` and fills in its field here, so that the result is the same under every linker. */
export function clearRelocation(object: ElfObject, view: DataView, at: number, symbol: number, site: Site): void {
  const { section, format } = site;
  if (format.type(view, at) !== R_NONE) {
    if (isDwarf(object, section)) writeTombstone(object, view, at, site);
    else if (object.sectionFlags(section) & SHF_ALLOC && !isOneOf(FUNCTION_TABLES, object, section)) {
      throw discardedError(object, section, symbol);
    }
  }
  if (format.hasAddend) format.setAddend(view, at, 0);
  format.setSymbol(view, at, 0);
  format.setType(view, at, R_NONE);
}

/**
 * A tombstone is the value that tells a debugger to pass over an entry. It is 0, with these exceptions.
 *
 * In lists of ranges and locations a pair of zeros would end the list, so the range becomes 1 to 1. For the same reason
 * a length in `.debug_aranges`, which is relocated on machines that relax code, becomes 1. In a name index, offset 0
 * would be that of another unit, so a discarded type unit is at -1.
 */
function writeTombstone(object: ElfObject, view: DataView, at: number, site: Site): void {
  const { section, format, contents } = site;
  const { wordSize, littleEndian } = object.target;
  const isSecondOfPair = format.offset(view, at) % (2 * wordSize) === wordSize;
  if (isOneOf(RANGE_LISTS, object, section) || (isSecondOfPair && isOneOf(ADDRESS_RANGES, object, section))) {
    writeWord(contents, patchedField(object, view, at, site, wordSize), wordSize, 1, littleEndian);
  } else if (isOneOf(NAME_INDEXES, object, section)) {
    const width = site.size >= 4 && contents.getUint32(site.start) === DWARF64_ESCAPE ? 8 : 4;
    const field = patchedField(object, view, at, site, width);
    for (let byte = 0; byte < width; byte++) contents.setUint8(field + byte, 0xff);
  } else if (!format.hasAddend) {
    contents.setUint32(addendField(object, view, at, site), 0);
  }
}

function isOneOf(names: readonly string[], object: ElfObject, section: number): boolean {
  for (const name of names) if (object.nameStartsWith(section, name)) return true;
  return false;
}

function discardedError(object: ElfObject, section: number, symbol: number): ArweldError {
  const targetSection = object.symbols.section(symbol);
  const target = targetSection !== SHN_UNDEF ? object.name(targetSection) : `"${object.symbols.name(symbol)}"`;
  return new ArweldError("unsupported-input", {
    place: object.place,
    reason: `${object.name(section)} refers to ${target}, which is discarded, as a duplicate of another member's group is`,
    remedy:
      "A group may be reached only through its global symbols. Rebuild the member, or pass the library it was made from.",
  });
}
