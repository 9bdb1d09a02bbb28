// The header and load commands of any Mach-O file: an object, a dylib, an executable or a dSYM.
import { malformed } from "../../messages/errors.js";
import { dataViewOf, readWord, truncated } from "../bytes.js";
import type { ByteSource } from "../identify.js";
import * as C from "./constants.js";
import type { Cpu } from "./cpu.js";
import { readFixedName } from "./fixed-names.js";
import { effectivePlatform, LEGACY_PLATFORMS, type PlatformVersion } from "./platform.js";
import type { SectionHeader } from "./section.js";

const HEADER = { magic: 0, cputype: 4, cpusubtype: 8, filetype: 12, ncmds: 16, sizeofcmds: 20, flags: 24 } as const;
const MAX_HEADER_SIZE = C.structureSizes(8).header;
const LOAD_COMMAND = { cmd: 0, cmdsize: 4, SIZE: 8 } as const;
/** A segment command ends with `nsects` and `flags`. */
const NSECTS_FROM_END = 8;
/** A section header starts with these. `addr` and the `size` after it are as wide as a pointer. */
const SECTION = { sectname: 0, segname: 16, addr: 32 } as const;
/** The fields that follow `size`, counted from its end. */
const SECTION_TAIL = { offset: 0, align: 4, reloff: 8, nreloc: 12, flags: 16, reserved1: 20, reserved2: 24 } as const;

const VERSION_MIN = { version: 8, sdk: 12 } as const;
const BUILD_VERSION = { platform: 8, minos: 12, sdk: 16 } as const;
export const SYMTAB = { symoff: 8, nsyms: 12, stroff: 16, strsize: 20 } as const;
export const LINKEDIT_DATA = { dataoff: 8, datasize: 12 } as const;

export interface LoadCommand {
  /** Its LC_* number. */
  readonly type: number;
  readonly offset: number;
  readonly size: number;
}

/** A section header as the file states it, before anything in it has been checked. */
export interface StatedSection extends Omit<SectionHeader, "alignment"> {
  readonly alignmentLog2: number;
}

/** Refuses no kind of file. It reads nothing beyond the load commands, so `bytes` may end with them. */
export class MachOFile {
  readonly pointerSize: 4 | 8;
  readonly cpu: Cpu;
  /** `MH_OBJECT`, `MH_DYLIB` and so on. */
  readonly fileType: number;
  /** The header's MH_* flags. */
  readonly headerFlags: number;
  readonly subsectionsViaSymbols: boolean;
  /** All of `bytes`. */
  readonly view: DataView;

  constructor(
    protected readonly bytes: Uint8Array,
    readonly place: string,
  ) {
    this.view = dataViewOf(bytes);
    this.pointerSize = this.word(HEADER.magic) === C.MH_MAGIC_64 ? 8 : 4;
    if (bytes.length < C.structureSizes(this.pointerSize).header) throw truncated(place, "the Mach-O header");
    this.cpu = { type: this.word(HEADER.cputype), subtype: this.word(HEADER.cpusubtype) };
    this.fileType = this.word(HEADER.filetype);
    this.headerFlags = this.word(HEADER.flags);
    this.subsectionsViaSymbols = (this.headerFlags & C.MH_SUBSECTIONS_VIA_SYMBOLS) !== 0;
  }

  /** Reads only the header and the load commands of a file that may be large. */
  static fromSource(source: ByteSource, place: string): MachOFile {
    return new MachOFile(MachOFile.readCommands(source, place), place);
  }

  protected static readCommands(source: ByteSource, place: string): Uint8Array {
    const commandsSize = new MachOFile(source.read(0, MAX_HEADER_SIZE), place).word(HEADER.sizeofcmds);
    return source.read(0, MAX_HEADER_SIZE + commandsSize);
  }

  forEachCommand(visit: (command: LoadCommand) => void): void {
    let offset = C.structureSizes(this.pointerSize).header;
    const count = this.word(HEADER.ncmds);
    const end = offset + this.word(HEADER.sizeofcmds);
    if (end > this.bytes.length) throw truncated(this.place, "the list of load commands");
    for (let i = 0; i < count; i++) {
      const size = offset + LOAD_COMMAND.SIZE <= end ? this.word(offset + LOAD_COMMAND.cmdsize) : 0;
      if (size < LOAD_COMMAND.SIZE || offset + size > end) {
        throw malformed(this.place, `load command ${i} has an impossible size`);
      }
      visit({ type: this.word(offset + LOAD_COMMAND.cmd), offset, size });
      offset += size;
    }
  }

  /** The sections of all segments. Their bytes need not be in the file: a dSYM describes its dylib's. */
  sectionHeaders(): StatedSection[] {
    const sections: StatedSection[] = [];
    this.forEachCommand((command) => {
      if (command.type === this.segmentCommand) this.forEachSection(command, (section) => sections.push(section));
    });
    return sections;
  }

  protected get segmentCommand(): number {
    return this.pointerSize === 8 ? C.LC_SEGMENT_64 : C.LC_SEGMENT;
  }

  /** The 32-bit field at `offset` in a load command. */
  protected field(command: LoadCommand, offset: number): number {
    if (offset + 4 > command.size) {
      throw malformed(this.place, `load command 0x${command.type.toString(16)} is cut short`);
    }
    return this.word(command.offset + offset);
  }

  /** What an `LC_BUILD_VERSION` or `LC_VERSION_MIN_*` command says. Undefined for any other. */
  protected platformIn(command: LoadCommand): PlatformVersion | undefined {
    const legacyPlatform = LEGACY_PLATFORMS.get(command.type);
    if (legacyPlatform !== undefined) {
      return {
        platform: effectivePlatform(legacyPlatform, this.cpu),
        minimumOs: this.field(command, VERSION_MIN.version),
        sdk: this.field(command, VERSION_MIN.sdk),
        legacyCommand: command.type,
      };
    }
    if (command.type !== C.LC_BUILD_VERSION) return undefined;
    return {
      platform: effectivePlatform(this.field(command, BUILD_VERSION.platform), this.cpu),
      minimumOs: this.field(command, BUILD_VERSION.minos),
      sdk: this.field(command, BUILD_VERSION.sdk),
    };
  }

  protected forEachSection(segment: LoadCommand, visit: (section: StatedSection) => void): void {
    const sizes = C.structureSizes(this.pointerSize);
    const count = this.field(segment, sizes.segment - NSECTS_FROM_END);
    if (sizes.segment + count * sizes.section > segment.size) {
      throw malformed(this.place, `the segment command is too small for its ${count} sections`);
    }
    for (let i = 0; i < count; i++) visit(this.sectionAt(segment.offset + sizes.segment + i * sizes.section));
  }

  private sectionAt(at: number): StatedSection {
    const { view, pointerSize } = this;
    const tail = at + SECTION.addr + 2 * pointerSize;
    return {
      name: readFixedName(view, at + SECTION.sectname),
      segment: readFixedName(view, at + SECTION.segname),
      address: readWord(view, at + SECTION.addr, pointerSize, true),
      size: readWord(view, at + SECTION.addr + pointerSize, pointerSize, true),
      fileOffset: this.word(tail + SECTION_TAIL.offset),
      alignmentLog2: this.word(tail + SECTION_TAIL.align),
      relocationOffset: this.word(tail + SECTION_TAIL.reloff),
      relocationCount: this.word(tail + SECTION_TAIL.nreloc),
      flags: this.word(tail + SECTION_TAIL.flags),
      reserved1: this.word(tail + SECTION_TAIL.reserved1),
      reserved2: this.word(tail + SECTION_TAIL.reserved2),
    };
  }

  private word(offset: number): number {
    return this.view.getUint32(offset, true);
  }
}

/** The type of a Mach-O file, or undefined if the file ends before it says. */
export function fileTypeOf(source: ByteSource): number | undefined {
  const field = dataViewOf(source.read(HEADER.filetype, 4));
  return field.byteLength < 4 ? undefined : field.getUint32(0, true);
}

/** Clears `MH_SUBSECTIONS_VIA_SYMBOLS` in the header, in place. */
export function clearSubsectionsFlag(bytes: Uint8Array): void {
  const view = dataViewOf(bytes);
  view.setUint32(HEADER.flags, view.getUint32(HEADER.flags, true) & ~C.MH_SUBSECTIONS_VIA_SYMBOLS, true);
}
