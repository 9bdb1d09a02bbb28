// Reads a linked ELF file (a shared library or a program) as the dynamic loader does: from its program headers and its
// dynamic section, so that a file without section headers reads the same. Each table is read when it is asked for.
import { malformed } from "../../messages/errors.js";
import { alignUp } from "../align.js";
import { readTable } from "../byte-source.js";
import { bufferOf, checkedView, dataViewOf, NO_BYTES, readWord } from "../bytes.js";
import { type ByteSource, identify, MAGIC_SIZE } from "../identify.js";
import { plainContents, type SectionHolder } from "./compression.js";
import * as C from "./constants.js";
import { EI, layoutsFor } from "./layouts.js";
import type { ElfTarget } from "./machine.js";
import { StringTable } from "./string-table.js";
import { SymbolTable } from "./symbol-table.js";

const ET_EXEC = 2;
const ET_DYN = 3;
const PT_LOAD = 1;
const PT_DYNAMIC = 2;
const PT_INTERP = 3;
const PT_NOTE = 4;
const SHT_DYNSYM = 11;
const DF_1_PIE = 0x08000000;

/** The tags of the dynamic section. */
// prettier-ignore
export const DT = {
  NULL: 0, NEEDED: 1, HASH: 4, STRTAB: 5, SYMTAB: 6, RELA: 7, RELASZ: 8, STRSZ: 10, INIT: 12, SONAME: 14, RPATH: 15,
  REL: 17, RELSZ: 18, INIT_ARRAY: 25, INIT_ARRAYSZ: 27, RUNPATH: 29, PREINIT_ARRAY: 32, PREINIT_ARRAYSZ: 33,
  GNU_HASH: 0x6ffffef5, VERSYM: 0x6ffffff0, FLAGS_1: 0x6ffffffb, VERDEF: 0x6ffffffc, VERNEED: 0x6ffffffe,
} as const;

/** The fields that no relocatable object has, by the size of a word. */
// prettier-ignore
const LINKED_LAYOUTS = {
  4: { e_phoff: 28, e_phnum: 44, sh_addr: 12, phdr: { p_offset: 4, p_vaddr: 8, p_filesz: 16, p_align: 28, size: 32 } },
  8: { e_phoff: 32, e_phnum: 56, sh_addr: 16, phdr: { p_offset: 8, p_vaddr: 16, p_filesz: 32, p_align: 48, size: 56 } },
} as const;
const NOTE = { n_namesz: 0, n_descsz: 4, n_type: 8, size: 12 } as const;
const NT_GNU_BUILD_ID = 3;
const NT_ANDROID_TYPE_IDENT = 1;
const HASH_NCHAIN = 4;
const GNU_HASH = { nbuckets: 0, symoffset: 4, bloom_size: 8, size: 16 } as const;

interface ProgramHeader {
  readonly type: number;
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly alignment: number;
}

export interface ElfImageSection {
  readonly name: string;
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

export function isElfImage(source: ByteSource): boolean {
  const head = source.read(0, MAGIC_SIZE);
  if (head.length < MAGIC_SIZE || identify(head) !== "elf") return false;
  const type = dataViewOf(head).getUint16(layoutsFor(4).ehdr.e_type, head[EI.DATA] === C.ELFDATA2LSB);
  return type === ET_DYN || type === ET_EXEC;
}

/** A file for which `isElfImage` holds. `source` must stay readable for as long as tables are asked for. */
export class ElfImage {
  readonly target: ElfTarget;
  readonly kind: "shared library" | "program";
  /** Empty if the section headers have been stripped. */
  readonly sections: readonly ElfImageSection[];
  /** The names that the dynamic section refers to. */
  readonly strings: StringTable;
  readonly soname: string | undefined;
  readonly needed: readonly string[];
  readonly runPaths: readonly string[];
  private readonly header: DataView;
  private readonly segments: readonly ProgramHeader[];
  private readonly dynamic: readonly (readonly [tag: number, value: number])[];

  constructor(
    readonly source: ByteSource,
    readonly place: string,
  ) {
    const head = source.read(0, layoutsFor(8).ehdr.size);
    if (
      ![C.ELFCLASS32, C.ELFCLASS64].includes(head[EI.CLASS]) ||
      ![C.ELFDATA2LSB, C.ELFDATA2MSB].includes(head[EI.DATA])
    ) {
      throw malformed(place, "the ELF header names no known class and byte order");
    }
    const wordSize = head[EI.CLASS] === C.ELFCLASS64 ? 8 : 4;
    const littleEndian = head[EI.DATA] === C.ELFDATA2LSB;
    const { ehdr } = layoutsFor(wordSize);
    this.header = dataViewOf(checkedView(head, 0, ehdr.size, place, "the ELF header"));
    this.target = { wordSize, littleEndian, machine: this.header.getUint16(ehdr.e_machine, littleEndian) };
    this.segments = this.readProgramHeaders();
    this.sections = this.readSections();
    this.dynamic = this.readDynamicSection();
    const strings = this.mapped(this.value(DT.STRTAB) ?? 0, this.value(DT.STRSZ) ?? 0, "the dynamic string table");
    this.strings = new StringTable(strings, place);
    this.soname = this.texts(DT.SONAME).at(0);
    this.needed = this.texts(DT.NEEDED);
    // The loader passes over DT_RPATH if there is a DT_RUNPATH.
    this.runPaths = (this.texts(DT.RUNPATH).at(0) ?? this.texts(DT.RPATH).at(0))?.split(":") ?? [];
    // A library can be run too, as glibc's can, but then it has a name.
    const runs = this.soname === undefined && this.segments.some(({ type }) => type === PT_INTERP);
    const isProgram =
      runs || this.header.getUint16(ehdr.e_type, littleEndian) === ET_EXEC || (this.value(DT.FLAGS_1) ?? 0) & DF_1_PIE;
    this.kind = isProgram ? "program" : "shared library";
  }

  /** In hexadecimal. */
  get buildId(): string | undefined {
    const id = this.note("GNU", NT_GNU_BUILD_ID);
    return id && bufferOf(id).toString("hex");
  }

  /** The oldest Android that it was linked for, if the NDK linked it. */
  get androidApiLevel(): number | undefined {
    const ident = this.note("Android", NT_ANDROID_TYPE_IDENT);
    return ident === undefined || ident.length < 4 ? undefined : this.uint32(dataViewOf(ident), 0);
  }

  /** The first entry of the dynamic section that has this tag. */
  value(tag: number): number | undefined {
    return this.dynamic.find((entry) => entry[0] === tag)?.[1];
  }

  /** The bytes that are loaded at an address. */
  mapped(address: number, size: number, what: string): Uint8Array {
    if (size === 0) return NO_BYTES;
    const segment = this.segments.find(
      (each) => each.type === PT_LOAD && address >= each.address && address + size <= each.address + each.fileSize,
    );
    if (segment === undefined) throw malformed(this.place, `${what} lies in no segment`);
    return this.table(segment.offset + address - segment.address, size, what);
  }

  dynamicSymbols(): SymbolTable {
    const address = this.value(DT.SYMTAB);
    const size = address === undefined ? 0 : this.dynamicSymbolCount() * layoutsFor(this.target.wordSize).sym.size;
    return this.symbolTable(this.mapped(address ?? 0, size, "the dynamic symbol table"), this.strings);
  }

  /** The full symbol table, which is for debuggers. Undefined if it has been stripped. */
  symbols(): SymbolTable | undefined {
    const section = this.sections.find(({ type }) => type === C.SHT_SYMTAB);
    const names = section && this.sections.at(section.link);
    return names && this.symbolTable(this.contents(section), new StringTable(this.contents(names), this.place));
  }

  contents({ type, offset, size, name }: ElfImageSection): Uint8Array {
    return type === C.SHT_NOBITS || type === C.SHT_NULL ? NO_BYTES : this.table(offset, size, `section ${name}`);
  }

  /** A section's contents, decompressed if need be. */
  plainContents(section: ElfImageSection): Uint8Array {
    const holder: SectionHolder = {
      target: this.target,
      place: this.place,
      sectionFlags: () => section.flags,
      name: () => section.name,
      nameStartsWith: (_, prefix) => section.name.startsWith(prefix),
      contents: () => this.contents(section),
    };
    return plainContents(holder, 0);
  }

  uint32(view: DataView, offset: number): number {
    return view.getUint32(offset, this.target.littleEndian);
  }

  word(view: DataView, offset: number): number {
    return readWord(view, offset, this.target.wordSize, this.target.littleEndian);
  }

  private readProgramHeaders(): ProgramHeader[] {
    const { e_phoff, e_phnum, phdr } = LINKED_LAYOUTS[this.target.wordSize];
    const count = this.header.getUint16(e_phnum, this.target.littleEndian);
    if (count === 0) throw malformed(this.place, "it has no program headers");
    const view = dataViewOf(this.table(this.word(this.header, e_phoff), count * phdr.size, "the program header table"));
    return Array.from({ length: count }, (_, i) => ({
      type: this.uint32(view, i * phdr.size),
      offset: this.word(view, i * phdr.size + phdr.p_offset),
      address: this.word(view, i * phdr.size + phdr.p_vaddr),
      fileSize: this.word(view, i * phdr.size + phdr.p_filesz),
      alignment: this.word(view, i * phdr.size + phdr.p_align),
    }));
  }

  private readSections(): ElfImageSection[] {
    const { wordSize, littleEndian } = this.target;
    const { ehdr, shdr } = layoutsFor(wordSize);
    const start = this.word(this.header, ehdr.e_shoff);
    const count = start === 0 ? 0 : this.header.getUint16(ehdr.e_shnum, littleEndian);
    const view = dataViewOf(this.table(start, count * shdr.size, "the section header table"));
    const headers = Array.from({ length: count }, (_, i) => ({
      name: String(i),
      type: this.uint32(view, i * shdr.size + shdr.sh_type),
      flags: this.word(view, i * shdr.size + shdr.sh_flags),
      address: this.word(view, i * shdr.size + LINKED_LAYOUTS[wordSize].sh_addr),
      offset: this.word(view, i * shdr.size + shdr.sh_offset),
      size: this.word(view, i * shdr.size + shdr.sh_size),
      link: this.uint32(view, i * shdr.size + shdr.sh_link),
    }));
    const namesSection = headers.at(this.header.getUint16(ehdr.e_shstrndx, littleEndian));
    if (namesSection?.type !== C.SHT_STRTAB) return headers;
    const names = new StringTable(this.contents(namesSection), this.place);
    const nameOf = (i: number): string => names.text(names.checked(this.uint32(view, i * shdr.size + shdr.sh_name)));
    return headers.map((header, i) => ({ ...header, name: nameOf(i) }));
  }

  private readDynamicSection(): [number, number][] {
    const { wordSize } = this.target;
    const segment = this.segments.find(({ type }) => type === PT_DYNAMIC);
    const view = dataViewOf(this.table(segment?.offset ?? 0, segment?.fileSize ?? 0, "the dynamic section"));
    const entries: [number, number][] = [];
    for (let at = 0; at + 2 * wordSize <= view.byteLength && this.word(view, at) !== DT.NULL; at += 2 * wordSize) {
      entries.push([this.word(view, at), this.word(view, at + wordSize)]);
    }
    return entries;
  }

  private texts(tag: number): string[] {
    const { strings } = this;
    return this.dynamic.filter((entry) => entry[0] === tag).map(([, offset]) => strings.text(strings.checked(offset)));
  }

  /** No tag gives it, since the loader needs only the hash table, whose last chain ends at the last symbol. */
  private dynamicSymbolCount(): number {
    const { wordSize } = this.target;
    const section = this.sections.find(({ type }) => type === SHT_DYNSYM);
    if (section !== undefined) return Math.floor(section.size / layoutsFor(wordSize).sym.size);
    const words = (address: number, size: number): DataView => dataViewOf(this.mapped(address, size, "the hash table"));
    const [hash, gnuHash] = [this.value(DT.HASH), this.value(DT.GNU_HASH)];
    if (hash !== undefined) return this.uint32(words(hash + HASH_NCHAIN, 4), 0);
    if (gnuHash === undefined) throw malformed(this.place, "it has dynamic symbols but no hash table");
    const header = words(gnuHash, GNU_HASH.size);
    const firstHashed = this.uint32(header, GNU_HASH.symoffset);
    const bucketsStart = gnuHash + GNU_HASH.size + wordSize * this.uint32(header, GNU_HASH.bloom_size);
    const buckets = words(bucketsStart, 4 * this.uint32(header, GNU_HASH.nbuckets));
    let last = 0;
    for (let at = 0; at < buckets.byteLength; at += 4) last = Math.max(last, this.uint32(buckets, at));
    if (last < firstHashed) return firstHashed;
    // The low bit of a hash marks the end of its chain.
    while (!(this.uint32(words(bucketsStart + buckets.byteLength + 4 * (last - firstHashed), 4), 0) & 1)) last++;
    return last + 1;
  }

  /** The loader only asks whether a symbol has a section, so none is out of range. */
  private symbolTable(records: Uint8Array, names: StringTable): SymbolTable {
    return new SymbolTable(records, NO_BYTES, names, C.SHN_LORESERVE, this.target, this.place);
  }

  private note(owner: string, type: number): Uint8Array | undefined {
    for (const { offset, fileSize, alignment } of this.segments.filter((segment) => segment.type === PT_NOTE)) {
      const notes = bufferOf(this.table(offset, fileSize, "a note segment"));
      const view = dataViewOf(notes);
      const padded = (at: number): number => alignUp(at, alignment === 8 ? 8 : 4);
      for (let at = 0; at + NOTE.size <= notes.length;) {
        const nameEnd = at + NOTE.size + this.uint32(view, at + NOTE.n_namesz);
        const end = padded(nameEnd) + this.uint32(view, at + NOTE.n_descsz);
        const isOwners = notes.toString("latin1", at + NOTE.size, nameEnd) === `${owner}\0`;
        if (isOwners && this.uint32(view, at + NOTE.n_type) === type) return notes.subarray(padded(nameEnd), end);
        at = padded(end);
      }
    }
    return undefined;
  }

  private table(offset: number, size: number, what: string): Uint8Array {
    return readTable(this.source, offset, size, this.place, what);
  }
}
