// Decides what dead stripping cuts out of `__debug_info`: each function whose code is gone, with all that it holds, and
// each unit of which nothing is left. One that a remaining entry refers to stays, and its addresses become tombstones.
import { firstAtLeast, firstWhere } from "../../../collections/binary-search.js";
import { IntList } from "../../../collections/int-list.js";
import { blockIsExpression, constantIsOffset, isTableBase, offsetTarget } from "../../../formats/dwarf/attributes.js";
import { DW_AT, DW_FORM, DW_TAG, OFFSET_SIZE } from "../../../formats/dwarf/constants.js";
import { EntryCursor } from "../../../formats/dwarf/entries.js";
import { findExpressionOffsets, type OperandVisitor } from "../../../formats/dwarf/expressions.js";
import { isAddressIndex } from "../../../formats/dwarf/forms.js";
import {
  holdsLocations,
  indexedList,
  isListSection,
  ListCursor,
  type ListSectionName,
  unitBounds,
} from "../../../formats/dwarf/lists.js";
import { indexedField, type Unit } from "../../../formats/dwarf/units.js";
import { isExtern, symbolnumOf, widthOf } from "../../../formats/macho/relocations.js";
import { DROPPED, type Span } from "../offset-map.js";
import type { InputDwarf, InputDwarfSection } from "./input-dwarf.js";
import type { PlannedCode } from "./output-section.js";

/** Entries that stay or go together: a dead function, or a unit apart from its dead functions. */
interface Piece {
  readonly start: number;
  end: number;
  /** It describes code or data that survives. */
  isLive: boolean;
  /** It describes code or data at all. A unit of types alone does not. */
  hasAddresses: boolean;
  /** The offsets of the entries that it refers to, and of its unit. */
  readonly references: IntList;
}

/** The ascending spans of `__debug_info` to cut. */
export function findDeadEntries(dwarf: InputDwarf, code: PlannedCode): Span[] {
  const scanners = dwarf.units.map((unit) => new UnitScanner(dwarf, unit, code).scan());
  const units = scanners.map(({ own }) => own);
  const functions = scanners.flatMap((scanner) => scanner.deadFunctions);
  const roots = [...units, ...functions].filter(({ isLive }) => isLive);
  if (roots.length === 0) return units;

  const kept = new Set([...roots, ...units.filter(({ hasAddresses }) => !hasAddresses)]);
  const [unitEnds, functionEnds] = [units, functions].map((pieces) => pieces.map(({ end }) => end));
  // A set's iterator also visits what is added on the way.
  for (const { references } of kept) {
    for (const offset of references.view()) {
      const next = functions.at(firstAtLeast(functionEnds, offset + 1));
      const target = next !== undefined && next.start <= offset ? next : units.at(firstAtLeast(unitEnds, offset + 1));
      if (target !== undefined) kept.add(target);
    }
  }
  return scanners.flatMap((scanner) =>
    kept.has(scanner.own) ? scanner.removableFunctions().filter((piece) => !kept.has(piece)) : scanner.own,
  );
}

class UnitScanner {
  readonly own: Piece;
  readonly deadFunctions: Piece[] = [];
  /** What the entry that is being read belongs to. */
  private piece: Piece;
  /** Only `DW_FORM_ref4` references are corrected after a cut. This is the last entry that one of another form names. */
  private lastPinned = 0;
  private readonly entries: EntryCursor;
  private readonly lists: Partial<Record<ListSectionName, ListCursor>> = {};

  constructor(
    private readonly dwarf: InputDwarf,
    private readonly unit: Unit,
    private readonly code: PlannedCode,
  ) {
    this.own = this.piece = newPiece(unit.start, unit.end);
    this.entries = new EntryCursor(dwarf.sections.info.reader, unit);
  }

  scan(): this {
    const { entries, own, unit } = this;
    // A skeleton's addresses are for entries in another file, which cannot be read here.
    own.isLive = unit.isSkeleton && unit.attributes.has(DW_AT.low_pc);
    if (unit.attributes.has(DW_AT.high_pc)) {
      const { low, high } = unitBounds(this.dwarf.sections.addr.reader, unit);
      this.noteCode(low, high);
    }
    let functionDepth = 0;
    while (entries.nextEntry()) {
      if (entries.depth <= functionDepth) this.piece = own;
      const opensFunction = this.piece === own && entries.tag === DW_TAG.subprogram;
      if (opensFunction) [this.piece, functionDepth] = [newPiece(entries.entryStart, unit.end), entries.depth];
      while (entries.nextAttribute()) this.scanAttribute();
      if (opensFunction) this.settleFunction();
      // If the function ends here, a zero follows for each list of children that is still open inside it.
      if (this.piece !== own) this.piece.end = Math.min(unit.end, entries.end + entries.nextDepth - functionDepth);
    }
    return this;
  }

  removableFunctions(): Piece[] {
    const { deadFunctions } = this;
    return deadFunctions.slice(firstWhere(deadFunctions.length, (i) => deadFunctions[i].start > this.lastPinned));
  }

  /** A function that is live, only declared, or only inlined is simply a part of its unit. */
  private settleFunction(): void {
    const { piece, own } = this;
    own.hasAddresses ||= piece.hasAddresses;
    if (piece.hasAddresses && !piece.isLive) {
      piece.references.push(own.start);
      this.deadFunctions.push(piece);
      return;
    }
    own.isLive ||= piece.isLive;
    for (const offset of piece.references.view()) own.references.push(offset);
    this.piece = own;
  }

  private scanAttribute(): void {
    const { entries, unit } = this;
    const { attribute } = entries;
    switch (entries.form) {
      case DW_FORM.ref4:
        return this.piece.references.push(unit.start + entries.value());
      case DW_FORM.ref1:
      case DW_FORM.ref2:
      case DW_FORM.ref8:
      case DW_FORM.ref_udata:
        return this.visitOperand("entry", entries.value());
      case DW_FORM.ref_addr:
        return this.piece.references.push(this.dwarf.sections.info.reader.peek(entries.start, OFFSET_SIZE));
      case DW_FORM.sec_offset:
        return this.scanOffset();
      case DW_FORM.data4:
      case DW_FORM.data8:
        return constantIsOffset(attribute, unit.version) ? this.scanOffset() : undefined;
      case DW_FORM.rnglistx:
        return this.scanIndexedList("rnglists");
      case DW_FORM.loclistx:
        return this.scanIndexedList("loclists");
      case DW_FORM.exprloc:
        return this.scanExpression(this.dwarf.sections.info, entries.start, entries.end);
      case DW_FORM.block:
      case DW_FORM.block1:
      case DW_FORM.block2:
      case DW_FORM.block4:
        if (!blockIsExpression(attribute, unit.version)) return;
        return this.scanExpression(this.dwarf.sections.info, entries.start, entries.end);
      default:
        if (attribute !== DW_AT.low_pc || !this.isOutermost()) return;
        if (entries.form === DW_FORM.addr) this.noteAddresses(this.dwarf.sections.info, entries.start, entries.end);
        else if (isAddressIndex(entries.form)) this.visitOperand("address-index", entries.value());
    }
  }

  /**
   * Only the code of a function or a unit decides its fate. An address further in may lie at the function's very end,
   * where the next one starts.
   */
  private isOutermost(): boolean {
    return this.entries.depth === 0 || this.entries.tag === DW_TAG.subprogram;
  }

  private scanOffset(): void {
    const { attribute } = this.entries;
    const target = offsetTarget(attribute, this.unit.version);
    if (target === undefined || !isListSection(target) || isTableBase(attribute)) return;
    this.scanList(target, this.entries.value());
  }

  private scanIndexedList(name: ListSectionName): void {
    this.scanList(name, indexedList(name, this.dwarf.sections[name].reader, this.unit, this.entries.value()));
  }

  private scanList(name: ListSectionName, offset: number): void {
    const { sections } = this.dwarf;
    const isRanges = !holdsLocations(name);
    if (isRanges && !this.isOutermost()) return;
    const cursor = (this.lists[name] ??= new ListCursor(name, sections[name].reader, sections.addr.reader, this.unit));
    this.piece.hasAddresses ||= isRanges;
    for (cursor.open(offset); cursor.next();) {
      if (isRanges) this.noteCode(cursor.low, cursor.high);
      else this.scanExpression(sections[name], cursor.expressionStart, cursor.expressionEnd);
    }
  }

  private scanExpression(section: InputDwarfSection, start: number, end: number): void {
    const { reader } = section;
    const refer = (at: number): void => this.piece.references.push(reader.peek(at, OFFSET_SIZE));
    findExpressionOffsets(reader, start, end, this.unit.version, refer, this.visitOperand);
    this.noteAddresses(section, start, end);
  }

  private readonly visitOperand: OperandVisitor = (kind, value) => {
    if (kind === "entry") {
      this.lastPinned = Math.max(this.lastPinned, this.unit.start + value);
      this.piece.references.push(this.unit.start + value);
    } else {
      const { addr } = this.dwarf.sections;
      const at = indexedField(addr.reader, this.unit, DW_AT.addr_base, value);
      this.noteAddresses(addr, at, at + addr.reader.addressSize);
    }
  };

  private noteCode(low: number, high: number): void {
    this.piece.hasAddresses = true;
    this.piece.isLive ||= this.code.addresses.holdsCodeIn(low, high);
  }

  /** Takes in the relocated fields from `start` up to `end`. */
  private noteAddresses(
    { addressFields, relocationInfos, reader }: InputDwarfSection,
    start: number,
    end: number,
  ): void {
    const { piece, code } = this;
    // The start of a function that an earlier merge dropped has no relocation.
    piece.hasAddresses ||= this.entries.attribute === DW_AT.low_pc;
    for (let i = firstAtLeast(addressFields, start); i < addressFields.length && addressFields[i] < end; i++) {
      const info = relocationInfos[i];
      const address = reader.peek(addressFields[i], widthOf(info));
      piece.hasAddresses = true;
      piece.isLive ||= isExtern(info)
        ? !code.dead?.hasSymbol(symbolnumOf(info))
        : code.addresses.owningOffset(symbolnumOf(info) - 1, address, false) !== DROPPED;
    }
  }
}

function newPiece(start: number, end: number): Piece {
  return { start, end, isLive: false, hasAddresses: false, references: new IntList() };
}
