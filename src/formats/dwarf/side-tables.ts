// Finds the offsets in the sections that can be read from start to end without their units.
import { OFFSET_SIZE, type OffsetVisitor } from "./constants.js";
import { type DwarfReader, hex } from "./reader.js";

export function findStringOffsets(reader: DwarfReader, visit: OffsetVisitor): void {
  for (reader.offset = 0; !reader.atEnd;) {
    const end = reader.initialLength();
    reader.version(5, 5);
    reader.skip(2);
    while (reader.offset < end) visitOffset(reader, "str", visit);
    reader.finish(end);
  }
}

const CIE_ID = 0xffffffff;

/** Each FDE names its CIE. */
export function findFrameOffsets(reader: DwarfReader, visit: OffsetVisitor): void {
  for (reader.offset = 0; !reader.atEnd;) {
    const end = reader.initialLength();
    if (reader.unsigned(OFFSET_SIZE) !== CIE_ID) visit(reader.offset - OFFSET_SIZE, "frame");
    reader.finish(end);
  }
}

const MACRO_HAS_LINE_OFFSET = 2;
const DW_MACRO = {
  define: 1,
  undef: 2,
  start_file: 3,
  end_file: 4,
  define_strp: 5,
  undef_strp: 6,
  import: 7,
  define_strx: 11,
  undef_strx: 12,
} as const;

/** GNU's version 4 is the same as DWARF 5 in all that is accepted here. */
export function findMacroOffsets(reader: DwarfReader, visit: OffsetVisitor): void {
  for (reader.offset = 0; !reader.atEnd;) {
    reader.version(4, 5);
    const flags = reader.byte();
    if (flags & ~MACRO_HAS_LINE_OFFSET) throw reader.unsupported(`header flags ${hex(flags)}`);
    if (flags & MACRO_HAS_LINE_OFFSET) visitOffset(reader, "line", visit);
    for (let opcode = reader.byte(); opcode !== 0; opcode = reader.byte()) readMacro(reader, opcode, visit);
  }
}

function readMacro(reader: DwarfReader, opcode: number, visit: OffsetVisitor): void {
  switch (opcode) {
    case DW_MACRO.define:
    case DW_MACRO.undef:
      reader.uleb128();
      return reader.skipString();
    case DW_MACRO.define_strp:
    case DW_MACRO.undef_strp:
      reader.uleb128();
      return visitOffset(reader, "str", visit);
    case DW_MACRO.start_file:
    case DW_MACRO.define_strx:
    case DW_MACRO.undef_strx:
      reader.uleb128();
      reader.uleb128();
      return;
    case DW_MACRO.import:
      return visitOffset(reader, "macro", visit);
    case DW_MACRO.end_file:
      return;
    default:
      throw reader.unsupported(`macro opcode ${hex(opcode)}`);
  }
}

function visitOffset(reader: DwarfReader, target: Parameters<OffsetVisitor>[1], visit: OffsetVisitor): void {
  reader.skip(OFFSET_SIZE);
  visit(reader.offset - OFFSET_SIZE, target);
}
