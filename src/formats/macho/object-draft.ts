// An object that is being edited: its sections can be changed, renamed, moved and dropped, and so can its symbols.
//
// No section changes its address because another moves or goes. So no instruction, unwind record or debug entry needs to
// be understood, and an edit is the same for every processor. Until the draft is encoded, sections and symbols keep their
// old numbers, and new symbols get the next.
import { ArweldError, malformed } from "../../messages/errors.js";
import { alignUp } from "../align.js";
import { dataViewOf } from "../bytes.js";
import * as C from "./constants.js";
import { architectureName, CPU_TYPE_ARM, CPU_TYPE_I386 } from "./cpu.js";
import { DraftSymbols, DROPPED } from "./draft-symbols.js";
import type { MachOObject, Section } from "./read.js";
import { relocationKinds } from "./relocation-kinds.js";
import {
  againstSection,
  againstSymbol,
  isExtern,
  isScattered,
  RELOC_PAIR,
  RELOCATION_SIZE,
  RelocationTable,
  symbolnumOf,
  typeOf,
} from "./relocations.js";
import { fullName, isZerofill, type SectionDescription, type SectionHeader } from "./section.js";
import { encodeHeader, type FileRegion } from "./write-commands.js";

const TABLE_ALIGNMENT = 8;
/** Linkers copy a section out of the file, so its place there need not honour a larger alignment. */
const MAX_FILE_ALIGNMENT = 4096;
/** `INDIRECT_SYMBOL_LOCAL` and `INDIRECT_SYMBOL_ABS`: the entry names no symbol. */
const INDIRECT_WITHOUT_SYMBOL = 0xc0000000;

export class DraftSection {
  isDropped = false;
  private ownsContents = false;
  private ownRelocations: RelocationTable | undefined;

  constructor(
    /** What symbols and relocations call it. It counts from 1. */
    readonly number: number,
    public description: SectionDescription,
    public contents: Uint8Array,
    private readonly oldRelocations: RelocationTable,
  ) {}

  get relocations(): RelocationTable {
    return this.ownRelocations ?? this.oldRelocations;
  }

  /** The old object is shared with other threads, so the first edit makes a copy. */
  editContents(): DataView {
    if (!this.ownsContents) this.contents = new Uint8Array(this.contents);
    this.ownsContents = true;
    return dataViewOf(this.contents);
  }

  editRelocations(): RelocationTable {
    return (this.ownRelocations ??= this.oldRelocations.copy());
  }
}

export class ObjectDraft {
  /** By number, less 1. */
  readonly sections: DraftSection[];
  readonly symbols: DraftSymbols;
  linkerOptions: readonly (readonly string[])[];
  /** The symbols that stand in for others, in the indirect symbol table too. */
  private readonly substitutes = new Map<number, number>();
  /** The relocation type whose `r_symbolnum` names nothing, since it only carries more of its neighbour. */
  private readonly companionType: number;

  constructor(readonly object: MachOObject) {
    const { cpu, place, unknownCommands } = object;
    const kinds = relocationKinds(cpu);
    const isLegacy = cpu.type === CPU_TYPE_ARM || cpu.type === CPU_TYPE_I386;
    if (kinds.length === 0 && !isLegacy) throw unrenamable(place, `${architectureName(cpu)} objects`);
    if (unknownCommands.length > 0)
      throw unrenamable(place, `an object with load command 0x${unknownCommands[0].toString(16)}`);
    if (object.sections.length > C.MAX_SECT)
      throw unrenamable(place, `an object with ${object.sections.length} sections`);
    this.companionType = isLegacy ? RELOC_PAIR : kinds.findIndex(({ role }) => role === "addend");
    this.sections = object.sections.map((each, i) => new DraftSection(i + 1, each, each.contents, each.relocations));
    this.symbols = new DraftSymbols(object.symbols, object.pointerSize);
    this.linkerOptions = object.linkerOptions;
  }

  draftOf(section: Section): DraftSection {
    return this.sections[this.object.sections.indexOf(section)];
  }

  /** Gives a section another place and size. Its symbols go along; references by address are the caller's to shift. */
  moveSection(section: DraftSection, address: number, contents: Uint8Array): void {
    const { symbols } = this.object;
    const delta = address - section.description.address;
    for (let i = 0; i < symbols.count; i++) {
      if (symbols.sectionNumber(i) === section.number) this.symbols.setValue(i, symbols.value(i) + delta);
    }
    section.description = { ...section.description, address, size: contents.length };
    section.contents = contents;
  }

  /** The first address after all sections. */
  get end(): number {
    return Math.max(0, ...this.sections.map(({ description: { address, size } }) => address + size));
  }

  /** Whether an old section defines a global, or a section that is not among `others` refers to it. */
  isInUse({ number }: DraftSection, others: (section: SectionDescription) => boolean): boolean {
    const { symbols, sections } = this.object;
    const liesThere = (i: number): boolean =>
      i < symbols.count &&
      (symbols.type(i) & (C.N_STAB | C.N_TYPE)) === C.N_SECT &&
      symbols.sectionNumber(i) === number;
    for (let i = 0; i < symbols.count; i++) if (symbols.type(i) & C.N_EXT && liesThere(i)) return true;
    for (const { relocations } of sections.filter((section) => !others(section))) {
      for (let i = 0; i < relocations.count; i++) {
        const info = relocations.info(i);
        if (!this.namesTarget(relocations, i)) continue;
        if (isExtern(info) ? liesThere(symbolnumOf(info)) : symbolnumOf(info) === number) return true;
      }
    }
    return false;
  }

  /** Makes the relocations of the sections that `applies` to name other symbols, except where they subtract one. */
  substitute(substitutes: ReadonlyMap<number, number>, applies: (section: SectionDescription) => boolean): void {
    const kinds = relocationKinds(this.object.cpu);
    for (const section of this.sections.filter(({ description }) => applies(description))) {
      for (let i = 0; i < section.relocations.count; i++) {
        const info = section.relocations.info(i);
        if (!this.namesTarget(section.relocations, i) || !isExtern(info)) continue;
        const symbol = kinds.at(typeOf(info))?.role === "subtractor" ? undefined : substitutes.get(symbolnumOf(info));
        if (symbol !== undefined) section.editRelocations().setInfo(i, againstSymbol(info, symbol));
      }
    }
    for (const [old, symbol] of substitutes) this.substitutes.set(old, symbol);
  }

  /** The new object, in parts. The sections that did not change are views of the old one. */
  encode(): Uint8Array[] {
    const { object } = this;
    // lld finds the section of an address by binary search.
    const sections = this.sections
      .filter(({ isDropped }) => !isDropped)
      .sort((a, b) => a.description.address - b.description.address);
    const sectionNumbers = new Int32Array(this.sections.length + 1).fill(DROPPED, 1);
    sections.forEach(({ number }, i) => (sectionNumbers[number] = i + 1));
    const { records, strings, counts, newIndexes } = this.symbols.encode(sectionNumbers);

    const body = new FileBody();
    const contents = sections.map((each) =>
      body.add(each.contents, Math.min(each.description.alignment, MAX_FILE_ALIGNMENT)),
    );
    const relocations = body.add(this.encodeRelocations(sections, sectionNumbers, newIndexes), TABLE_ALIGNMENT);
    const [dataInCode, hints, indirectSymbols, symbols, names] = [
      object.dataInCode,
      object.optimizationHints,
      this.encodeIndirectSymbols(newIndexes),
      records,
      strings,
    ].map((table) => body.add(table, TABLE_ALIGNMENT));

    const headerFor = (start: number): Uint8Array => {
      const placed = ({ offset, size }: FileRegion): FileRegion => ({ offset: start + offset, size });
      let nextRelocation = start + relocations.offset;
      const headers = sections.map(({ description, relocations: { count } }, i): SectionHeader => {
        const relocationOffset = count === 0 ? 0 : nextRelocation;
        nextRelocation += count * RELOCATION_SIZE;
        const fileOffset = isZerofill(description.flags) ? 0 : start + contents[i].offset;
        return { ...description, fileOffset, relocationOffset, relocationCount: count };
      });
      return encodeHeader({
        cpu: object.cpu,
        pointerSize: object.pointerSize,
        subsectionsViaSymbols: object.subsectionsViaSymbols,
        sections: headers,
        contentsOffset: start,
        platforms: object.platforms,
        linkerOptions: this.linkerOptions,
        dataInCode: placed(dataInCode),
        optimizationHints: placed(hints),
        indirectSymbols: placed(indirectSymbols),
        symbolsOffset: start + symbols.offset,
        symbolCounts: counts,
        strings: placed(names),
      });
    };
    // The header states offsets, which depend on its size. That is learned from a trial header.
    return [headerFor(headerFor(0).length), ...body.parts];
  }

  /** Whether the entry's `r_symbolnum` is a symbol's index or a section's number. */
  private namesTarget(table: RelocationTable, i: number): boolean {
    return !isScattered(table.address(i)) && typeOf(table.info(i)) !== this.companionType;
  }

  private encodeRelocations(
    sections: readonly DraftSection[],
    sectionNumbers: Int32Array,
    newIndexes: Int32Array,
  ): Uint8Array {
    const total = sections.reduce((sum, { relocations }) => sum + relocations.count, 0);
    const bytes = new Uint8Array(total * RELOCATION_SIZE);
    const output = new RelocationTable(dataViewOf(bytes), 0, total);
    let entry = 0;
    for (const { relocations, description } of sections) {
      for (let i = 0; i < relocations.count; i++, entry++) {
        let info = relocations.info(i);
        if (this.namesTarget(relocations, i)) {
          const numbers = isExtern(info) ? newIndexes : sectionNumbers;
          const target = this.renumber(symbolnumOf(info), numbers, description);
          info = isExtern(info) ? againstSymbol(info, target) : againstSection(info, target);
        }
        output.setAddress(entry, relocations.address(i));
        output.setInfo(entry, info);
      }
    }
    return bytes;
  }

  /** 32-bit code has its own stubs and pointers to imports, and this table says whose each is. */
  private encodeIndirectSymbols(newIndexes: Int32Array): Uint8Array {
    const bytes = new Uint8Array(this.object.indirectSymbols);
    const view = dataViewOf(bytes);
    for (let at = 0; at < bytes.length; at += C.INDIRECT_SYMBOL_SIZE) {
      const symbol = view.getUint32(at, true);
      if (symbol & INDIRECT_WITHOUT_SYMBOL) continue;
      view.setUint32(at, this.renumber(this.substitutes.get(symbol) ?? symbol, newIndexes, undefined), true);
    }
    return bytes;
  }

  private renumber(old: number, numbers: Int32Array, from: SectionDescription | undefined): number {
    if (old < numbers.length && numbers[old] !== DROPPED) return numbers[old];
    const { place } = this.object;
    const where = from === undefined ? "the indirect symbol table" : `section ${fullName(from)}`;
    if (old >= numbers.length) throw malformed(place, `${where} refers to a symbol or section that does not exist`);
    throw unrenamable(place, `an object in which ${where} refers to bitcode or debug info that is left out`);
  }
}

function unrenamable(place: string, what: string): ArweldError {
  return new ArweldError("unsupported-input", {
    place,
    reason: `arweld cannot rename the symbols of ${what}`,
    remedy: "Leave the member out with --exclude, or its architecture with --arch.",
  });
}

/** What follows the load commands. Views that lay one after another in the old object become one part. */
class FileBody {
  readonly parts: Uint8Array[] = [];
  private size = 0;

  add(bytes: Uint8Array, alignment: number): FileRegion {
    if (bytes.length === 0) return { offset: this.size, size: 0 };
    const offset = alignUp(this.size, alignment);
    const padding = offset - this.size;
    const last = this.parts.at(-1);
    if (last?.buffer === bytes.buffer && last.byteOffset + last.length + padding === bytes.byteOffset) {
      this.parts[this.parts.length - 1] = new Uint8Array(
        last.buffer,
        last.byteOffset,
        last.length + padding + bytes.length,
      );
    } else {
      if (padding > 0) this.parts.push(new Uint8Array(padding));
      this.parts.push(bytes);
    }
    this.size = offset + bytes.length;
    return { offset, size: bytes.length };
  }
}
