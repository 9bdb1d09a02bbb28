import { DWARF_SECTIONS, type DwarfSectionName, OFFSET_SIZE } from "../../../formats/dwarf/constants.js";
import { hex } from "../../../formats/dwarf/reader.js";
import type { InputDwarf } from "./input-dwarf.js";
import { OutputDwarfSection, type PlannedCode } from "./output-section.js";

/** One object's debug sections as they are planned, and the offsets that lead from one to another. */
export class OutputDwarf {
  readonly sections: Readonly<Record<DwarfSectionName, OutputDwarfSection>>;
  /** Where each line table starts, by where it started. */
  readonly lineTables = new Map<number, number>();

  constructor(
    input: InputDwarf,
    readonly code: PlannedCode,
  ) {
    const entries = DWARF_SECTIONS.map((name) => [name, new OutputDwarfSection(name, input.sections[name], code)]);
    this.sections = Object.fromEntries(entries) as OutputDwarf["sections"];
  }

  /** Makes an offset follow what it points to. `at` is in the input, and the field lies `shift` further in the output. */
  carryOffset(from: OutputDwarfSection, at: number, target: DwarfSectionName, shift = 0, mayBeEnd = false): void {
    const { reader } = from.input;
    const { end, sectionName } = this.sections[target].input.reader;
    const value = reader.peek(at, OFFSET_SIZE);
    const moved = target === "line" ? this.lineTables.get(value) : value;
    if (moved === undefined || value >= end + (mayBeEnd && end > 0 ? 1 : 0)) {
      throw reader.malformed(`has an offset at ${hex(at)} that leads to nothing in ${sectionName}`);
    }
    if (moved !== value) from.patches.fix(at + shift, OFFSET_SIZE, moved - value);
    from.offsetFields[target].push(at + shift);
  }

  /** Makes a field of `__debug_info` an offset into a rebuilt section. */
  redirect(at: number, width: number, target: DwarfSectionName, offset: number): void {
    this.sections.info.replace(at, width, offset);
    this.sections.info.offsetFields[target].push(at);
  }
}
