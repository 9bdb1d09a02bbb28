// Writes a copy of an object in which names and symbols differ, and some sections are replaced or gone. Every symbol keeps
// its index, so relocations and all other tables are copied unread, and the copy is right for any processor.
import { malformed } from "../../messages/errors.js";
import { alignUp } from "../align.js";
import { copyBytes, dataViewOf, writeWord } from "../bytes.js";
import * as C from "./constants.js";
import { layoutsFor } from "./layouts.js";
import type { ElfObject } from "./read.js";
import { StringEditor } from "./string-editor.js";
import { SymbolWriter } from "./symbol-table.js";
import { setSectionTable } from "./write-headers.js";

/** No reader needs more of a section's place in the file. Its alignment in memory is in its header. */
const MAX_FILE_ALIGNMENT = 16;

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

  /** `allocate` returns zeroed memory. */
  write(allocate: (size: number) => Uint8Array): Uint8Array {
    const { object, dropped } = this;
    const numbers = new Int32Array(object.sectionCount);
    let count = 1;
    for (let section = 1; section < object.sectionCount; section++) if (!dropped[section]) numbers[section] = count++;
    this.finishNames();
    if (count < object.sectionCount) this.renumber(numbers);

    const { target } = object;
    const { ehdr, shdr } = layoutsFor(target.wordSize);
    const { offsets, sizes, end } = this.layOut(ehdr.size);
    const headersStart = alignUp(end, target.wordSize);
    const bytes = allocate(headersStart + count * shdr.size);
    const view = dataViewOf(bytes);
    copyBytes(object.bytes, 0, ehdr.size, bytes, 0);
    for (let section = 1; section < object.sectionCount; section++) {
      if (dropped[section]) continue;
      const at = headersStart + numbers[section] * shdr.size;
      const contents = this.replaced.get(section);
      if (contents !== undefined) bytes.set(contents, offsets[section]);
      else copyBytes(object.bytes, object.offset(section), sizes[section], bytes, offsets[section]);

      copyBytes(object.bytes, object.headersStart + section * shdr.size, shdr.size, bytes, at);
      view.setUint32(at + shdr.sh_name, this.sectionNames[section], target.littleEndian);
      writeWord(view, at + shdr.sh_offset, target.wordSize, offsets[section], target.littleEndian);
      if (contents !== undefined)
        writeWord(view, at + shdr.sh_size, target.wordSize, contents.length, target.littleEndian);
      if (count === object.sectionCount) continue;
      view.setUint32(at + shdr.sh_link, numbers[object.link(section)], target.littleEndian);
      if (object.appliesToSection(section)) {
        view.setUint32(at + shdr.sh_info, numbers[object.relocatedSection(section)], target.littleEndian);
      }
    }
    const table = {
      headersOffset: headersStart,
      sectionCount: count,
      sectionNamesIndex: numbers[object.sectionNamesSection],
    };
    setSectionTable(view, dataViewOf(bytes.subarray(headersStart)), target, table);
    return bytes;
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
    this.dropped.forEach((isDropped, section) => isDropped && (sectionNames[section] = 0));
    const isOneTable = sectionStrings === symbolStrings;
    this.replace(
      object.sectionNamesSection,
      sectionStrings.finish(isOneTable ? [sectionNames, symbolNames] : [sectionNames]),
    );
    if (!isOneTable) this.replace(this.symbolNamesSection, symbolStrings.finish([symbolNames]));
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

  private layOut(start: number): { offsets: Float64Array; sizes: Float64Array; end: number } {
    const { object } = this;
    const offsets = new Float64Array(object.sectionCount);
    const sizes = new Float64Array(object.sectionCount);
    let end = start;
    let copied = 0;
    for (let section = 1; section < object.sectionCount; section++) {
      if (this.dropped[section]) continue;
      offsets[section] = alignUp(end, Math.min(object.alignment(section), MAX_FILE_ALIGNMENT));
      copied += object.fileSize(section);
      sizes[section] = this.replaced.get(section)?.length ?? object.fileSize(section);
      end = offsets[section] + sizes[section];
    }
    if (copied > object.bytes.length) throw malformed(object.place, "its sections overlap");
    return { offsets, sizes, end };
  }
}
