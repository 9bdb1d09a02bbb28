// Walks the entries of one unit in `__debug_info` to find every offset into another debug section. Mach-O has no
// relocations for those, so only the attributes' forms can tell where they are.
import { blockIsExpression, constantIsOffset, isTableBase, offsetTarget } from "../../../formats/dwarf/attributes.js";
import { DW_AT, DW_FORM, DW_TAG, OFFSET_SIZE, type OffsetVisitor } from "../../../formats/dwarf/constants.js";
import { EntryCursor } from "../../../formats/dwarf/entries.js";
import { findExpressionOffsets } from "../../../formats/dwarf/expressions.js";
import { isAddressIndex } from "../../../formats/dwarf/forms.js";
import { isListSection, type ListSectionName } from "../../../formats/dwarf/lists.js";
import { hex } from "../../../formats/dwarf/reader.js";
import { indexedField, type Unit } from "../../../formats/dwarf/units.js";
import { DROPPED } from "../offset-map.js";
import type { OutputDwarf } from "./output-dwarf.js";
import type { OutputDwarfSection } from "./output-section.js";
import type { ListPlanner } from "./plan-lists.js";

export class UnitPlanner {
  private readonly info: OutputDwarfSection;
  private readonly entries: EntryCursor;
  /** By depth: where the function around the entry starts, if that is known. */
  private readonly functionStarts: (number | undefined)[] = [];
  private readonly relocate: OffsetVisitor = (at, target) => this.dwarf.relocateOffset(this.info, at, target);

  constructor(
    private readonly unit: Unit,
    private readonly dwarf: OutputDwarf,
    private readonly lists: Readonly<Record<ListSectionName, ListPlanner>>,
  ) {
    this.info = dwarf.sections.info;
    this.entries = new EntryCursor(this.info.input.reader, unit);
  }

  plan(): void {
    const { entries, functionStarts } = this;
    this.relocate(this.unit.abbreviationsField, "abbrev");
    const hasCuts = this.dwarf.entryMap !== undefined;
    if (hasCuts) this.shorten(this.unit.start, this.unit.end);
    while (entries.nextEntry()) {
      if (hasCuts && this.dwarf.entryAt(entries.entryStart) === DROPPED) {
        entries.skipAttributes();
        continue;
      }
      const { depth, tag } = entries;
      functionStarts[depth] = depth === 0 || tag === DW_TAG.subprogram ? undefined : functionStarts[depth - 1];
      while (entries.nextAttribute()) this.planAttribute();
    }
  }

  private planAttribute(): void {
    const { entries, unit } = this;
    switch (entries.form) {
      case DW_FORM.strp:
        return this.relocate(entries.start, "str");
      case DW_FORM.line_strp:
        return this.relocate(entries.start, "line_str");
      case DW_FORM.ref_addr:
        return this.relocate(entries.start, "info");
      case DW_FORM.ref4:
        return this.dwarf.entryMap && this.shorten(entries.start, unit.start + entries.value());
      case DW_FORM.sec_offset:
        return this.planSectionOffset();
      case DW_FORM.data4:
      case DW_FORM.data8:
        return constantIsOffset(entries.attribute, unit.version) ? this.planSectionOffset() : undefined;
      case DW_FORM.rnglistx:
        return this.lists.rnglists.useIndex(unit, entries.value());
      case DW_FORM.loclistx:
        return this.lists.loclists.useIndex(unit, entries.value());
      case DW_FORM.exprloc:
        return this.planExpression();
      case DW_FORM.block:
      case DW_FORM.block1:
      case DW_FORM.block2:
      case DW_FORM.block4:
        return blockIsExpression(entries.attribute, unit.version) ? this.planExpression() : undefined;
      default:
        if (entries.form === DW_FORM.addr || isAddressIndex(entries.form)) this.planAddress();
    }
  }

  /** Takes the bytes that are cut between the unit's start and `target` off the distance in a field. */
  private shorten(field: number, target: number): void {
    const cut = this.dwarf.bytesCutBefore(target) - this.dwarf.bytesCutBefore(this.unit.start);
    if (cut > 0) this.info.patches.fix(field, OFFSET_SIZE, -cut);
  }

  private planSectionOffset(): void {
    const { attribute, start, end } = this.entries;
    const target = offsetTarget(attribute, this.unit.version);
    if (target === undefined) throw this.info.input.reader.unsupported(`an offset in attribute ${hex(attribute)}`);
    if (!isListSection(target)) this.dwarf.relocateOffset(this.info, start, target, 0, isTableBase(attribute));
    else if (isTableBase(attribute)) this.lists[target].useBase(this.unit, start);
    else this.lists[target].useOffset(this.unit, start, end - start);
  }

  private planExpression(): void {
    const { start, end } = this.entries;
    findExpressionOffsets(this.info.input.reader, start, end, this.unit.version, this.relocate);
  }

  /**
   * Notes the addresses that move with the byte before them. A block's end, a label or a return address can lie at its
   * function's very end, which is also the next function's start.
   */
  private planAddress(): void {
    const { entries, dwarf } = this;
    if (!dwarf.code.addresses.rearranged) return;
    const { attribute, tag, depth } = entries;
    const section = entries.form === DW_FORM.addr ? this.info : dwarf.sections.addr;
    const { reader } = section.input;
    const at =
      section === this.info ? entries.start : indexedField(reader, this.unit, DW_AT.addr_base, entries.value());
    const address = reader.peek(at, reader.addressSize);
    if (tag === DW_TAG.subprogram && attribute === DW_AT.low_pc) this.functionStarts[depth] = address;

    const functionStart = this.functionStarts[depth];
    const isEnd =
      functionStart === undefined
        ? attribute === DW_AT.high_pc || attribute === DW_AT.call_return_pc || tag === DW_TAG.GNU_call_site
        : address > functionStart;
    if (isEnd) section.endFields.add(at);
  }
}
