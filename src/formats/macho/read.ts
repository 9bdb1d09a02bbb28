import { ArweldError, malformed } from "../../messages/errors.js";
import { dataViewOf, NO_BYTES, readWord, truncated } from "../bytes.js";
import { Cursor } from "../cursor.js";
import * as C from "./constants.js";
import type { Cpu } from "./cpu.js";
import { readFixedName } from "./fixed-names.js";
import { effectivePlatform, LEGACY_PLATFORMS, type PlatformVersion } from "./platform.js";
import { RELOCATION_SIZE, RelocationTable } from "./relocations.js";
import { fullName, isZerofill, type SectionDescription } from "./section.js";
import { nlistSize, SymbolTable } from "./symbol-table.js";

export interface Section extends SectionDescription {
  /** Empty for a zerofill section. */
  readonly contents: Uint8Array;
  /** Where `contents` lie in the object. */
  readonly fileOffset: number;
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
  /** The whole file. */
  readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    readonly place: string,
  ) {
    this.view = dataViewOf(bytes);
    this.pointerSize = this.word(0) === C.MH_MAGIC_64 ? 8 : 4;
    if (bytes.length < C.structureSizes(this.pointerSize).header) throw truncated(place, "the Mach-O header");
    this.cpu = { type: this.word(4), subtype: this.word(8) };
    this.requireObject(this.word(12));
    this.subsectionsViaSymbols = (this.word(24) & C.MH_SUBSECTIONS_VIA_SYMBOLS) !== 0;
    this.symbols = new SymbolTable(this.view, 0, 0, NO_BYTES, this.pointerSize, place);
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
    const end = at + totalSize;
    if (!this.holds(at, totalSize)) throw truncated(this.place, "the list of load commands");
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
        const start = field(8);
        const count = field(12);
        if (!this.holds(start, count * nlistSize(this.pointerSize))) throw truncated(this.place, "the symbol table");
        const strings = this.table(field(16), field(20), "the string table");
        this.symbols = new SymbolTable(this.view, start, count, strings, this.pointerSize, this.place);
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
    for (let i = 0; i < count; i++) {
      this.sections.push(this.readSection(segmentStart + sizes.segment + i * sizes.section));
    }
  }

  private readSection(at: number): Section {
    const { view, pointerSize, place } = this;
    const name = readFixedName(view, at);
    const segment = readFixedName(view, at + 16);
    const address = readWord(view, at + 32, pointerSize, true);
    const size = readWord(view, at + 32 + pointerSize, pointerSize, true);
    const rest = at + 32 + 2 * pointerSize;
    const fileOffset = view.getUint32(rest, true);
    const alignmentLog2 = view.getUint32(rest + 4, true);
    const relocationOffset = view.getUint32(rest + 8, true);
    const relocationCount = view.getUint32(rest + 12, true);
    const flags = view.getUint32(rest + 16, true);
    const fileSize = isZerofill(flags) ? 0 : size;

    const what = (): string => `section ${fullName({ segment, name })}`;
    if (alignmentLog2 > MAX_ALIGNMENT_LOG2) throw malformed(place, `${what()} is aligned to 2^${alignmentLog2}`);
    if (!Number.isSafeInteger(address + size)) throw malformed(place, `${what()} has an impossible address or size`);
    if (!this.holds(fileOffset, fileSize)) throw truncated(place, what());
    if (!this.holds(relocationOffset, relocationCount * RELOCATION_SIZE)) {
      throw truncated(place, `the relocation table of ${what()}`);
    }
    const contents = fileSize === 0 ? NO_BYTES : this.bytes.subarray(fileOffset, fileOffset + fileSize);
    const relocations = new RelocationTable(view, relocationOffset, relocationCount);
    const alignment = (1 << alignmentLog2) >>> 0;
    return { segment, name, address, size, alignment, flags, contents, fileOffset, relocations };
  }

  private word(offset: number): number {
    return this.view.getUint32(offset, true);
  }

  /** An empty table may claim to be anywhere. */
  private holds(offset: number, size: number): boolean {
    return size === 0 || offset + size <= this.bytes.length;
  }

  private table(offset: number, size: number, what: string): Uint8Array {
    if (!this.holds(offset, size)) throw truncated(this.place, what);
    return size === 0 ? NO_BYTES : this.bytes.subarray(offset, offset + size);
  }
}
