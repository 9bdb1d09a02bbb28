// Presents a Mach-O object as an `ObjectImage`, the view in which the analysis of initializers reads either format.
import { firstWhere } from "../collections/binary-search.js";
import { dataViewOf, readWord, startsWith } from "../formats/bytes.js";
import * as C from "../formats/macho/constants.js";
import { architectureName, isIntel } from "../formats/macho/cpu.js";
import { readDataInCode } from "../formats/macho/data-in-code.js";
import { MachOObject, type Section } from "../formats/macho/read.js";
import { RelocationCursor } from "../formats/macho/relocation-cursor.js";
import { relocationKinds } from "../formats/macho/relocation-kinds.js";
import { addendOf, isExtern, isPcrel, symbolnumOf } from "../formats/macho/relocations.js";
import { fullName, holdsCode, isZerofill } from "../formats/macho/section.js";
import type { SymbolTable } from "../formats/macho/symbol-table.js";
import { ArweldError, malformed } from "../messages/errors.js";
import {
  COMMON_SECTION,
  Content,
  DEFAULT_RANK,
  type InitializerSlot,
  NO_GROUP_SYMBOL,
  NO_SECTION,
  type ObjectImage,
  ReferenceForm,
  type ReferenceSink,
} from "./object-image.js";

/** Sections of a writable segment that hold constants, the runtime's tables or instrumentation. */
const NO_VARIABLES = /^__(?:const|cfstring|objc_|llvm_|sancov|auth_ptr)/;
/** An x86_64 pc-relative field counts from its own end. */
const FIELD_SIZE = 4;

export class MachOImage implements ObjectImage {
  readonly architecture: string;
  readonly sectionCount: number;
  readonly symbolCount: number;
  private readonly object: MachOObject;
  private readonly symbols: SymbolTable;
  private readonly jumpTables: Uint32Array;

  constructor(bytes: Uint8Array, place: string) {
    const object = (this.object = new MachOObject(bytes, place));
    this.symbols = object.symbols;
    this.architecture = architectureName(object.cpu);
    this.sectionCount = object.sections.length;
    this.symbolCount = object.symbols.count;
    this.jumpTables = Uint32Array.from(readDataInCode(object.dataInCode), ({ address }) => address).sort();
  }

  content(section: number): Content {
    const { flags, segment, name } = this.object.sections[section];
    const type = flags & C.SECTION_TYPE;
    if (holdsCode(flags)) return Content.Code;
    const plain = type === C.S_REGULAR || type === C.S_COALESCED || type === C.S_ZEROFILL;
    if (!plain || !segment.startsWith("__DATA") || segment === "__DATA_CONST" || NO_VARIABLES.test(name)) {
      return Content.Other;
    }
    return isZerofill(flags) ? Content.Zeros : Content.Data;
  }

  sectionName(section: number): string {
    return fullName(this.object.sections[section]);
  }

  sectionSize(section: number): number {
    return this.object.sections[section].size;
  }

  bytes(section: number): Uint8Array {
    return this.object.sections[section].contents;
  }

  readReferences(section: number, sink: ReferenceSink): void {
    const { object } = this;
    if (relocationKinds(object.cpu).length === 0) throw unreadableCode(object.place, this.architecture);
    const intel = isIntel(object.cpu);
    const cursor = new RelocationCursor(object, object.sections[section]);
    while (cursor.next()) {
      const { offset, info, kind } = cursor;
      const index = symbolnumOf(info);
      const relative = intel && isPcrel(info);
      const form = relative ? ReferenceForm.PcRelative : ReferenceForm.Absolute;
      if (cursor.subtracts || kind.role === "tlv") sink(offset, ReferenceForm.Ignored, 0, 0);
      else if (kind.role === "got") sink(offset, ReferenceForm.Got, index, 0);
      else if (!isExtern(info))
        sink(offset, form, this.symbolCount + index - 1, cursor.targetOffset() - (kind.pcBias ?? 0));
      else if (intel) sink(offset, form, index, cursor.field() - (relative ? FIELD_SIZE : 0));
      else sink(offset, form, index, cursor.prefixKind === undefined ? 0 : addendOf(cursor.prefix));
    }
  }

  instructionsEnd(section: number, start: number, end: number): number {
    const { jumpTables } = this;
    const { address } = this.object.sections[section];
    const next = firstWhere(jumpTables.length, (i) => jumpTables[i] >= address + start);
    return next < jumpTables.length ? Math.min(end, jumpTables[next] - address) : end;
  }

  sectionOf(symbol: number): number {
    const type = this.symbols.type(symbol);
    if (type & C.N_STAB) return NO_SECTION;
    if ((type & C.N_TYPE) === C.N_SECT) return this.object.sectionIndexOf(symbol);
    return (type & C.N_TYPE) === C.N_UNDF && this.symbols.value(symbol) > 0 ? COMMON_SECTION : NO_SECTION;
  }

  offsetOf(symbol: number): number {
    return this.symbols.value(symbol) - this.object.sections[this.object.sectionIndexOf(symbol)].address;
  }

  sizeOf(): number {
    return 0;
  }

  isGlobal(symbol: number): boolean {
    const type = this.symbols.type(symbol);
    return !(type & C.N_STAB) && (type & C.N_EXT) !== 0;
  }

  startsAtom(symbol: number): boolean {
    if (this.isGlobal(symbol)) return true;
    const { strings } = this.symbols;
    const name = this.nameOffset(symbol);
    return !startsWith(strings, "ltmp", name) && !startsWith(strings, "L", name);
  }

  nameOffset(symbol: number): number {
    return this.symbols.nameOffset(symbol);
  }

  name(symbol: number): string {
    return this.symbols.name(symbol);
  }

  initializerSlots(): InitializerSlot[] {
    return this.object.sections
      .filter(({ flags }) => (flags & C.SECTION_TYPE) === C.S_MOD_INIT_FUNC_POINTERS)
      .flatMap((section) => {
        const { relocations } = section;
        const entries = Array.from({ length: relocations.count }, (_, i) => i);
        entries.sort((a, b) => relocations.address(a) - relocations.address(b));
        return entries.map((entry) => this.readSlot(section, entry));
      });
  }

  /** clang names a file's initializer after the file, and a prelink may add a number to tell two apart. */
  sourceOf(symbol: number): string | undefined {
    return /^_+GLOBAL__sub_I_(.+?)(?:\.\d+)?$/s.exec(this.name(symbol))?.[1];
  }

  /**
   * This needs no `RelocationCursor`: a plain pointer reads the same on every processor, even on one whose other
   * relocations are not known here.
   */
  private readSlot(section: Section, entry: number): InitializerSlot {
    const { sections, pointerSize, place } = this.object;
    const at = section.relocations.address(entry);
    const info = section.relocations.info(entry);
    const index = symbolnumOf(info);
    const named = isExtern(info) ? index < this.symbolCount : index >= 1 && index <= sections.length;
    if (!named || at + pointerSize > section.contents.length) {
      throw malformed(place, `a relocation of ${fullName(section)} names no place or no symbol`);
    }
    const field = dataViewOf(section.contents);
    const common = { rank: DEFAULT_RANK, section: fullName(section), groupSymbol: NO_GROUP_SYMBOL };
    // On arm64e the upper half of the field says how to sign the pointer.
    if (isExtern(info)) return { ...common, anchor: index, offset: field.getInt32(at, true) };
    const offset = readWord(field, at, pointerSize, true) - sections[index - 1].address;
    return { ...common, anchor: this.symbolCount + index - 1, offset };
  }
}

function unreadableCode(place: string, architecture: string): ArweldError {
  return new ArweldError("unsupported-input", {
    place,
    reason: `arweld cannot read the relocations of Mach-O code for ${architecture}`,
    remedy: "Choose the other slices with --arch.",
  });
}
