// Writes a copy of an object in which names and symbols differ, and some sections are replaced or gone. Every symbol keeps
// its index, so relocations and all other tables are copied unread, and the copy is right for any processor.
import { malformed } from "../../messages/errors.js";
import { alignUp } from "../align.js";
import { copyBytes, dataViewOf, writeWord } from "../bytes.js";
import * as C from "./constants.js";
import { FILE_ALIGNMENT, FileRuns, type Range } from "./file-runs.js";
import { layoutsFor } from "./layouts.js";
import type { ElfObject } from "./read.js";
import { StringEditor } from "./string-editor.js";
import { SymbolWriter } from "./symbol-table.js";
import { setSectionTable } from "./write-headers.js";

export class ElfEditor {
  /** By section and by symbol. Each is a name of the editor beside it. */
  readonly sectionNames: Int32Array;
  readonly sectionStrings: StringEditor;
  readonly symbolNames: Int32Array;
  readonly symbolStrings: StringEditor;
  /** It writes to a copy of the table. Sections have their old numbers there. */
  readonly symbols: SymbolWriter;
  /** By section: set to 1 to leave it out. No symbol may be left in it. */
  readonly dropped: Uint8Array;
  /** Sections to give another type. */
  readonly retyped = new Map<number, number>();
  private readonly replaced = new Map<number, Uint8Array>();

  constructor(readonly object: ElfObject) {
    const { sectionCount, symbols, symbolTableSection, extendedIndexSection } = object;
    this.dropped = new Uint8Array(sectionCount);
    this.sectionNames = new Int32Array(sectionCount);
    for (let section = 1; section < sectionCount; section++) this.sectionNames[section] = object.nameOffset(section);
    this.symbolNames = new Int32Array(symbols.count);
    for (let symbol = 1; symbol < symbols.count; symbol++) this.symbolNames[symbol] = symbols.nameOffset(symbol);

    this.sectionStrings = new StringEditor(object.sectionNames);
    // clang keeps both kinds of name in one table.
    const isOneTable = this.symbolNamesSection === object.sectionNamesSection;
    this.symbolStrings = isOneTable ? this.sectionStrings : new StringEditor(symbols.strings);
    this.symbols = new SymbolWriter(this.copyOf(symbolTableSection), this.copyOf(extendedIndexSection), object.target);
  }

  replace(section: number, contents: Uint8Array): void {
    if (section !== 0) this.replaced.set(section, contents);
  }

  /**
   * Returns the new file in pieces: its header, views of the sections that are unchanged, and then the replaced sections
   * and the section headers. `allocate` returns zeroed memory.
   */
  write(allocate: (size: number) => Uint8Array): Uint8Array[] {
    const { object, dropped } = this;
    const numbers = new Int32Array(object.sectionCount);
    let count = 1;
    for (let section = 1; section < object.sectionCount; section++) if (!dropped[section]) numbers[section] = count++;
    this.finishNames();
    if (count < object.sectionCount) this.renumber(numbers);

    const { target } = object;
    const { wordSize, littleEndian } = target;
    const { ehdr, shdr } = layoutsFor(wordSize);
    const runs = new FileRuns(object.bytes, ehdr.size, this.cuts());
    const { offsets, end } = this.layOut(runs);
    const headersOffset = alignUp(end, wordSize);
    const tail = allocate(headersOffset - runs.end + count * shdr.size);
    for (const [section, contents] of this.replaced)
      if (!dropped[section]) tail.set(contents, offsets[section] - runs.end);

    const headers = tail.subarray(headersOffset - runs.end);
    const view = dataViewOf(headers);
    const isRenumbered = count < object.sectionCount;
    // Unless sections go, the old table is copied at once. Its first entry is written afresh.
    if (!isRenumbered)
      copyBytes(object.bytes, object.headersStart + shdr.size, headers.length - shdr.size, headers, shdr.size);
    for (let section = 1; section < object.sectionCount; section++) {
      if (dropped[section]) continue;
      const at = numbers[section] * shdr.size;
      if (isRenumbered) {
        copyBytes(object.bytes, object.headersStart + section * shdr.size, shdr.size, headers, at);
        view.setUint32(at + shdr.sh_link, numbers[object.link(section)], littleEndian);
        if (object.appliesToSection(section)) {
          view.setUint32(at + shdr.sh_info, numbers[object.relocatedSection(section)], littleEndian);
        }
      }
      view.setUint32(at + shdr.sh_name, this.sectionNames[section], littleEndian);
      writeWord(view, at + shdr.sh_offset, wordSize, offsets[section], littleEndian);
    }
    for (const [section, { length }] of this.replaced) {
      if (!dropped[section])
        writeWord(view, numbers[section] * shdr.size + shdr.sh_size, wordSize, length, littleEndian);
    }
    for (const [section, type] of this.retyped) {
      if (!dropped[section]) view.setUint32(numbers[section] * shdr.size + shdr.sh_type, type, littleEndian);
    }

    const header = allocate(ehdr.size);
    copyBytes(object.bytes, 0, ehdr.size, header, 0);
    const sectionNamesIndex = numbers[object.sectionNamesSection];
    setSectionTable(dataViewOf(header), view, target, { headersOffset, sectionCount: count, sectionNamesIndex });
    return [header, ...runs.pieces, tail];
  }

  private get symbolNamesSection(): number {
    const { object } = this;
    return object.symbolTableSection === 0 ? 0 : object.link(object.symbolTableSection);
  }

  private copyOf(section: number): Uint8Array {
    const copy = new Uint8Array(this.object.contents(section));
    this.replace(section, copy);
    return copy;
  }

  private finishNames(): void {
    const { object, sectionNames, sectionStrings, symbolNames, symbolStrings } = this;
    const dropsSections = this.dropped.includes(1);
    if (dropsSections) this.dropped.forEach((isDropped, section) => isDropped && (sectionNames[section] = 0));
    if (sectionStrings === symbolStrings) {
      this.replace(object.sectionNamesSection, sectionStrings.finish([sectionNames, symbolNames]));
    } else {
      if (dropsSections || sectionStrings.hasAdded)
        this.replace(object.sectionNamesSection, sectionStrings.finish([sectionNames]));
      this.replace(this.symbolNamesSection, symbolStrings.finish([symbolNames]));
    }
    for (let symbol = 1; symbol < symbolNames.length; symbol++) this.symbols.setName(symbol, symbolNames[symbol]);
  }

  private renumber(numbers: Int32Array): void {
    const { object, dropped } = this;
    const { littleEndian } = object.target;
    const edited = object.symbols.withRecords(
      this.replaced.get(object.symbolTableSection),
      this.replaced.get(object.extendedIndexSection),
    );
    for (let symbol = 1; symbol < edited.count; symbol++) {
      const section = edited.section(symbol);
      if (section !== C.SHN_UNDEF) this.symbols.setSection(symbol, numbers[section]);
    }
    for (let group = 1; group < object.sectionCount; group++) {
      if (dropped[group] || object.type(group) !== C.SHT_GROUP) continue;
      const contents = new Uint8Array(object.contents(group));
      const view = dataViewOf(contents);
      let at = C.GROUP_WORD_SIZE;
      for (let i = 0; i < object.groupSize(group); i++) {
        const member = object.groupMember(group, i);
        if (dropped[member]) continue;
        view.setUint32(at, numbers[member], littleEndian);
        at += C.GROUP_WORD_SIZE;
      }
      this.replace(group, contents.subarray(0, at));
    }
  }

  /** The parts of the old file that the new one lacks. */
  private cuts(): Range[] {
    const { object, dropped } = this;
    const sections = [...this.replaced.keys()];
    for (let section = dropped.indexOf(1); section >= 0; section = dropped.indexOf(1, section + 1))
      sections.push(section);
    const headersEnd = object.headersStart + object.sectionCount * layoutsFor(object.target.wordSize).shdr.size;
    return sections
      .filter((section) => object.fileSize(section) > 0)
      .map((section): Range => [object.offset(section), object.offset(section) + object.size(section)])
      .concat([[object.headersStart, headersEnd]]);
  }

  /** By section: where it starts in the new file. The replaced ones follow the runs. */
  private layOut(runs: FileRuns): { offsets: Float64Array; end: number } {
    const { object, dropped } = this;
    const offsets = new Float64Array(object.sectionCount);
    let { end } = runs;
    for (const [section, { length }] of this.replaced) {
      if (dropped[section]) continue;
      offsets[section] = alignUp(end, Math.min(object.alignment(section), FILE_ALIGNMENT));
      end = offsets[section] + length;
    }
    for (let section = 1; section < object.sectionCount; section++) {
      if (dropped[section] || offsets[section] !== 0) continue;
      const size = object.fileSize(section);
      const offset = runs.newOffset(object.offset(section), size);
      if (offset === undefined && size > 0) throw malformed(object.place, "its sections overlap");
      // A section that has no bytes may be said to lie anywhere.
      offsets[section] = offset ?? layoutsFor(object.target.wordSize).ehdr.size;
    }
    return { offsets, end };
  }
}
