// Shows a COFF object as `ObjectContents`. Sections keep their numbers, which count from 1, so section 0 is empty.
import { dataViewOf, NO_BYTES } from "../../formats/bytes.js";
import * as C from "../../formats/coff/constants.js";
import { CoffObject } from "../../formats/coff/read.js";
import { forEachTarget } from "../../formats/coff/sections.js";
import { Content, NO_SECTION, ReferenceForm, type ReferenceSink } from "../../initializers/object-image.js";
import type { ObjectContents } from "./object-contents.js";

const IMAGE_SCN_MEM_WRITE = 0x80000000;
/** Four bits of a section's flags hold the logarithm of its alignment, plus 1. */
const ALIGNMENT_CODES = 16;
const FIELD_SIZE = 4;

export class CoffContents implements ObjectContents {
  readonly architecture: string;
  readonly sectionCount: number;
  readonly symbolCount: number;
  private readonly object: CoffObject;
  /** By index: 1 for a symbol, and 0 for an auxiliary record. */
  private readonly isSymbol: Uint8Array;

  constructor(bytes: Uint8Array, place: string) {
    const { architecture = "", sections, symbols } = (this.object = new CoffObject(bytes, place));
    this.architecture = architecture;
    this.sectionCount = sections.count + 1;
    this.symbolCount = symbols.count;
    this.isSymbol = new Uint8Array(symbols.count);
    for (let i = 0; i < symbols.count; i = symbols.next(i)) this.isSymbol[i] = 1;
  }

  content(section: number): Content {
    const { sections } = this.object;
    if (section === 0) return Content.Other;
    if (sections.holdsCode(section)) return Content.Code;
    return sections.flags(section) & IMAGE_SCN_MEM_WRITE ? Content.Data : Content.Other;
  }

  sectionName(section: number): string {
    return section === 0 ? "" : this.object.sections.name(section);
  }

  sectionSize(section: number): number {
    return section === 0 ? 0 : this.object.sections.size(section);
  }

  sectionAlignment(section: number): number {
    const code = Math.floor(this.object.sections.flags(section) / C.IMAGE_SCN_ALIGN_1BYTES) % ALIGNMENT_CODES;
    return 2 ** Math.max(0, code - 1);
  }

  bytes(section: number): Uint8Array {
    return section === 0 ? NO_BYTES : this.object.sections.contents(section);
  }

  /** An addend lies in the field that is patched, and counts from the target even if the field is pc-relative. */
  readReferences(section: number, sink: ReferenceSink): void {
    if (section === 0) return;
    const records = this.object.sections.relocations(section);
    const [table, fields] = [dataViewOf(records), dataViewOf(this.bytes(section))];
    // Arm's instructions hold their addends in pieces, which are taken as 0.
    const hasPlainFields = !this.architecture.startsWith("arm") || this.content(section) !== Content.Code;
    forEachTarget(records, (symbol, at) => {
      const offset = table.getUint32(at - C.RELOCATION.SymbolTableIndex, true);
      if (!this.isSymbol[symbol] || offset + FIELD_SIZE > fields.byteLength) return;
      sink(offset, ReferenceForm.Absolute, symbol, hasPlainFields ? fields.getInt32(offset, true) : 0);
    });
  }

  sectionOf(symbol: number): number {
    const section = this.isSymbol[symbol] ? this.object.symbols.section(this.definitionOf(symbol)) : NO_SECTION;
    return this.object.sections.has(section) ? section : NO_SECTION;
  }

  offsetOf(symbol: number): number {
    return this.object.symbols.value(this.definitionOf(symbol));
  }

  sizeOf(): number {
    return 0;
  }

  isGlobal(symbol: number): boolean {
    return this.object.symbols.isExternal(symbol) || this.object.symbols.isWeakExternal(symbol);
  }

  startsAtom(symbol: number): boolean {
    const { symbols } = this.object;
    if (this.isGlobal(symbol)) return !symbols.isWeakDefault(symbol);
    const isLabel = symbols.nameStartsWith(symbol, ".") || symbols.nameStartsWith(symbol, "$");
    return symbols.storageClass(symbol) === C.IMAGE_SYM_CLASS_STATIC && !isLabel;
  }

  name(symbol: number): string {
    return Buffer.from(this.object.symbols.nameBytes(symbol)).toString();
  }

  private definitionOf(symbol: number): number {
    const { symbols } = this.object;
    return symbols.isWeakExternal(symbol) ? symbols.weakDefault(symbol) : symbol;
  }
}
