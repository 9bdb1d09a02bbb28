// Reads a section's relocations in one order and checks them, so that its callers can trust every entry.
import { malformed, unsupported } from "../../messages/errors.js";
import { readSignedWord, readWord } from "../bytes.js";
import type { MachOObject, Section } from "./read.js";
import { type RelocationKind, type RelocationKinds, relocationKinds } from "./relocation-kinds.js";
import {
  addendOf,
  isExtern,
  isPcrel,
  isScattered,
  RELOC_UNSIGNED,
  symbolnumOf,
  typeOf,
  widthOf,
} from "./relocations.js";
import { fullName } from "./section.js";

/** Steps through a section's relocations by descending offset. A pair of entries that patch one field is one step. */
export class RelocationCursor {
  /** Where the field to patch lies in its section. */
  offset = 0;
  /** The entry that names the target. */
  info = 0;
  /** Its index in the table. */
  entry = 0;
  kind: RelocationKind;
  /** The SUBTRACTOR or ADDEND entry that precedes it, if `prefixKind` is set. */
  prefix = 0;
  prefixKind: RelocationKind | undefined;

  private readonly kinds: RelocationKinds;
  /** If the table is not in order already: the index of each relocation's first entry, by descending offset. */
  private readonly order: readonly number[] | undefined;
  private step = 0;

  constructor(
    private readonly object: MachOObject,
    private readonly section: Section,
  ) {
    this.kinds = relocationKinds(object.cpu);
    this.kind = this.kinds[0];
    this.order = section.relocations.isDescending() ? undefined : this.sortRelocations();
  }

  get subtracts(): boolean {
    return this.prefixKind?.role === "subtractor";
  }

  next(): boolean {
    if (this.step >= (this.order?.length ?? this.section.relocations.count)) return false;
    if (this.order === undefined) this.step += this.read(this.step);
    else this.read(this.order[this.step++]);
    return true;
  }

  /** What the field holds. Only a plain pointer is unsigned. */
  field(): number {
    const signed = this.subtracts || isPcrel(this.info) || widthOf(this.info) === 8;
    return (signed ? readSignedWord : readWord)(
      this.object.view,
      this.section.fileOffset + this.offset,
      widthOf(this.info),
      true,
    );
  }

  /** For a section-based entry: the offset in the section it names that it leads to. That may lie outside the section. */
  targetOffset(): number {
    const { sections } = this.object;
    let address = this.field();
    if (this.kind.pcBias !== undefined) address += this.section.address + this.offset + this.kind.pcBias;
    // The field holds the distance from a label somewhere after the start of the subtracted section.
    if (this.subtracts && !isExtern(this.prefix)) address += sections[symbolnumOf(this.prefix) - 1].address;
    return address - sections[symbolnumOf(this.info) - 1].address;
  }

  /** For an extern entry: how far from its symbol it leads. One that goes through the GOT or a descriptor adds nothing. */
  addend(): number {
    const { kind, prefixKind, info } = this;
    if (prefixKind?.role === "addend") return addendOf(this.prefix);
    if (kind.pcBias !== undefined) return this.field() + kind.pcBias - widthOf(info);
    if (kind.isAuthenticated) return this.object.view.getInt32(this.section.fileOffset + this.offset, true);
    return typeOf(info) === RELOC_UNSIGNED ? this.field() : 0;
  }

  /** Names the current entry in a message. */
  describe(): string {
    return `${this.kind.name} at ${fullName(this.section)}+0x${this.offset.toString(16)}`;
  }

  /** Reads the relocation that starts at `entry`, and returns how many entries it takes: two for a pair, else one. */
  private read(entry: number): number {
    const { relocations } = this.section;
    this.prefixKind = undefined;
    this.readEntry(entry);
    const followers = this.kind.next;
    if (followers === undefined) return 1;

    const { info, kind, offset } = this;
    const paired = entry + 1 < relocations.count && relocations.address(entry + 1) === offset;
    const next = paired ? relocations.info(entry + 1) : 0;
    if (!paired || !followers.includes(typeOf(next)) || widthOf(next) !== widthOf(info)) {
      throw malformed(this.object.place, `${this.describe()} lacks the entry that must follow it`);
    }
    this.readEntry(entry + 1);
    this.prefix = info;
    this.prefixKind = kind;
    return 2;
  }

  private readEntry(entry: number): void {
    const { object, section } = this;
    const info = section.relocations.info(entry);
    const kind = this.kinds.at(typeOf(info));
    this.offset = section.relocations.address(entry);
    if (isScattered(this.offset)) throw unsupported(object.place, `a scattered relocation in ${fullName(section)}`);
    if (kind === undefined) throw unsupported(object.place, `relocation type ${typeOf(info)} in ${fullName(section)}`);
    this.entry = entry;
    this.info = info;
    this.kind = kind;

    const width = widthOf(info);
    if (!(isPcrel(info) ? kind.pcrelWidths : kind.absoluteWidths)?.includes(width)) {
      throw unsupported(
        object.place,
        `${this.describe()}, a ${width}-byte ${isPcrel(info) ? "pc-relative" : "absolute"} field`,
      );
    }
    if (this.offset + width > section.contents.length) {
      throw malformed(object.place, `${this.describe()} lies outside the section`);
    }
    // An ADDEND's symbolnum is the addend itself.
    if (kind.role === "addend") return;
    if (!isExtern(info) && !kind.sectionBased)
      throw unsupported(object.place, `${this.describe()}, which names no symbol`);
    const index = symbolnumOf(info);
    if (isExtern(info) ? index >= object.symbols.count : index < 1 || index > object.sections.length) {
      throw malformed(
        object.place,
        `${this.describe()} names a ${isExtern(info) ? "symbol" : "section"} that does not exist`,
      );
    }
  }

  private sortRelocations(): number[] {
    const { relocations } = this.section;
    const starts: number[] = [];
    for (let entry = 0; entry < relocations.count; entry += this.read(entry)) starts.push(entry);
    return starts.sort((a, b) => relocations.address(b) - relocations.address(a));
  }
}
