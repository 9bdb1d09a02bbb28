// One object's debug sections as they are being planned, and the offsets that lead from one to another.
import { DWARF_SECTIONS, type DwarfSectionName, OFFSET_SIZE } from "../../../formats/dwarf/constants.js";
import { hex } from "../../../formats/dwarf/reader.js";
import type { OffsetMap } from "../offset-map.js";
import { UsedStrings } from "./dead-strings.js";
import type { InputDwarf } from "./input-dwarf.js";
import { OutputDwarfSection, type PlannedCode } from "./output-section.js";

export class OutputDwarf {
  readonly sections: Readonly<Record<DwarfSectionName, OutputDwarfSection>>;
  /** Maps each line table's offset in the input to its offset in this object's contribution. */
  readonly lineTables = new Map<number, number>();
  /** Only if entries are cut out. */
  readonly usedStrings: UsedStrings | undefined;

  constructor(
    input: InputDwarf,
    readonly code: PlannedCode,
    /** Where the entries of `__debug_info` go, if some are cut out. Fields there keep their input offsets until the end. */
    readonly entryMap: OffsetMap | undefined,
  ) {
    const entries = DWARF_SECTIONS.map((name) => [name, new OutputDwarfSection(name, input.sections[name], code)]);
    this.sections = Object.fromEntries(entries) as OutputDwarf["sections"];
    this.usedStrings = entryMap && new UsedStrings(input.sections.str.reader.contents);
  }

  /**
   * Makes a field that holds an offset into `target` follow what it points to. The field lies at `at` in the input, and
   * `shift` bytes further on in the output. With `mayBeEnd` it may point just past the section, as the base of an empty
   * table does.
   */
  relocateOffset(from: OutputDwarfSection, at: number, target: DwarfSectionName, shift = 0, mayBeEnd = false): void {
    const { reader } = from.input;
    const { end, sectionName } = this.sections[target].input.reader;
    const value = reader.peek(at, OFFSET_SIZE);
    const moved = target === "line" ? this.lineTables.get(value) : target === "info" ? this.entryAt(value) : value;
    if (moved === undefined || value >= end + (mayBeEnd && end > 0 ? 1 : 0)) {
      throw reader.malformed(`has an offset at ${hex(at)} that leads to nothing in ${sectionName}`);
    }
    if (moved !== value) from.patches.fix(at + shift, OFFSET_SIZE, moved - value);
    if (target === "str") this.usedStrings?.note(from.patches, at + shift, value);
    from.offsetFields[target].push(at + shift);
  }

  /** Where an offset in `__debug_info` ends up, or `DROPPED`. */
  entryAt(offset: number): number {
    return this.entryMap?.map(offset) ?? offset;
  }

  /** For an offset in `__debug_info` that stays, or that ends something that does. */
  bytesCutBefore(offset: number): number {
    return this.entryMap?.bytesCutBefore(offset) ?? 0;
  }

  /** Makes a field of `__debug_info` an offset into a rebuilt section. */
  redirect(at: number, width: number, target: DwarfSectionName, offset: number): void {
    this.sections.info.replace(at, width, offset);
    this.sections.info.offsetFields[target].push(at);
  }
}
