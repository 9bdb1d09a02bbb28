// Reads an object's `__compact_unwind` and `__eh_frame` into records of one form. Each pointer becomes a section and an
// offset in this object, so that a record stays with this copy of a function even if another copy wins the name.
import { dataViewOf, readSignedWord, readWord } from "../../formats/bytes.js";
import { compactUnwindLayout } from "../../formats/macho/compact-unwind.js";
import { N_SECT, N_STAB, N_TYPE } from "../../formats/macho/constants.js";
import {
  type Cie,
  CIE_POINTER,
  FDE_FUNCTION,
  findLsdaField,
  forEachFrameRecord,
  readCie,
} from "../../formats/macho/eh-frame.js";
import { PersonalityFinder } from "../../formats/macho/personalities.js";
import type { MachOObject, Section } from "../../formats/macho/read.js";
import { RelocationCursor } from "../../formats/macho/relocation-cursor.js";
import { isExtern, isPcrel, RELOC_UNSIGNED, symbolnumOf, typeOf, widthOf } from "../../formats/macho/relocations.js";
import { fullName } from "../../formats/macho/section.js";
import { malformed, unsupported } from "../../messages/errors.js";
import { scratchInt32s } from "../../workers/scratch-memory.js";
import { NO_SYMBOL } from "./plan.js";
import type { SectionRule } from "./section-rules.js";

export interface Location {
  readonly section: number;
  readonly offset: number;
}

export interface UnwindRecord {
  /** Where the record lies in its unwind section. */
  readonly offset: number;
  readonly function: Location;
  /** The size of the code that it describes. */
  readonly length: number;
  /** The function's exception table (language-specific data area), if it has one. */
  readonly lsda?: Location;
}

export interface CompactRecord extends UnwindRecord {
  /** The personality routine's symbol, or `NO_SYMBOL`. */
  readonly personality: number;
}

export interface CieRecord extends Cie {
  readonly offset: number;
  readonly size: number;
  /** The second word of the personality's relocation, if `personalityField` is set. */
  readonly personalityInfo: number;
}

export interface FdeRecord extends UnwindRecord {
  readonly size: number;
  readonly cie: CieRecord;
  readonly lsdaField: number;
}

export interface UnwindRecords {
  readonly compact: readonly CompactRecord[];
  readonly fdes: readonly FdeRecord[];
}

export function readUnwindRecords(object: MachOObject, rules: readonly SectionRule[]): UnwindRecords {
  const reader = new UnwindReader(object, rules);
  const sectionWith = (role: SectionRule["role"]): Section | undefined => {
    const [section, second] = object.sections.filter((_, index) => rules[index].role === role);
    if (second !== undefined) throw unsupported(object.place, `an object with two ${fullName(second)} sections`);
    return section;
  };
  const [compact, frames] = [sectionWith("compact-unwind"), sectionWith("eh-frame")];
  return { compact: compact ? reader.readCompact(compact) : [], fdes: frames ? reader.readFrames(frames) : [] };
}

class UnwindReader {
  constructor(
    private readonly object: MachOObject,
    private readonly rules: readonly SectionRule[],
  ) {}

  readCompact(section: Section): CompactRecord[] {
    const { pointerSize, place } = this.object;
    const layout = compactUnwindLayout(pointerSize);
    if (section.size % layout.size !== 0) throw malformed(place, "__compact_unwind ends in the middle of a record");
    const count = section.size / layout.size;
    const functions = new Array<Location | undefined>(count);
    const lsdas = new Array<Location | undefined>(count);
    const personalities = scratchInt32s(count).fill(NO_SYMBOL);
    const finder = new PersonalityFinder(this.object);

    for (const cursor = new RelocationCursor(this.object, section); cursor.next();) {
      const record = Math.floor(cursor.offset / layout.size);
      const field = cursor.offset % layout.size;
      const isPointer =
        typeOf(cursor.info) === RELOC_UNSIGNED && widthOf(cursor.info) === pointerSize && !cursor.subtracts;
      if (isPointer && field === layout.function) functions[record] = this.pointerTarget(cursor);
      else if (isPointer && field === layout.lsda) lsdas[record] = this.pointerTarget(cursor);
      else if (isPointer && field === layout.personality)
        personalities[record] = finder.symbolOf(section, cursor.offset, cursor.info);
      else throw unsupported(place, cursor.describe());
    }

    const view = dataViewOf(section.contents);
    const records: CompactRecord[] = [];
    for (let i = 0; i < count; i++) {
      const offset = i * layout.size;
      const start = functions[i];
      const unresolved = (field: number, found: boolean): boolean =>
        !found && readWord(view, offset + field, pointerSize, true) !== 0;
      if (
        !start ||
        unresolved(layout.lsda, !!lsdas[i]) ||
        unresolved(layout.personality, personalities[i] !== NO_SYMBOL)
      ) {
        throw unsupported(
          place,
          `the compact unwind record at offset ${offset}, which has a pointer to no known place`,
        );
      }
      const length = view.getUint32(offset + layout.length, true);
      if (this.coversCode(start))
        records.push({ offset, function: start, length, lsda: lsdas[i], personality: personalities[i] });
    }
    return records;
  }

  readFrames(section: Section): FdeRecord[] {
    const { pointerSize, place } = this.object;
    const view = dataViewOf(section.contents);
    const { differences, gotEntries } = this.frameRelocations(section);
    const take = (map: Map<number, number>, offset: number): number | undefined => {
      const value = map.get(offset);
      map.delete(offset);
      return value;
    };
    // On x86_64 clang writes each pointer as a plain distance, with no relocation. On arm64, and after `ld -r`, a
    // SUBTRACTOR pair adds to it.
    const valueAt = (offset: number, width: number): number =>
      readSignedWord(view, offset, width, true) + (take(differences, offset) ?? 0);
    const cies = new Map<number, CieRecord>();
    const fdes: FdeRecord[] = [];

    forEachFrameRecord(section.contents, place, (offset, size) => {
      const cieDistance = valueAt(offset + CIE_POINTER, 4);
      if (cieDistance === 0) {
        const cie = readCie(section.contents, offset, size, pointerSize, place);
        const personalityInfo = cie.personalityField === 0 ? 0 : take(gotEntries, offset + cie.personalityField);
        if (personalityInfo === undefined) throw unsupported(place, "a CIE whose personality has no relocation");
        cies.set(offset, { ...cie, offset, size, personalityInfo });
        return;
      }
      const cie = cies.get(offset + CIE_POINTER - cieDistance);
      if (cie === undefined) throw malformed(place, `the FDE at __eh_frame+${offset} leads to no CIE`);
      const lsdaField = findLsdaField(section.contents, offset, size, cie, place);
      const lsdaDistance = lsdaField === 0 ? 0 : valueAt(offset + lsdaField, cie.lsdaWidth);
      const base = section.address + offset;
      const start = base + FDE_FUNCTION + valueAt(offset + FDE_FUNCTION, cie.functionWidth);
      const length = readWord(view, offset + FDE_FUNCTION + cie.functionWidth, cie.functionWidth, true);
      if (length === 0) return;
      const lsda = lsdaDistance === 0 ? undefined : this.locationOf(base + lsdaField + lsdaDistance);
      fdes.push({ offset, size, cie, lsdaField, function: this.locationOf(start), length, lsda });
    });

    // Reading a pointer takes its relocation out of these maps, so any that is left patches something else.
    for (const offset of [...differences.keys(), ...gotEntries.keys()]) {
      throw unsupported(place, `the relocation at __eh_frame+${offset}, which patches no pointer that it knows`);
    }
    return fdes;
  }

  /** By the offset of the field: what each SUBTRACTOR pair adds to it, and the second word of each GOT relocation. */
  private frameRelocations(section: Section): { differences: Map<number, number>; gotEntries: Map<number, number> } {
    const differences = new Map<number, number>();
    const gotEntries = new Map<number, number>();
    const addressOf = (info: number): number =>
      isExtern(info) ? this.object.symbols.value(this.definedSymbol(info)) : 0;
    for (const cursor = new RelocationCursor(this.object, section); cursor.next();) {
      if (cursor.subtracts) differences.set(cursor.offset, addressOf(cursor.info) - addressOf(cursor.prefix));
      else if (cursor.kind.role === "got" && isPcrel(cursor.info)) gotEntries.set(cursor.offset, cursor.info);
      else throw unsupported(this.object.place, cursor.describe());
    }
    return { differences, gotEntries };
  }

  private pointerTarget(cursor: RelocationCursor): Location {
    const { object } = this;
    if (!isExtern(cursor.info)) return this.checked(symbolnumOf(cursor.info) - 1, cursor.targetOffset());
    const symbol = this.definedSymbol(cursor.info);
    const section = object.sectionIndexOf(symbol);
    return this.checked(section, object.symbols.value(symbol) + cursor.field() - object.sections[section].address);
  }

  private definedSymbol(info: number): number {
    const { symbols, place } = this.object;
    const symbol = symbolnumOf(info);
    if ((symbols.type(symbol) & (N_STAB | N_TYPE)) === N_SECT) return symbol;
    throw unsupported(place, `unwind information for "${symbols.name(symbol)}", which another object defines`);
  }

  private locationOf(address: number): Location {
    const { sections } = this.object;
    const section = sections.findIndex(
      (candidate) => address >= candidate.address && address < candidate.address + candidate.size,
    );
    return this.checked(section, address - (sections[section]?.address ?? 0));
  }

  private checked(section: number, offset: number): Location {
    const { place, sections } = this.object;
    if (section < 0 || offset < 0 || offset > sections[section].size) {
      throw malformed(place, "its unwind information points outside its code and data");
    }
    if (this.rules[section].role !== "atoms") {
      throw unsupported(place, `unwind information that points into ${fullName(sections[section])}`);
    }
    return { section, offset };
  }

  /** A record for an empty function at the very end would describe the next object's first function. */
  private coversCode({ section, offset }: Location): boolean {
    return offset < this.object.sections[section].size;
  }
}
