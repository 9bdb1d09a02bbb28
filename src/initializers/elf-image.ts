// Shows an ELF object to the analysis of initializers, as an `ObjectImage`.
import { firstWhere } from "../collections/binary-search.js";
import { readSignedWord, startsWith } from "../formats/bytes.js";
import * as C from "../formats/elf/constants.js";
import { openWithoutCrel } from "../formats/elf/crel.js";
import { parseInitializerName } from "../formats/elf/initializers.js";
import { machineName } from "../formats/elf/machine.js";
import type { ElfObject } from "../formats/elf/read.js";
import type { SymbolTable } from "../formats/elf/symbol-table.js";
import { malformed } from "../messages/errors.js";
import { hasWordAddend, referenceForm } from "./elf-references.js";
import {
  COMMON_SECTION,
  Content,
  DEFAULT_RANK,
  type InitializerSlot,
  NO_GROUP_SYMBOL,
  NO_SECTION,
  type ObjectImage,
  type ReferenceSink,
} from "./object-image.js";

/** `.preinit_array` runs first, then the code in `.init`, and then `.init_array` by priority. */
const PREINIT_RANK = -2;
const INIT_RANK = -1;
/** These sections are writable but hold no variables: only the loader or instrumentation writes to them. */
const NO_VARIABLES = [".data.rel.ro", ".toc", ".got", "__llvm_prf", "__sancov"];

export class ElfImage implements ObjectImage {
  readonly architecture: string;
  readonly sectionCount: number;
  readonly symbolCount: number;
  private readonly object: ElfObject;
  private readonly symbols: SymbolTable;
  /** By section: the section that holds its relocations, or 0. */
  private readonly relocations: Int32Array;
  private fileSymbols: number[] | undefined;

  constructor(bytes: Uint8Array, place: string) {
    const object = (this.object = openWithoutCrel(bytes, place));
    this.symbols = object.symbols;
    this.architecture = machineName(object.target);
    this.sectionCount = object.sectionCount;
    this.symbolCount = object.symbols.count;
    this.relocations = new Int32Array(object.sectionCount);
    for (let section = 1; section < object.sectionCount; section++) {
      const type = object.type(section);
      if (type === C.SHT_RELA || type === C.SHT_REL) this.relocations[object.relocatedSection(section)] = section;
    }
  }

  content(section: number): Content {
    const { object } = this;
    const flags = object.sectionFlags(section);
    if (!(flags & C.SHF_ALLOC) || flags & C.SHF_TLS) return Content.Other;
    if (flags & C.SHF_EXECINSTR) return Content.Code;
    if (!(flags & C.SHF_WRITE) || NO_VARIABLES.some((name) => object.nameStartsWith(section, name))) {
      return Content.Other;
    }
    return object.type(section) === C.SHT_NOBITS ? Content.Zeros : Content.Data;
  }

  sectionName(section: number): string {
    return this.object.name(section);
  }

  sectionSize(section: number): number {
    return this.object.size(section);
  }

  bytes(section: number): Uint8Array {
    return this.object.contents(section);
  }

  readReferences(section: number, sink: ReferenceSink): void {
    const { object } = this;
    const table = this.relocations[section];
    if (table === 0) return;
    const { view, target } = object;
    const { machine, wordSize, littleEndian } = target;
    const format = object.relocationFormat(table);
    const size = object.contents(section).length;
    const end = object.offset(table) + object.size(table) - format.entrySize;
    for (let at = object.offset(table); at <= end; at += format.entrySize) {
      const offset = format.offset(view, at);
      const symbol = format.symbol(view, at);
      const type = format.type(view, at);
      if (symbol === 0 || type === C.R_NONE) continue;
      if (offset >= size || symbol >= this.symbolCount) {
        throw malformed(object.place, `a relocation of ${object.name(section)} names no place or no symbol`);
      }
      let addend = 0;
      if (format.hasAddend) addend = readSignedWord(view, at + 2 * wordSize, wordSize, littleEndian);
      else if (offset + 4 <= size && hasWordAddend(machine, type)) {
        addend = view.getInt32(object.offset(section) + offset, littleEndian);
      }
      sink(offset, referenceForm(machine, type), symbol, addend);
    }
  }

  instructionsEnd(_section: number, _start: number, end: number): number {
    return end;
  }

  sectionOf(symbol: number): number {
    if (this.symbols.isCommon(symbol)) return COMMON_SECTION;
    const section = this.symbols.section(symbol);
    return section === C.SHN_UNDEF ? NO_SECTION : section;
  }

  offsetOf(symbol: number): number {
    const value = this.symbols.value(symbol);
    // The lowest bit of an Arm function's value says that it is Thumb code.
    const thumb = this.object.target.machine === C.EM_ARM && this.symbols.type(symbol) === C.STT_FUNC;
    return thumb ? value - (value % 2) : value;
  }

  sizeOf(symbol: number): number {
    return this.symbols.size(symbol);
  }

  isGlobal(symbol: number): boolean {
    return this.symbols.binding(symbol) !== C.STB_LOCAL;
  }

  startsAtom(symbol: number): boolean {
    const { symbols } = this;
    if (this.isGlobal(symbol)) return true;
    const type = symbols.type(symbol);
    if (type !== C.STT_FUNC && type !== C.STT_OBJECT) return false;
    return !startsWith(symbols.strings.bytes, ".L", symbols.nameOffset(symbol));
  }

  nameOffset(symbol: number): number {
    return this.symbols.nameOffset(symbol);
  }

  name(symbol: number): string {
    return this.symbols.name(symbol);
  }

  initializerSlots(): InitializerSlot[] {
    const { object } = this;
    const slots: InitializerSlot[] = [];
    const groupSymbols = this.groupSymbols();
    for (let index = 1; index < object.sectionCount; index++) {
      const list = this.describeList(index);
      if (list === undefined || object.size(index) === 0) continue;
      const common = { rank: list.rank, section: object.name(index), groupSymbol: groupSymbols[index] };
      if (list.rank === INIT_RANK) {
        slots.push({ ...common, anchor: this.symbolCount + index, offset: 0 });
        continue;
      }
      const pointers: { at: number; anchor: number; offset: number }[] = [];
      this.readReferences(index, (at, _, anchor, offset) => pointers.push({ at, anchor, offset }));
      pointers.sort((a, b) => (list.backwards ? b.at - a.at : a.at - b.at));
      for (const { anchor, offset } of pointers) slots.push({ ...common, anchor, offset });
    }
    return slots;
  }

  /** A file symbol precedes the local symbols of its file. */
  sourceOf(symbol: number): string | undefined {
    if (this.isGlobal(symbol)) return undefined;
    const files = (this.fileSymbols ??= Array.from({ length: this.symbolCount }, (_, i) => i).filter(
      (i) => this.symbols.type(i) === C.STT_FILE,
    ));
    const after = firstWhere(files.length, (i) => files[i] > symbol);
    return after === 0 ? undefined : this.name(files[after - 1]) || undefined;
  }

  private describeList(section: number): { rank: number; backwards?: boolean } | undefined {
    const { object } = this;
    const type = object.type(section);
    if (type === C.SHT_PREINIT_ARRAY) return { rank: PREINIT_RANK };
    if (type !== C.SHT_INIT_ARRAY && type !== C.SHT_PROGBITS) return undefined;
    if (object.nameStartsWith(section, ".init\0")) return { rank: INIT_RANK };
    const named = object.nameStartsWith(section, ".init_array") || object.nameStartsWith(section, ".ctors");
    if (type !== C.SHT_INIT_ARRAY && !named) return undefined;
    const list = parseInitializerName(object, section);
    if (list?.type === C.SHT_FINI_ARRAY) return undefined;
    if (list !== undefined) return { rank: list.priority ?? DEFAULT_RANK, backwards: list.legacy };
    if (type !== C.SHT_INIT_ARRAY) return undefined;
    // The link leaves any other name as it is, and a number above the last priority still ranks the section.
    return { rank: Number(/^\.init_array\.(\d{5})$/.exec(object.name(section))?.[1] ?? DEFAULT_RANK) };
  }

  private groupSymbols(): Int32Array {
    const { object } = this;
    const signatures = new Int32Array(object.sectionCount).fill(NO_GROUP_SYMBOL);
    for (let group = 1; group < object.sectionCount; group++) {
      if (object.type(group) !== C.SHT_GROUP || !object.isComdat(group)) continue;
      const signature = object.groupSignature(group);
      for (let i = object.groupSize(group) - 1; i >= 0; i--) signatures[object.groupMember(group, i)] = signature;
    }
    return signatures;
  }
}
