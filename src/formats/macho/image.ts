// Reads a linked Mach-O image (a dylib, a bundle or a program) as dyld sees it: its name, the libraries that it loads,
// what it exports and what it imports. Only the load commands are read at once; each table is read when it is asked for.
import { malformed } from "../../messages/errors.js";
import { partOf, readTable } from "../byte-source.js";
import { bufferOf, dataViewOf, NO_BYTES, readWord, truncated } from "../bytes.js";
import { readFatEntries } from "../fat.js";
import { type ByteSource, identify, MAGIC_SIZE } from "../identify.js";
import { type BindTable, type BindTarget, readBindOpcodes, SpecialOrdinal } from "./bind-opcodes.js";
import { ChainedFixups } from "./chained-fixups.js";
import * as C from "./constants.js";
import { architectureName } from "./cpu.js";
import { type ImageExport, readExportTrie } from "./export-trie.js";
import { fileTypeOf, LINKEDIT_DATA, type LoadCommand, MachOFile, type StatedSection, SYMTAB } from "./file.js";
import { readFixedName } from "./fixed-names.js";
import type { PlatformVersion } from "./platform.js";
import { nlistSize, SymbolTable } from "./symbol-table.js";

const MH_TWOLEVEL = 0x80;
const LC_LOAD_DYLIB = 0xc;
const LC_ID_DYLIB = 0xd;
const LC_UUID = 0x1b;
const LC_DYLD_INFO = 0x22;
const LC_DYLD_ENVIRONMENT = 0x27;
const LC_ENCRYPTION_INFO = 0x21;
const LC_ENCRYPTION_INFO_64 = 0x2c;
const LC_LOAD_WEAK_DYLIB = 0x80000018;
const LC_RPATH = 0x8000001c;
const LC_REEXPORT_DYLIB = 0x8000001f;
const LC_DYLD_INFO_ONLY = 0x80000022;
const LC_LOAD_UPWARD_DYLIB = 0x80000023;
const LC_DYLD_EXPORTS_TRIE = 0x80000033;
const LC_DYLD_CHAINED_FIXUPS = 0x80000034;

/** `vmaddr` and the three fields after it are as wide as a pointer. */
const SEGMENT = { segname: 8, vmaddr: 24 } as const;
/** Where a command that holds a string has the string's offset. */
const STRING_OFFSET = 8;
const DYLIB = { timestamp: 12, current_version: 16, compatibility_version: 20, flags: 24 } as const;
/** A `dylib_use_command` has this in place of the timestamp, and `flags` before its string. */
const DYLIB_USE = { marker: 0x1a741800, size: 28, WEAK_LINK: 1, REEXPORT: 2, UPWARD: 4 } as const;
/** Each offset is followed by the table's size. */
const DYLD_INFO = { bind_off: 16, lazy_bind_off: 32, export_off: 40 } as const;
const CRYPTID = 16;
const UUID = { start: 8, end: 24 } as const;
/** The library ordinals that `n_desc` has for two of the special ones. */
const NLIST_ORDINALS = new Map<number, number>([
  [0xfe, SpecialOrdinal.FlatLookup],
  [0xff, SpecialOrdinal.MainExecutable],
]);

export type ImageKind = "dylib" | "bundle" | "program";

const KINDS = new Map<number | undefined, ImageKind>([
  [C.MH_EXECUTE, "program"],
  [C.MH_DYLIB, "dylib"],
  [C.MH_DYLIB_STUB, "dylib"],
  [C.MH_BUNDLE, "bundle"],
]);

/** A dylib's install name and versions, which are packed as an OS version is. */
export interface DylibId {
  readonly name: string;
  readonly currentVersion: number;
  readonly compatibilityVersion: number;
}

/** A library that an image loads, with the versions that it had when the image was linked. */
export interface LinkedDylib extends DylibId {
  /** The image loads without it. */
  readonly weak: boolean;
  /** Its exports count as the image's own. */
  readonly reexported: boolean;
  /** It loads the image in turn, and need not be initialized first. */
  readonly upward: boolean;
}

export interface ImageImport extends BindTarget {
  /** It is only called, through stubs that are bound at their first use. */
  readonly lazy: boolean;
}

export interface Segment {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly fileOffset: number;
  readonly fileSize: number;
}

/** Undefined for a Mach-O file that dyld does not load, such as an object or a dSYM. */
export function imageKindOf(source: ByteSource): ImageKind | undefined {
  return identify(source.read(0, MAGIC_SIZE)) === "macho" ? KINDS.get(fileTypeOf(source)) : undefined;
}

/** The images in a thin or a universal file. There are none in any other kind of file. */
export function readMachOImages(source: ByteSource, place: string): MachOImage[] {
  if (identify(source.read(0, MAGIC_SIZE)) !== "fat") return imageKindOf(source) ? [new MachOImage(source, place)] : [];
  return readFatEntries(source, place).flatMap(({ cpu, offset, size }) => {
    const slice = partOf(source, offset, size);
    return imageKindOf(slice) ? new MachOImage(slice, `${place} (${architectureName(cpu)})`) : [];
  });
}

/** One architecture's image. `source` must stay readable for as long as tables are asked for. */
export class MachOImage extends MachOFile {
  readonly kind: ImageKind;
  readonly segments: Segment[] = [];
  readonly sections: StatedSection[] = [];
  /** Two for a dylib that serves both macOS and Mac Catalyst. */
  readonly platforms: PlatformVersion[] = [];
  /** In the order of their ordinals, which count from 1. */
  readonly libraries: LinkedDylib[] = [];
  readonly runPaths: string[] = [];
  /** The `NAME=VALUE` of each `LC_DYLD_ENVIRONMENT`. */
  readonly environment: string[] = [];
  /** Only a dylib has one. */
  id: DylibId | undefined;
  /** In the usual form, with capitals and hyphens. */
  uuid: string | undefined;
  /** The App Store has encrypted its code and strings. */
  isEncrypted = false;
  /** The last command of each type that locates a table. */
  private readonly tables = new Map<number, LoadCommand>();
  private exported: readonly ImageExport[] | undefined;

  constructor(
    readonly source: ByteSource,
    place: string,
  ) {
    super(MachOFile.readCommands(source, place), place);
    const kind = KINDS.get(this.fileType);
    if (kind === undefined) throw malformed(place, `its file type, ${this.fileType}, is not that of a linked image`);
    this.kind = kind;
    this.forEachCommand((command) => this.readCommand(command));
    if (kind === "dylib" && this.id === undefined) throw malformed(place, "it is a dylib without an LC_ID_DYLIB");
  }

  /** The address of the header, from which exports and some pointers count. */
  get baseAddress(): number {
    return this.segments.find(({ fileOffset, fileSize }) => fileOffset === 0 && fileSize > 0)?.address ?? 0;
  }

  /** In no particular order. The exports of re-exported libraries are not among them. */
  exports(): readonly ImageExport[] {
    return (this.exported ??= this.exportsInTrie() ?? this.definedSymbols());
  }

  /** Each symbol that another image must supply, once for each library in which it is sought. */
  imports(): ImageImport[] {
    const imports = new Map<string, ImageImport>();
    let own: ReadonlySet<string> | undefined;
    const add = ({ name, ordinal, weak }: BindTarget, lazy: boolean): void => {
      if (ordinal > this.libraries.length || ordinal < SpecialOrdinal.WeakLookup) {
        throw malformed(this.place, `"${name}" is imported from library ${ordinal}, which does not exist`);
      }
      // An image binds to its own weak definitions, so that another image's copy can take their place.
      if (ordinal <= 0 && (own ??= new Set(this.exports().map((each) => each.name))).has(name)) return;
      const key = `${ordinal} ${name}`;
      const earlier = imports.get(key);
      imports.set(key, { name, ordinal, weak: weak && (earlier?.weak ?? true), lazy: lazy && (earlier?.lazy ?? true) });
    };
    const chained = this.chainedFixups();
    if (chained === undefined && this.tables.has(LC_DYLD_INFO)) {
      for (const lazy of [false, true]) {
        for (const target of new Set(this.binds(lazy).runs.map((run) => run.target))) add(target, lazy);
      }
    } else {
      for (const target of chained?.targets() ?? this.undefinedSymbols()) add(target, false);
    }
    return [...imports.values()];
  }

  chainedFixups(): ChainedFixups | undefined {
    const bytes = this.table(LC_DYLD_CHAINED_FIXUPS, LINKEDIT_DATA.dataoff, "the table of chained fixups");
    return bytes === undefined || bytes.length === 0 ? undefined : new ChainedFixups(bytes, this.place);
  }

  /** The classic binds. Those of weak definitions are left out: dyld passes over any that it cannot find. */
  binds(lazy: boolean): BindTable {
    const bytes = this.table(LC_DYLD_INFO, lazy ? DYLD_INFO.lazy_bind_off : DYLD_INFO.bind_off, "a bind table");
    return readBindOpcodes(bytes ?? NO_BYTES, lazy, this.pointerSize, this.place);
  }

  /** The symbol table, which is for debuggers and may be stripped. */
  symbols(): SymbolTable {
    const { source, place, pointerSize } = this;
    const command = this.tables.get(C.LC_SYMTAB);
    const count = command === undefined ? 0 : this.field(command, SYMTAB.nsyms);
    const start = command === undefined ? 0 : this.field(command, SYMTAB.symoff);
    const records = readTable(source, start, count * nlistSize(pointerSize), place, "the symbol table");
    const strings = this.table(C.LC_SYMTAB, SYMTAB.stroff, "the string table") ?? NO_BYTES;
    return new SymbolTable(dataViewOf(records), 0, count, strings, pointerSize, place);
  }

  private readCommand(command: LoadCommand): void {
    const platform = this.platformIn(command);
    if (platform !== undefined) this.platforms.push(platform);
    switch (command.type) {
      case this.segmentCommand:
        this.forEachSection(command, (section) => this.sections.push(section));
        this.segments.push(this.segmentIn(command));
        break;
      case LC_ID_DYLIB:
        this.id = this.dylibIn(command);
        break;
      case LC_LOAD_DYLIB:
      case LC_LOAD_WEAK_DYLIB:
      case LC_REEXPORT_DYLIB:
      case LC_LOAD_UPWARD_DYLIB:
        this.libraries.push(this.linkedDylibIn(command));
        break;
      case LC_RPATH:
        this.runPaths.push(this.stringIn(command));
        break;
      case LC_DYLD_ENVIRONMENT:
        this.environment.push(this.stringIn(command));
        break;
      case LC_UUID: {
        const hex = bufferOf(this.bytes).toString("hex", command.offset + UUID.start, command.offset + UUID.end);
        this.uuid = hex.toUpperCase().replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
        break;
      }
      case LC_ENCRYPTION_INFO:
      case LC_ENCRYPTION_INFO_64:
        this.isEncrypted = this.field(command, CRYPTID) !== 0;
        break;
      default:
        this.tables.set(command.type === LC_DYLD_INFO_ONLY ? LC_DYLD_INFO : command.type, command);
    }
  }

  private segmentIn({ offset }: LoadCommand): Segment {
    const { view, pointerSize } = this;
    const [address, size, fileOffset, fileSize] = [0, 1, 2, 3].map((i) =>
      readWord(view, offset + SEGMENT.vmaddr + i * pointerSize, pointerSize, true),
    );
    const name = readFixedName(view, offset + SEGMENT.segname);
    // dyld refuses such a file too. A stub keeps its dylib's segment commands, without the contents.
    if (fileSize > 0 && fileOffset + fileSize > this.source.size && this.fileType !== C.MH_DYLIB_STUB) {
      throw truncated(this.place, `segment ${name}`);
    }
    return { name, address, size, fileOffset, fileSize };
  }

  private dylibIn(command: LoadCommand): DylibId {
    return {
      name: this.stringIn(command),
      currentVersion: this.field(command, DYLIB.current_version),
      compatibilityVersion: this.field(command, DYLIB.compatibility_version),
    };
  }

  private linkedDylibIn(command: LoadCommand): LinkedDylib {
    const hasFlags =
      this.field(command, DYLIB.timestamp) === DYLIB_USE.marker &&
      this.field(command, STRING_OFFSET) === DYLIB_USE.size;
    const flags = hasFlags ? this.field(command, DYLIB.flags) : 0;
    const reexported = command.type === LC_REEXPORT_DYLIB || (flags & DYLIB_USE.REEXPORT) !== 0;
    return {
      ...this.dylibIn(command),
      // dyld does not let a re-exported library be missing.
      weak: !reexported && (command.type === LC_LOAD_WEAK_DYLIB || (flags & DYLIB_USE.WEAK_LINK) !== 0),
      reexported,
      upward: command.type === LC_LOAD_UPWARD_DYLIB || (flags & DYLIB_USE.UPWARD) !== 0,
    };
  }

  private stringIn(command: LoadCommand): string {
    const bytes = bufferOf(this.bytes).subarray(command.offset, command.offset + command.size);
    const start = this.field(command, STRING_OFFSET);
    const end = bytes.indexOf(0, start);
    if (end < 0)
      throw malformed(this.place, `the path in load command 0x${command.type.toString(16)} runs past its end`);
    return bytes.toString("utf8", start, end);
  }

  /** The table whose offset and size a command has at `field`. Undefined if there is no such command. */
  private table(type: number, field: number, what: string): Uint8Array | undefined {
    const command = this.tables.get(type);
    return (
      command && readTable(this.source, this.field(command, field), this.field(command, field + 4), this.place, what)
    );
  }

  private exportsInTrie(): ImageExport[] | undefined {
    const trie =
      this.table(LC_DYLD_EXPORTS_TRIE, LINKEDIT_DATA.dataoff, "the export trie") ??
      this.table(LC_DYLD_INFO, DYLD_INFO.export_off, "the export trie");
    if (trie === undefined) return undefined;
    const exports = readExportTrie(trie, this.place);
    for (const { name, reexported } of exports) {
      if (reexported !== undefined && !(reexported.ordinal >= 1 && reexported.ordinal <= this.libraries.length)) {
        throw malformed(
          this.place,
          `"${name}" is re-exported from library ${reexported.ordinal}, which does not exist`,
        );
      }
    }
    return exports;
  }

  /** An image for Mac OS X 10.5, or an SDK's stub, has only its symbol table to say what it exports and imports. */
  private definedSymbols(): ImageExport[] {
    const symbols = this.symbols();
    const base = this.baseAddress;
    return globalsOf(symbols, true).map((i) => ({
      name: symbols.name(i),
      weak: (symbols.desc(i) & C.N_WEAK_DEF) !== 0,
      threadLocal: false,
      offset: symbols.value(i) - base,
    }));
  }

  private undefinedSymbols(): BindTarget[] {
    const symbols = this.symbols();
    return globalsOf(symbols, false).map((i) => {
      const stated = symbols.desc(i) >> 8;
      const ordinal =
        this.headerFlags & MH_TWOLEVEL ? (NLIST_ORDINALS.get(stated) ?? stated) : SpecialOrdinal.FlatLookup;
      return { name: symbols.name(i), ordinal, weak: (symbols.desc(i) & C.N_WEAK_REF) !== 0 };
    });
  }
}

function globalsOf(symbols: SymbolTable, defined: boolean): number[] {
  return Array.from({ length: symbols.count }, (_, i) => i).filter((i) => {
    const type = symbols.type(i);
    return (type & (C.N_STAB | C.N_PEXT | C.N_EXT)) === C.N_EXT && ((type & C.N_TYPE) !== C.N_UNDF) === defined;
  });
}
