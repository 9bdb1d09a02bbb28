// Reads an object's debug sections and their relocations, and checks that they can be merged.
import { addToWord, dataViewOf, NO_BYTES } from "../../../formats/bytes.js";
import { DW_AT, DWARF_SECTIONS, type DwarfSectionName } from "../../../formats/dwarf/constants.js";
import { DwarfReader, unsupportedDwarf } from "../../../formats/dwarf/reader.js";
import { readUnits, type Unit } from "../../../formats/dwarf/units.js";
import { N_SECT, N_STAB, N_TYPE } from "../../../formats/macho/constants.js";
import { DWARF_SEGMENT, dwarfNameOf, holdsUnreadDwarf, machONameOf } from "../../../formats/macho/dwarf-sections.js";
import type { MachOObject, Section } from "../../../formats/macho/read.js";
import { RelocationCursor } from "../../../formats/macho/relocation-cursor.js";
import {
  againstSection,
  isExtern,
  RELOC_UNSIGNED,
  symbolnumOf,
  typeOf,
  widthOf,
} from "../../../formats/macho/relocations.js";
import { fullName } from "../../../formats/macho/section.js";
import type { SharedArena } from "../../../workers/shared-memory.js";

export interface InputDwarfSection {
  /** Empty if the object has no such section. */
  readonly reader: DwarfReader;
  /** The fields that hold addresses, ascending, and the second word of each one's relocation. */
  readonly addressFields: readonly number[];
  readonly relocationInfos: readonly number[];
}

export interface InputDwarf {
  readonly sections: Readonly<Record<DwarfSectionName, InputDwarfSection>>;
  readonly units: readonly Unit[];
}

/** Undefined for an object without units: nothing would lead a reader to its other debug sections. */
export function readDwarf(object: MachOObject, arena: SharedArena): InputDwarf | undefined {
  const present = object.sections.filter(({ segment, size }) => segment === DWARF_SEGMENT && size > 0);
  if (present.length === 0) return undefined;
  const found = new Map<DwarfSectionName, Section>();
  for (const section of present) {
    if (holdsUnreadDwarf(section.name)) throw unsupportedDwarf(object.place, `the section ${fullName(section)}`);
    const name = dwarfNameOf(section.name);
    if (name === undefined) continue;
    if (found.has(name)) throw unsupportedDwarf(object.place, `two ${fullName(section)} sections`);
    found.set(name, section);
  }
  if (!found.has("info")) return undefined;
  const entries = DWARF_SECTIONS.map((name) => [name, readSection(object, name, found.get(name), arena)]);
  const sections = Object.fromEntries(entries) as InputDwarf["sections"];
  // Without its terminator, the last string or list would run on into the next object's bytes.
  for (const { reader } of [sections.str, sections.line_str, sections.macinfo]) {
    if ((reader.contents.at(-1) ?? 0) !== 0) throw reader.malformed("does not end with a zero");
  }
  return { sections, units: readUnits(sections.info.reader, sections.abbrev.reader) };
}

/**
 * Whether the debug info's addresses can be made to follow its code. NASM writes them without relocations, and in the
 * merged object they would then name some other member's code.
 */
export function hasUsableAddresses({ sections, units }: InputDwarf): boolean {
  const isRelocated = sections.info.addressFields.length > 0 || sections.addr.addressFields.length > 0;
  return isRelocated || !units.some(({ attributes }) => attributes.has(DW_AT.high_pc));
}

export function sharedCopy(bytes: Uint8Array, arena: SharedArena): Uint8Array {
  const copy = arena.bytes(bytes.length);
  copy.set(bytes);
  return copy;
}

/**
 * Reads one section. A relocation that names one of the object's own symbols becomes section-based, as compilers write
 * it, because debug info describes this object's copy even if another definition wins the name.
 */
function readSection(
  object: MachOObject,
  name: DwarfSectionName,
  section: Section | undefined,
  arena: SharedArena,
): InputDwarfSection {
  let contents = section?.contents ?? NO_BYTES;
  const addressFields: number[] = [];
  const relocationInfos: number[] = [];
  for (const cursor = section && new RelocationCursor(object, section); cursor?.next();) {
    let { info } = cursor;
    if (cursor.subtracts || typeOf(info) !== RELOC_UNSIGNED || addressFields.at(-1) === cursor.offset) {
      throw unsupportedDwarf(object.place, cursor.describe());
    }
    const symbol = symbolnumOf(info);
    if (isExtern(info) && (object.symbols.type(symbol) & (N_STAB | N_TYPE)) === N_SECT) {
      if (contents === section?.contents) contents = sharedCopy(contents, arena);
      addToWord(dataViewOf(contents), cursor.offset, widthOf(info), object.symbols.value(symbol), true);
      info = againstSection(info, object.sectionIndexOf(symbol) + 1);
    }
    if (!isExtern(info) && object.sections[symbolnumOf(info) - 1].segment === DWARF_SEGMENT) {
      throw unsupportedDwarf(object.place, `${cursor.describe()}, which refers to a debug section by address`);
    }
    addressFields.push(cursor.offset);
    relocationInfos.push(info);
  }
  return {
    reader: new DwarfReader(contents, object.place, machONameOf(name), object.pointerSize),
    addressFields: addressFields.reverse(),
    relocationInfos: relocationInfos.reverse(),
  };
}
