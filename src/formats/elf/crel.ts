// Reads CREL, LLVM's compact form of relocations, by turning an object that has it into one that has REL or RELA. The
// rest of arweld then knows only the two forms that every linker reads.
//
// A table starts with its count, a flag that says whether it has addends, and a shift that all its offsets share. Each
// entry holds, as LEB128, the differences from the entry before it, and leaves out those that are zero.
import { malformed, unsupported } from "../../messages/errors.js";
import { dataViewOf, TWO_TO_32 } from "../bytes.js";
import { Cursor } from "../cursor.js";
import { plainContents, readCompressed } from "./compression.js";
import * as C from "./constants.js";
import { hasImplicitAddends, storeAddend } from "./implicit-addends.js";
import { ElfObject } from "./read.js";
import { RelocationFormat } from "./relocations.js";
import { type SectionHeader, SectionHeaderWriter } from "./write-headers.js";

const HEADER = { shiftMask: 3, hasAddends: 4, countUnit: 8 } as const;
/** The low bits of an entry's first byte say which differences follow. A table without addends has only two bits. */
const CHANGES = { symbol: 1, type: 2, addend: 4 } as const;
const LEB = { bits: 7, payload: 0x7f, more: 0x80, sign: 0x40 } as const;

/** A section's new contents, and what else changes in its header. */
interface Replacement extends Partial<Pick<SectionHeader, "type" | "entrySize">> {
  readonly alignment: number;
  readonly contents: Uint8Array;
}

/** Opens an object for a reader of relocations. Its sections and symbols have the numbers that they have in `bytes`. */
export function openWithoutCrel(bytes: Uint8Array, place: string): ElfObject {
  const object = new ElfObject(bytes, place);
  if (!object.hasCrel) return object;
  const replacements = new Map<number, Replacement>();
  for (let section = 1; section < object.sectionCount; section++) {
    if (object.type(section) === C.SHT_CREL) expandTable(object, section, replacements);
  }
  return new ElfObject(replaceSections(object, replacements), place);
}

function expandTable(object: ElfObject, section: number, replacements: Map<number, Replacement>): void {
  const { target, place } = object;
  const patched = object.relocatedSection(section);
  const entry = new CrelCursor(plainContents(object, section), place, object.name(section));
  // A call graph profile uses relocations only to name symbols, and is REL on every machine.
  const hasAddends = entry.hasAddends && object.type(patched) !== C.SHT_LLVM_CALL_GRAPH_PROFILE;
  // clang gives CREL addends even on machines for which GNU ld and gold read only REL. There they move into the section.
  const site = hasAddends && hasImplicitAddends(target.machine) ? editable(object, patched, replacements) : undefined;
  const format = new RelocationFormat(target, hasAddends && site === undefined);
  const contents = new Uint8Array(entry.count * format.entrySize);
  const view = dataViewOf(contents);
  for (let at = 0; at < contents.length; at += format.entrySize) {
    entry.next();
    format.setOffset(view, at, entry.offset);
    format.setSymbol(view, at, entry.symbol);
    format.setType(view, at, entry.type);
    if (format.symbol(view, at) !== entry.symbol || format.type(view, at) !== entry.type) {
      throw malformed(place, `${object.name(section)} has a symbol or type that no relocation can hold`);
    }
    if (format.hasAddend) format.setAddendHalves(view, at, entry.addendLow, entry.addendHigh);
    else if (site !== undefined && !storeAddend(target, entry.type, site, entry.offset, entry.addendLow | 0)) {
      const where = `${object.name(patched)}+0x${entry.offset.toString(16)}`;
      throw unsupported(
        place,
        `the CREL relocation of type ${entry.type} at ${where}, whose addend does not fit there`,
      );
    }
  }
  const type = format.hasAddend ? C.SHT_RELA : C.SHT_REL;
  replacements.set(section, { contents, type, entrySize: format.entrySize, alignment: target.wordSize });
}

/** A copy of a section's plain contents, which will take the section's place. */
function editable(object: ElfObject, section: number, replacements: Map<number, Replacement>): DataView {
  if (object.nameStartsWith(section, ".zdebug")) {
    throw unsupported(object.place, `CREL relocations for ${object.name(section)}`);
  }
  const replacement = replacements.get(section) ?? {
    contents: new Uint8Array(plainContents(object, section)),
    alignment: readCompressed(object, section)?.alignment ?? object.alignment(section),
  };
  replacements.set(section, replacement);
  return dataViewOf(replacement.contents);
}

/** A copy of the file with the new contents at its end. */
function replaceSections(object: ElfObject, replacements: ReadonlyMap<number, Replacement>): Uint8Array {
  let size = object.bytes.length;
  for (const { contents } of replacements.values()) size += contents.length;
  const bytes = new Uint8Array(size);
  bytes.set(object.bytes);
  const headers = new SectionHeaderWriter(bytes.subarray(object.headersStart), object.target);
  let offset = object.bytes.length;
  for (const [section, { contents, type, alignment, entrySize }] of replacements) {
    bytes.set(contents, offset);
    headers.set(section, {
      name: object.nameOffset(section),
      type: type ?? object.type(section),
      flags: object.sectionFlags(section) & ~C.SHF_COMPRESSED,
      highFlags: object.highFlags(section),
      offset,
      size: contents.length,
      link: object.link(section),
      info: object.info(section),
      alignment,
      entrySize: entrySize ?? object.entrySize(section),
    });
    offset += contents.length;
  }
  return bytes;
}

/** Steps through a table. Its fields describe the current entry, and all the sums wrap round. */
class CrelCursor {
  readonly count: number;
  readonly hasAddends: boolean;
  offset = 0;
  symbol = 0;
  type = 0;
  addendLow = 0;
  addendHigh = 0;
  private readonly cursor: Cursor;
  private readonly shift: number;
  /** The upper half of the number that `sleb128` read last. */
  private high = 0;

  constructor(bytes: Uint8Array, place: string, name: string) {
    this.cursor = new Cursor(bytes, place, name);
    const header = this.cursor.uleb128();
    this.count = Math.floor(header / HEADER.countUnit);
    this.hasAddends = (header & HEADER.hasAddends) !== 0;
    this.shift = header & HEADER.shiftMask;
    if (this.count > bytes.length) throw malformed(place, `${name} counts more relocations than it holds`);
  }

  next(): void {
    const flagBits = this.hasAddends ? 3 : 2;
    const first = this.cursor.byte();
    let step = (first & LEB.payload) >> flagBits;
    // A step backwards is stored as a huge one forwards. Only its low 32 bits are needed to undo that.
    for (let byte = first, bit = LEB.bits - flagBits; byte & LEB.more; bit += LEB.bits) {
      byte = this.cursor.byte();
      if (bit < 32) step |= (byte & LEB.payload) << bit;
    }
    this.offset = (this.offset + (step << this.shift)) >>> 0;
    if (first & CHANGES.symbol) this.symbol = (this.symbol + this.sleb128()) >>> 0;
    if (first & CHANGES.type) this.type = (this.type + this.sleb128()) >>> 0;
    if (!this.hasAddends || !(first & CHANGES.addend)) return;
    const sum = this.addendLow + this.sleb128();
    this.addendLow = sum >>> 0;
    this.addendHigh = (this.addendHigh + this.high + (sum >= TWO_TO_32 ? 1 : 0)) | 0;
  }

  /** Returns the lower half, unsigned. A double could not hold all 64 bits of an addend. */
  private sleb128(): number {
    let low = 0;
    let high = 0;
    for (let bit = 0, more = true; more; bit += LEB.bits) {
      const byte = this.cursor.byte();
      more = (byte & LEB.more) !== 0;
      // The last group is negative if its top bit is set, and the shifts carry that sign upwards.
      const group = (byte & LEB.payload) - (!more && byte & LEB.sign ? LEB.more : 0);
      if (bit < 32) {
        low |= group << bit;
        high |= group >> Math.min(32 - bit, 31);
      } else if (bit < 64) high |= group << (bit - 32);
    }
    this.high = high;
    return low >>> 0;
  }
}
