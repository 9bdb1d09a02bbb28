// Reads a relocatable Mach-O object: its sections, its symbols, and the load commands that a linker needs.
import { malformed } from "../../messages/errors.js";
import { NO_BYTES, truncated } from "../bytes.js";
import { Cursor } from "../cursor.js";
import * as C from "./constants.js";
import { LINKEDIT_DATA, type LoadCommand, MachOFile, type StatedSection, SYMTAB } from "./file.js";
import type { PlatformVersion } from "./platform.js";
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

const MAX_ALIGNMENT_LOG2 = 31;
/** `LC_FILESET_ENTRY`. Its top bit, `LC_REQ_DYLD`, marks a command that a reader must understand. */
const LAST_KNOWN_REQUIRED_COMMAND = 0x80000035;

// The offsets of the load commands' fields, by their names in <mach-o/loader.h>.
const DYSYMTAB = { indirectsymoff: 56, nindirectsyms: 60 } as const;
const LINKER_OPTION = { count: 8, strings: 12 } as const;

/** A whole object file, whose tables are known to lie inside it. The caller has seen to it that it is an `MH_OBJECT`. */
export class MachOObject extends MachOFile {
  readonly sections: Section[] = [];
  readonly platforms: PlatformVersion[] = [];
  /** The words of each `LC_LINKER_OPTION`. They are decoded as Latin-1, so that any byte survives. */
  readonly linkerOptions: string[][] = [];
  /** The commands that are newer than this reader, and say that they must not be ignored. */
  readonly unknownCommands: number[] = [];
  symbols: SymbolTable;
  dataInCode = NO_BYTES;
  optimizationHints = NO_BYTES;
  /** Only 32-bit objects have any. */
  indirectSymbols = NO_BYTES;

  constructor(bytes: Uint8Array, place: string) {
    super(bytes, place);
    this.symbols = new SymbolTable(this.view, 0, 0, NO_BYTES, this.pointerSize, place);
    this.forEachCommand((command) => this.readCommand(command));
  }

  /** The index in `sections` of the section that holds an `N_SECT` symbol. */
  sectionIndexOf(symbol: number): number {
    const index = this.symbols.sectionNumber(symbol) - 1;
    if (index < 0 || index >= this.sections.length) {
      throw malformed(this.place, `"${this.symbols.name(symbol)}" lies in section ${index + 1}, which does not exist`);
    }
    return index;
  }

  private readCommand(command: LoadCommand): void {
    const { type, offset, size } = command;
    const field = (at: number): number => this.field(command, at);
    const platform = this.platformIn(command);
    if (platform !== undefined) this.platforms.push(platform);
    switch (type) {
      case this.segmentCommand:
        return this.forEachSection(command, (section) => this.sections.push(this.checkedSection(section)));
      case C.LC_SYMTAB: {
        const start = field(SYMTAB.symoff);
        const count = field(SYMTAB.nsyms);
        if (!this.holds(start, count * nlistSize(this.pointerSize))) throw truncated(this.place, "the symbol table");
        const strings = this.table(field(SYMTAB.stroff), field(SYMTAB.strsize), "the string table");
        this.symbols = new SymbolTable(this.view, start, count, strings, this.pointerSize, this.place);
        return;
      }
      case C.LC_DYSYMTAB: {
        const tableSize = field(DYSYMTAB.nindirectsyms) * C.INDIRECT_SYMBOL_SIZE;
        this.indirectSymbols = this.table(field(DYSYMTAB.indirectsymoff), tableSize, "the indirect symbol table");
        return;
      }
      case C.LC_LINKER_OPTION: {
        const start = offset + LINKER_OPTION.strings;
        const cursor = new Cursor(this.bytes, this.place, "LC_LINKER_OPTION", start, offset + size);
        const option: string[] = [];
        for (let left = field(LINKER_OPTION.count); left > 0; left--) option.push(cursor.cString());
        this.linkerOptions.push(option);
        return;
      }
      case C.LC_DATA_IN_CODE:
        this.dataInCode = this.linkeditData(command, "the data-in-code table");
        return;
      case C.LC_LINKER_OPTIMIZATION_HINT:
        this.optimizationHints = this.linkeditData(command, "the table of optimization hints");
        return;
      // Linkers read no other command from an object, and pass over those that they do not know.
      default:
        if (type > LAST_KNOWN_REQUIRED_COMMAND) this.unknownCommands.push(type);
    }
  }

  private checkedSection(stated: StatedSection): Section {
    const { view, place } = this;
    const { segment, name, address, size, flags, fileOffset, alignmentLog2, relocationOffset, relocationCount } =
      stated;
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
    const { reserved1, reserved2 } = stated;
    return { segment, name, address, size, alignment, flags, reserved1, reserved2, contents, fileOffset, relocations };
  }

  private linkeditData(command: LoadCommand, what: string): Uint8Array {
    return this.table(this.field(command, LINKEDIT_DATA.dataoff), this.field(command, LINKEDIT_DATA.datasize), what);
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
