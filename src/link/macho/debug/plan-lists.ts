// Plans an object's range lists and location lists, in their forms before and since DWARF 5.
import { OFFSET_SIZE } from "../../../formats/dwarf/constants.js";
import { findExpressionOffsets } from "../../../formats/dwarf/expressions.js";
import {
  baseAttributeOf,
  ENTRY_KINDS,
  holdsLocations,
  indexedList,
  LIST_TABLE_HEADER_SIZE,
  ListCursor,
  type ListSectionName,
} from "../../../formats/dwarf/lists.js";
import type { Unit } from "../../../formats/dwarf/units.js";
import type { AddressRun } from "./address-map.js";
import type { OutputDwarf } from "./output-dwarf.js";
import type { OutputDwarfSection } from "./output-section.js";

/** A DWARF 5 table whose lists are reached by index. Several units may share one. */
interface IndexedTable {
  /** The attributes that point to it. */
  readonly baseFields: number[];
  /** By index: the cursor of the unit that uses the list. */
  readonly users: (ListCursor | undefined)[];
}

/**
 * Plans one section of range lists or location lists. Their entries count from a base that may lie in another
 * function, so for rearranged code every list is written anew, with whole addresses.
 */
export class ListPlanner {
  private readonly section: OutputDwarfSection;
  private readonly hasTables: boolean;
  /** The tables of a rebuilt section, by the input offset of their first index. */
  private readonly tables = new Map<number, IndexedTable>();
  private cursor: ListCursor | undefined;
  /** Maps the input offset of each list that the current unit has used to its offset in the output. */
  private readonly seen = new Map<number, number>();
  private readonly relocatedOperands = new Set<number>();

  constructor(
    readonly name: ListSectionName,
    private readonly dwarf: OutputDwarf,
  ) {
    this.section = dwarf.sections[name];
    this.hasTables = name === "rnglists" || name === "loclists";
  }

  /** Plans the attribute at `at`, which holds a list's offset, and that list. */
  useOffset(unit: Unit, at: number, width: number): void {
    const { dwarf, section } = this;
    const offset = dwarf.sections.info.input.reader.peek(at, width);
    if (!section.isRebuilt) {
      dwarf.relocateOffset(dwarf.sections.info, at, this.name);
      return this.relocateOperands(unit, offset);
    }
    const cursor = this.cursorFor(unit);
    const moved = this.seen.get(offset) ?? this.startUnindexedList();
    if (!this.seen.has(offset)) this.rebuildList(cursor, offset);
    this.seen.set(offset, moved);
    dwarf.redirect(at, width, this.name, moved);
  }

  /** Plans the list that a `DW_FORM_rnglistx` or `DW_FORM_loclistx` attribute names. */
  useIndex(unit: Unit, index: number): void {
    const offset = this.offsetOf(unit, index);
    if (this.section.isRebuilt) this.tableOf(unit).users[index] = this.cursorFor(unit);
    else this.relocateOperands(unit, offset);
  }

  /** Plans the attribute at `at`, which holds the offset of the unit's table. */
  useBase(unit: Unit, at: number): void {
    if (this.section.isRebuilt) this.tableOf(unit).baseFields.push(at);
    else this.dwarf.relocateOffset(this.dwarf.sections.info, at, this.name, 0, true);
  }

  /** Adds a range list for what survives of some addresses, and returns its offset. */
  addRange(low: number, high: number): number {
    const offset = this.startUnindexedList();
    this.dwarf.code.addresses.forEachPiece(low, high, (run, start, end) => this.writeRange(run, start, end));
    this.endList();
    return offset;
  }

  /** Writes the tables of indexed lists, once all units have said which lists they use. */
  finish(): void {
    const { writer } = this.section;
    if (this.hasTables && writer.size > 0) writer.closeUnit(0);
    for (const { baseFields, users } of this.tables.values()) {
      const start = writer.size;
      this.writeTableHeader(users.length);
      const base = start + LIST_TABLE_HEADER_SIZE;
      for (const at of baseFields) this.dwarf.redirect(at, OFFSET_SIZE, this.name, base);
      for (const [index, cursor] of users.entries()) {
        writer.set(base + index * OFFSET_SIZE, writer.size - base, OFFSET_SIZE);
        if (cursor === undefined) this.endList();
        else this.rebuildList(cursor, this.offsetOf(cursor.unit, index));
      }
      writer.closeUnit(start);
    }
  }

  private cursorFor(unit: Unit): ListCursor {
    if (this.cursor?.unit !== unit) {
      this.cursor = new ListCursor(this.name, this.section.input.reader, this.dwarf.sections.addr.input.reader, unit);
      this.seen.clear();
    }
    return this.cursor;
  }

  private baseOf(unit: Unit): number {
    return unit.attributes.get(baseAttributeOf(this.name))?.value ?? 0;
  }

  private tableOf(unit: Unit): IndexedTable {
    const table = this.tables.get(this.baseOf(unit)) ?? { baseFields: [], users: [] };
    this.tables.set(this.baseOf(unit), table);
    return table;
  }

  private offsetOf(unit: Unit, index: number): number {
    return indexedList(this.name, this.section.input.reader, unit, index);
  }

  /** In a list that is copied as it is, only the operands of expressions can be offsets. */
  private relocateOperands(unit: Unit, offset: number): void {
    if (!holdsLocations(this.name)) return;
    const cursor = this.cursorFor(unit);
    if (this.seen.has(offset)) return;
    this.seen.set(offset, offset);
    for (cursor.open(offset); cursor.next();) this.planExpression(cursor, 0);
  }

  private planExpression({ expressionStart, expressionEnd, unit }: ListCursor, shift: number): void {
    const { section, relocatedOperands } = this;
    findExpressionOffsets(section.input.reader, expressionStart, expressionEnd, unit.version, (at, target) => {
      // Two lists may share their last entries.
      if (!relocatedOperands.has(at + shift)) this.dwarf.relocateOffset(section, at, target, shift);
      relocatedOperands.add(at + shift);
    });
  }

  /** The lists that no index leads to come first, in a table of their own. */
  private startUnindexedList(): number {
    if (this.hasTables && this.section.writer.size === 0) this.writeTableHeader(0);
    return this.section.writer.size;
  }

  private writeTableHeader(indexCount: number): void {
    const { writer } = this.section;
    // The length is filled in when the table is closed, and each index when its list is written.
    const [length, version, segmentSelectorSize] = [0, 5, 0];
    writer.unsigned(length, OFFSET_SIZE);
    writer.unsigned(version, 2);
    writer.byte(this.dwarf.code.object.pointerSize);
    writer.byte(segmentSelectorSize);
    writer.unsigned(indexCount, 4);
    writer.unsigned(0, indexCount * OFFSET_SIZE);
  }

  private rebuildList(cursor: ListCursor, offset: number): void {
    const writeEntry = (run: AddressRun, start: number, end: number): void => {
      this.writeRange(run, start, end);
      if (holdsLocations(this.name)) this.writeExpression(cursor);
    };
    for (cursor.open(offset); cursor.next();) {
      if (cursor.isDefault) {
        this.section.writer.byte(ENTRY_KINDS.loclists.indexOf("default_location"));
        this.writeExpression(cursor);
      } else {
        this.dwarf.code.addresses.forEachPiece(cursor.low, cursor.high, writeEntry);
      }
    }
    this.endList();
  }

  private writeRange(run: AddressRun, start: number, end: number): void {
    const { name, section } = this;
    if (name === "rnglists" || name === "loclists") {
      section.writer.byte(ENTRY_KINDS[name].indexOf("start_length"));
      section.writeAddress(run, start);
      section.writer.uleb128(end - start);
    } else {
      section.writeAddress(run, start);
      section.writeAddress(run, end);
    }
  }

  private writeExpression(cursor: ListCursor): void {
    const { writer } = this.section;
    const { expressionStart: start, expressionEnd: end } = cursor;
    if (this.hasTables) writer.uleb128(end - start);
    else writer.unsigned(end - start, 2);
    this.planExpression(cursor, writer.size - start);
    this.section.copy(start, end);
  }

  /** A list ends with one zero byte since DWARF 5, and with a pair of zero addresses before. */
  private endList(): void {
    this.section.writer.unsigned(0, this.hasTables ? 1 : 2 * this.dwarf.code.object.pointerSize);
  }
}
