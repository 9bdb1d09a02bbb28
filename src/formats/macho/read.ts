import { ArweldError, malformed } from "../../errors.js";
import { bufferOf, checkedView, dataViewOf, NO_BYTES, readWord } from "../bytes.js";
import { Cursor } from "../cursor.js";
import * as C from "./constants.js";
import type { Cpu } from "./cpu.js";
import { effectivePlatform, LEGACY_PLATFORMS, type PlatformVersion } from "./platform.js";
import { RELOCATION_SIZE, RelocationTable } from "./relocations.js";
import { fullName, isZerofill, type SectionDescription } from "./section.js";
import { nlistSize, SymbolTable } from "./symbol-table.js";

export interface Section extends SectionDescription {
  /** Empty for a zerofill section. */
  readonly contents: Uint8Array;
  readonly relocations: RelocationTable;
}

const FILE_TYPE_NAMES = new Map([
  [2, "an executable"],
  [6, "a dynamic library"],
  [8, "a bundle"],
  [9, "a dynamic library's stub"],
  [10, "a dSYM file"],
]);
const MAX_ALIGNMENT_LOG2 = 31;

/** An `MH_OBJECT` file whose tables are known to lie inside it. */
export class MachOObject {
  readonly pointerSize: 4 | 8;
  readonly cpu: Cpu;
  readonly subsectionsViaSymbols: boolean;
  readonly sections: Section[] = [];
  readonly platforms: PlatformVersion[] = [];
  /** One character a byte. */
  readonly linkerOptions: string[][] = [];
  readonly unknownCommands: number[] = [];
  symbols: SymbolTable;
  dataInCode = NO_BYTES;
  optimizationHints = NO_BYTES;
  private readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    readonly place: string,
  ) {
    this.view = dataViewOf(bytes);
    this.pointerSize = this.word(0) === C.MH_MAGIC_64 ? 8 : 4;
    this.table(0, C.structureSizes(this.pointerSize).header, "the Mach-O header");
    this.cpu = { type: this.word(4), subtype: this.word(8) };
    this.requireObject(this.word(12));
    this.subsectionsViaSymbols = (this.word(24) & C.MH_SUBSECTIONS_VIA_SYMBOLS) !== 0;
    this.symbols = new SymbolTable(NO_BYTES, NO_BYTES, this.pointerSize, place);
    this.readCommands(this.word(16), this.word(20));
  }

  /** The index in `sections` of the section that holds an `N_SECT` symbol. */
  sectionIndexOf(symbol: number): number {
    const index = this.symbols.sectionNumber(symbol) - 1;
    if (index < 0 || index >= this.sections.length) {
      throw malformed(this.place, `"${this.symbols.name(symbol)}" lies in section ${index + 1}, which does not exist`);
    }
    return index;
  }

  private requireObject(fileType: number): void {
    if (fileType === C.MH_OBJECT) return;
    throw new ArweldError("not-a-library", {
      place: this.place,
      reason: `this is ${FILE_TYPE_NAMES.get(fileType) ?? `a Mach-O file of type ${fileType}`}, not an object`,
      remedy: "Only static libraries and objects can be merged: pass the library's static build.",
    });
  }

  private readCommands(count: number, totalSize: number): void {
    let at = C.structureSizes(this.pointerSize).header;
    const end = at + this.table(at, totalSize, "the list of load commands").length;
    for (let i = 0; i < count; i++) {
      const size = at + 8 <= end ? this.word(at + 4) : 0;
      if (size < 8 || at + size > end) throw malformed(this.place, `load command ${i} has an impossible size`);
      this.readCommand(this.word(at), at, size);
      at += size;
    }
  }

  private readCommand(command: number, at: number, size: number): void {
    const field = (offset: number): number => {
      if (offset + 4 > size) throw malformed(this.place, `load command 0x${command.toString(16)} is cut short`);
      return this.word(at + offset);
    };
    const legacyPlatform = LEGACY_PLATFORMS.get(command);
    if (legacyPlatform !== undefined) {
      const platform = effectivePlatform(legacyPlatform, this.cpu);
      this.platforms.push({ platform, minimumOs: field(8), sdk: field(12), legacyCommand: command });
      return;
    }
    switch (command) {
      case this.pointerSize === 8 ? C.LC_SEGMENT_64 : C.LC_SEGMENT:
        return this.readSections(at, size, field(C.structureSizes(this.pointerSize).segment - 8));
      case C.LC_SYMTAB: {
        const records = this.table(field(8), field(12) * nlistSize(this.pointerSize), "the symbol table");
        const strings = this.table(field(16), field(20), "the string table");
        this.symbols = new SymbolTable(records, strings, this.pointerSize, this.place);
        return;
      }
      case C.LC_BUILD_VERSION:
        this.platforms.push({ platform: effectivePlatform(field(8), this.cpu), minimumOs: field(12), sdk: field(16) });
        return;
      case C.LC_LINKER_OPTION: {
        const cursor = new Cursor(this.bytes, this.place, "LC_LINKER_OPTION", at + 12, at + size);
        const option: string[] = [];
        for (let left = field(8); left > 0; left--) option.push(cursor.cString());
        this.linkerOptions.push(option);
        return;
      }
      case C.LC_DATA_IN_CODE:
        this.dataInCode = this.table(field(8), field(12), "the data-in-code table");
        return;
      case C.LC_LINKER_OPTIMIZATION_HINT:
        this.optimizationHints = this.table(field(8), field(12), "the table of optimization hints");
        return;
      // These hold nothing that the other commands do not, or nothing that a linker reads from an object.
      case C.LC_DYSYMTAB:
      case C.LC_UUID:
      case C.LC_SOURCE_VERSION:
      case C.LC_FUNCTION_STARTS:
        return;
      default:
        this.unknownCommands.push(command);
    }
  }

  private readSections(segmentStart: number, commandSize: number, count: number): void {
    const sizes = C.structureSizes(this.pointerSize);
    if (sizes.segment + count * sizes.section > commandSize) {
      throw malformed(this.place, `the segment command is too small for its ${count} sections`);
    }
    const text = bufferOf(this.bytes);
    for (let i = 0; i < count; i++) {
      this.sections.push(this.readSection(text, segmentStart + sizes.segment + i * sizes.section));
    }
  }

  private readSection(text: Buffer, at: number): Section {
    const name = fixedName(text, at);
    const segment = fixedName(text, at + 16);
    const address = readWord(this.view, at + 32, this.pointerSize, true);
    const size = readWord(this.view, at + 32 + this.pointerSize, this.pointerSize, true);
    const rest = at + 32 + 2 * this.pointerSize;
    const alignmentLog2 = this.word(rest + 4);
    const flags = this.word(rest + 16);
    const what = `section ${fullName({ segment, name })}`;
    if (alignmentLog2 > MAX_ALIGNMENT_LOG2) throw malformed(this.place, `${what} is aligned to 2^${alignmentLog2}`);
    if (!Number.isSafeInteger(address + size)) throw malformed(this.place, `${what} has an impossible address or size`);
    const contents = isZerofill(flags) ? NO_BYTES : this.table(this.word(rest), size, what);
    const relocationsSize = this.word(rest + 12) * RELOCATION_SIZE;
    const relocations = this.table(this.word(rest + 8), relocationsSize, `the relocation table of ${what}`);
    const alignment = 2 ** alignmentLog2;
    return { segment, name, address, size, alignment, flags, contents, relocations: new RelocationTable(relocations) };
  }

  private word(offset: number): number {
    return this.view.getUint32(offset, true);
  }

  private table(offset: number, size: number, what: string): Uint8Array {
    return size === 0 ? NO_BYTES : checkedView(this.bytes, offset, size, this.place, what);
  }
}

/** A name of 16 bytes has no NUL. */
function fixedName(text: Buffer, start: number): string {
  let end = start;
  while (end < start + 16 && text[end] !== 0) end++;
  return text.toString("latin1", start, end);
}
