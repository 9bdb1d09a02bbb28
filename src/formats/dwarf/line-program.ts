import type { LineTable } from "./line-table.js";
import { type DwarfReader, hex } from "./reader.js";
import type { DwarfWriter } from "./writer.js";

const DW_LNS = {
  extended: 0,
  copy: 1,
  advance_pc: 2,
  advance_line: 3,
  set_file: 4,
  set_column: 5,
  negate_stmt: 6,
  set_basic_block: 7,
  const_add_pc: 8,
  fixed_advance_pc: 9,
  set_prologue_end: 10,
  set_epilogue_begin: 11,
  set_isa: 12,
} as const;
const DW_LNE = { end_sequence: 1, set_address: 2, set_discriminator: 4 } as const;
const LAST_OPCODE = 255;

/** Runs a line program a row at a time. The fields are the registers of its state machine. */
export class LineRows {
  address = 0;
  endsSequence = true;
  /** The row's address was set outright, not by a step from the row before. */
  isAbsolute = false;
  private file = 1;
  private line = 1;
  private column = 0;
  private isa = 0;
  private isStatement = false;
  private discriminator = 0;
  /** A bit for each of the opcodes that set a flag for one row. */
  private marks = 0;

  constructor(
    private readonly reader: DwarfReader,
    private readonly table: LineTable,
  ) {
    reader.offset = table.programStart;
  }

  /** The reader is left after the opcode that makes the row. */
  next(): boolean {
    const { reader, table } = this;
    if (this.endsSequence) {
      this.address = this.column = this.isa = 0;
      this.file = this.line = 1;
      this.isStatement = table.defaultIsStatement;
    }
    this.endsSequence = this.isAbsolute = false;
    this.discriminator = this.marks = 0;
    while (reader.offset < table.end) if (this.execute(reader.byte())) return true;
    reader.finish(table.end);
    return false;
  }

  /** Writes this row as the first of a sequence. `writeAddress` must write one address. */
  startSequence(out: DwarfWriter, writeAddress: () => void): void {
    const set = (opcode: number, value: number, initial: number): void => {
      if (value === initial) return;
      out.byte(opcode);
      out.uleb128(value);
    };
    writeExtended(out, DW_LNE.set_address, writeAddress);
    set(DW_LNS.set_file, this.file, 1);
    set(DW_LNS.set_column, this.column, 0);
    set(DW_LNS.set_isa, this.isa, 0);
    out.byte(DW_LNS.advance_line);
    out.sleb128(this.line - 1);
    if (this.isStatement !== this.table.defaultIsStatement) out.byte(DW_LNS.negate_stmt);
    for (const opcode of [DW_LNS.set_basic_block, DW_LNS.set_prologue_end, DW_LNS.set_epilogue_begin]) {
      if (this.marks & (1 << opcode)) out.byte(opcode);
    }
    if (this.discriminator !== 0) writeExtended(out, DW_LNE.set_discriminator, () => out.uleb128(this.discriminator));
    out.byte(DW_LNS.copy);
  }

  /** Ends a sequence `distance` bytes after its last row. */
  endSequence(out: DwarfWriter, distance: number): void {
    out.byte(DW_LNS.advance_pc);
    out.uleb128(Math.floor(distance / this.table.minimumInstructionLength));
    writeExtended(out, DW_LNE.end_sequence, () => undefined);
  }

  /** Returns whether the opcode makes a row. */
  private execute(opcode: number): boolean {
    const { reader, table } = this;
    if (opcode >= table.opcodeBase) {
      this.advanceAs(opcode);
      this.line += table.lineBase + ((opcode - table.opcodeBase) % table.lineRange);
      return true;
    }
    switch (opcode) {
      case DW_LNS.extended:
        return this.executeExtended();
      case DW_LNS.copy:
        return true;
      case DW_LNS.advance_pc:
        this.address += reader.uleb128() * table.minimumInstructionLength;
        break;
      case DW_LNS.advance_line:
        // Readers keep the line in 32 bits.
        this.line = (this.line + reader.sleb128()) >>> 0;
        break;
      case DW_LNS.set_file:
        this.file = reader.uleb128() >>> 0;
        break;
      case DW_LNS.set_column:
        this.column = reader.uleb128() >>> 0;
        break;
      case DW_LNS.negate_stmt:
        this.isStatement = !this.isStatement;
        break;
      case DW_LNS.const_add_pc:
        this.advanceAs(LAST_OPCODE);
        break;
      case DW_LNS.fixed_advance_pc:
        this.address += reader.unsigned(2);
        break;
      case DW_LNS.set_basic_block:
      case DW_LNS.set_prologue_end:
      case DW_LNS.set_epilogue_begin:
        this.marks |= 1 << opcode;
        break;
      case DW_LNS.set_isa:
        this.isa = reader.uleb128() >>> 0;
        break;
      default:
        throw reader.unsupported(`opcode ${hex(opcode)}`);
    }
    return false;
  }

  private executeExtended(): boolean {
    const { reader } = this;
    const end = reader.uleb128() + reader.offset;
    const opcode = reader.byte();
    if (opcode === DW_LNE.end_sequence) this.endsSequence = true;
    else if (opcode === DW_LNE.set_discriminator) this.discriminator = reader.uleb128() >>> 0;
    else if (opcode === DW_LNE.set_address) [this.address, this.isAbsolute] = [reader.address(), true];
    else throw reader.unsupported(`extended opcode ${hex(opcode)}`);
    reader.finish(end);
    return this.endsSequence;
  }

  private advanceAs(specialOpcode: number): void {
    const { opcodeBase, lineRange, minimumInstructionLength } = this.table;
    this.address += Math.floor((specialOpcode - opcodeBase) / lineRange) * minimumInstructionLength;
  }
}

function writeExtended(out: DwarfWriter, opcode: number, writeOperand: () => void): void {
  out.byte(DW_LNS.extended);
  const lengthField = out.size;
  out.byte(0);
  out.byte(opcode);
  writeOperand();
  out.set(lengthField, out.size - lengthField - 1, 1);
}
