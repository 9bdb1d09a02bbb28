// A COFF object with edits, which write.ts turns into bytes. Every section keeps its number and every symbol its index.
// Relocations hold those, but so do `.llvm_addrsig`, `.sxdata`, `.gfids$y` and tables of MSVC's that nobody has
// documented, and this way none of them goes stale. So a section that is to go is only emptied.
import { ArweldError } from "../../messages/errors.js";
import { dataViewOf, NO_BYTES } from "../bytes.js";
import { appendUleb128 } from "../cursor.js";
import * as C from "./constants.js";
import type { CoffObject } from "./read.js";
import { forEachTarget } from "./sections.js";

/** What an emptied section is called. Linkers leave it out of the image. */
const EMPTIED_SECTION = ".void";
const FOR_THE_LINKER = C.IMAGE_SCN_LNK_INFO | C.IMAGE_SCN_LNK_REMOVE | C.IMAGE_SCN_ALIGN_1BYTES;

/** These list the symbols whose addresses are taken, in ULEB128 or in 32 bits. */
const ADDRESS_TABLE = ".llvm_addrsig\0";
const WORD_TABLES = [".gfids$y", ".sxdata\0"];
const WORD_SIZE = 4;

interface SectionEdit {
  contents?: Uint8Array;
  relocations?: Uint8Array;
  flags?: number;
}

export interface SymbolEdit {
  readonly storageClass: number;
  readonly section: number;
}

/** An undefined external, or with a default a weak one. */
export interface AddedSymbol {
  readonly name: string;
  readonly type: number;
  readonly weakDefault?: number;
}

export class CoffDraft {
  /** By number, from 1. A section's own symbol follows its name. */
  readonly sectionNames: string[];
  readonly sectionEdits = new Map<number, SectionEdit>();
  /** By index. A name that stays has none. */
  readonly symbolNames: (string | undefined)[];
  readonly symbolEdits = new Map<number, SymbolEdit>();
  readonly addedSymbols: AddedSymbol[] = [];
  symbolCount: number;
  keepsFileNames = true;

  constructor(readonly object: CoffObject) {
    const { sections, symbols } = object;
    this.sectionNames = Array.from({ length: sections.count + 1 }, (_, i) => (i === 0 ? "" : sections.name(i)));
    this.symbolNames = new Array<undefined>(symbols.count);
    this.symbolCount = symbols.count;
  }

  setContents(section: number, contents: Uint8Array): void {
    this.editOf(section).contents = contents;
  }

  empty(section: number): void {
    this.sectionNames[section] = EMPTIED_SECTION;
    this.sectionEdits.set(section, { contents: NO_BYTES, relocations: NO_BYTES, flags: FOR_THE_LINKER });
  }

  isEmptied(section: number): boolean {
    return this.sectionEdits.get(section)?.relocations === NO_BYTES && this.sectionNames[section] === EMPTIED_SECTION;
  }

  /** It is meant for the linker alone, and gets no symbol. */
  addSection(name: string, contents: Uint8Array): void {
    const section = this.sectionNames.push(name) - 1;
    if (this.object.layout === C.PLAIN && section > C.MAX_PLAIN_SECTIONS) {
      throw new ArweldError("unsupported-input", {
        place: this.object.place,
        reason: `it has no room for the section ${name}, since it has as many as a plain COFF object can hold`,
        remedy: "Compile it as a big object (-Wa,-mbig-obj).",
      });
    }
    this.sectionEdits.set(section, { contents, relocations: NO_BYTES, flags: FOR_THE_LINKER });
  }

  /** Returns its index. */
  addSymbol(symbol: AddedSymbol): number {
    const index = this.symbolCount;
    this.addedSymbols.push(symbol);
    this.symbolCount += symbol.weakDefault === undefined ? 1 : 2;
    return index;
  }

  /** Makes the relocations of some sections name other symbols. Where an old one's address was taken, the new one's is. */
  substitute(substitutes: ReadonlyMap<number, number>, appliesTo: (section: number) => boolean): void {
    const { sections } = this.object;
    for (const section of sections.where((it) => !this.isEmptied(it))) {
      const contents = sections.contents(section);
      if (sections.nameStartsWith(section, ADDRESS_TABLE)) {
        // To list too many only keeps the linker from folding them.
        const added: number[] = [];
        for (const symbol of substitutes.values()) appendUleb128(added, symbol);
        this.setContents(section, Buffer.concat([contents, Uint8Array.from(added)]));
      } else if (WORD_TABLES.some((name) => sections.nameStartsWith(section, name))) {
        this.setContents(section, withSubstitutes(contents, substitutes));
      } else if (appliesTo(section)) {
        this.substituteInRelocations(section, substitutes);
      }
    }
  }

  private substituteInRelocations(section: number, substitutes: ReadonlyMap<number, number>): void {
    const records = this.object.sections.relocations(section);
    forEachTarget(records, (symbol, at) => {
      const substitute = substitutes.get(symbol);
      if (substitute === undefined) return;
      const copy = (this.editOf(section).relocations ??= Uint8Array.from(records));
      dataViewOf(copy).setUint32(at, substitute, true);
    });
  }

  private editOf(section: number): SectionEdit {
    const edit = this.sectionEdits.get(section) ?? {};
    this.sectionEdits.set(section, edit);
    return edit;
  }
}

/** The old symbols stay listed, since one may be a weak external's default. */
function withSubstitutes(table: Uint8Array, substitutes: ReadonlyMap<number, number>): Uint8Array {
  const view = dataViewOf(table);
  const added: number[] = [];
  for (let at = 0; at + WORD_SIZE <= table.length; at += WORD_SIZE) {
    const substitute = substitutes.get(view.getUint32(at, true));
    if (substitute !== undefined) added.push(substitute);
  }
  const longer = Buffer.concat([table], table.length + WORD_SIZE * added.length);
  added.forEach((symbol, i) => longer.writeUInt32LE(symbol, table.length + WORD_SIZE * i));
  return longer;
}
