import { DW_FORM, OFFSET_SIZE, type OffsetVisitor } from "./constants.js";
import { skipValue } from "./forms.js";
import type { DwarfReader } from "./reader.js";

/** Where a line table lies in its section, and what its header says about its program. */
export interface LineTable {
  readonly start: number;
  readonly programStart: number;
  readonly end: number;
  readonly minimumInstructionLength: number;
  readonly defaultIsStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  readonly opcodeBase: number;
}

/** Reads the header of the table that the reader is at, and finds its offsets of strings. */
export function readLineTable(reader: DwarfReader, visit: OffsetVisitor): LineTable {
  const start = reader.offset;
  const end = reader.initialLength();
  const version = reader.version(2, 5);
  // The sizes of an address and a segment selector.
  if (version === 5) reader.skip(2);
  const programStart = reader.unsigned(OFFSET_SIZE) + reader.offset;
  const minimumInstructionLength = reader.byte();
  if (version >= 4 && reader.byte() > 1) throw reader.unsupported("several operations to an instruction");
  const defaultIsStatement = reader.byte() !== 0;
  const lineBase = (reader.byte() << 24) >> 24;
  const lineRange = reader.byte();
  const opcodeBase = reader.byte();
  if (minimumInstructionLength === 0 || lineRange === 0 || opcodeBase === 0 || programStart > end) {
    throw reader.malformed("has a table with an impossible header");
  }
  reader.skip(opcodeBase - 1);
  if (version === 5) {
    findPathOffsets(reader, visit);
    findPathOffsets(reader, visit);
  }
  reader.finish(programStart);
  return { start, programStart, end, minimumInstructionLength, defaultIsStatement, lineBase, lineRange, opcodeBase };
}

/** In the list of directories, or that of files. */
function findPathOffsets(reader: DwarfReader, visit: OffsetVisitor): void {
  const forms = Array.from({ length: reader.byte() }, () => {
    // What the field says, which does not matter here.
    reader.uleb128();
    return reader.uleb128();
  });
  if (forms.includes(DW_FORM.sec_offset)) throw reader.unsupported("a path of form DW_FORM_sec_offset");
  for (let left = reader.uleb128(); left > 0; left--) {
    const entryStart = reader.offset;
    for (const form of forms) {
      const at = skipValue(reader, form, 5);
      if (form === DW_FORM.line_strp) visit(at, "line_str");
      else if (form === DW_FORM.strp) visit(at, "str");
    }
    if (reader.offset === entryStart) throw reader.malformed("has a table whose paths have no fields");
  }
}
