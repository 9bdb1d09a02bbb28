import type { OffsetVisitor } from "./constants.js";
import { referenceSize } from "./forms.js";
import { type DwarfReader, hex } from "./reader.js";

/**
 * A size in bytes, or a kind. An `expression` is a length, and operations that are read like those around them. An
 * `entry` is an offset in the unit, as a LEB128 or of the given size.
 */
type Operand = 1 | 2 | 4 | 8 | "leb128" | "address" | "reference" | "block" | "block1" | "expression" | UnitOperand;
type UnitOperand = "entry" | "entry2" | "entry4" | "address-index";

/** Hears the value of an operand that names an entry of the unit, or one of its addresses in `__debug_addr`. */
export type OperandVisitor = (kind: "entry" | "address-index", value: number) => void;

// prettier-ignore
const OPERATIONS: readonly (readonly [first: number, last: number, ...operands: Operand[]])[] = [
  [0x03, 0x03, "address"],             // addr
  [0x06, 0x06],                        // deref
  [0x08, 0x09, 1],                     // const1u, const1s
  [0x0a, 0x0b, 2],                     // const2u, const2s
  [0x0c, 0x0d, 4],                     // const4u, const4s
  [0x0e, 0x0f, 8],                     // const8u, const8s
  [0x10, 0x11, "leb128"],              // constu, consts
  [0x12, 0x14],                        // dup, drop, over
  [0x15, 0x15, 1],                     // pick
  [0x16, 0x22],                        // swap to plus
  [0x23, 0x23, "leb128"],              // plus_uconst
  [0x24, 0x27],                        // shl to xor
  [0x28, 0x28, 2],                     // bra
  [0x29, 0x2e],                        // eq to ne
  [0x2f, 0x2f, 2],                     // skip
  [0x30, 0x6f],                        // lit0 to reg31
  [0x70, 0x91, "leb128"],              // breg0 to breg31, regx, fbreg
  [0x92, 0x92, "leb128", "leb128"],    // bregx
  [0x93, 0x93, "leb128"],              // piece
  [0x94, 0x95, 1],                     // deref_size, xderef_size
  [0x96, 0x97],                        // nop, push_object_address
  [0x98, 0x98, "entry2"],              // call2
  [0x99, 0x99, "entry4"],              // call4
  [0x9a, 0x9a, "reference"],           // call_ref
  [0x9b, 0x9c],                        // form_tls_address, call_frame_cfa
  [0x9d, 0x9d, "leb128", "leb128"],    // bit_piece
  [0x9e, 0x9e, "block"],               // implicit_value
  [0x9f, 0x9f],                        // stack_value
  [0xa0, 0xa0, "reference", "leb128"], // implicit_pointer
  [0xa1, 0xa2, "address-index"],       // addrx, constx
  [0xa3, 0xa3, "expression"],          // entry_value
  [0xa4, 0xa4, "entry", "block1"],     // const_type
  [0xa5, 0xa5, "leb128", "entry"],     // regval_type
  [0xa6, 0xa7, 1, "entry"],            // deref_type, xderef_type
  [0xa8, 0xa9, "entry"],               // convert, reinterpret
  [0xe0, 0xe0],                        // GNU_push_tls_address
  [0xf0, 0xf0],                        // GNU_uninit
  [0xf2, 0xf2, "reference", "leb128"], // GNU_implicit_pointer
  [0xf3, 0xf3, "expression"],          // GNU_entry_value
  [0xf4, 0xf4, "entry", "block1"],     // GNU_const_type
  [0xf5, 0xf5, "leb128", "entry"],     // GNU_regval_type
  [0xf6, 0xf6, 1, "entry"],            // GNU_deref_type
  [0xf7, 0xf7, "entry"],               // GNU_convert
  [0xf9, 0xf9, "entry"],               // GNU_reinterpret
  [0xfa, 0xfa, "entry4"],              // GNU_parameter_ref
  [0xfd, 0xfd, "reference"],           // GNU_variable_value
];

/** By opcode. */
const OPERANDS = new Array<readonly Operand[] | undefined>(0x100).fill(undefined);
for (const [first, last, ...operands] of OPERATIONS) OPERANDS.fill(operands, first, last + 1);

/** Finds the operands that name an entry by its offset in the section. The reader is left at `end`. */
export function findExpressionOffsets(
  reader: DwarfReader,
  start: number,
  end: number,
  version: number,
  visit: OffsetVisitor,
  visitOperand?: OperandVisitor,
): void {
  for (reader.offset = start; reader.offset < end;) {
    const opcode = reader.byte();
    const operands = OPERANDS[opcode];
    if (operands === undefined) throw reader.unsupported(`expression operation ${hex(opcode)}`);
    for (const operand of operands) {
      const at = reader.offset;
      if (typeof operand === "number") reader.skip(operand);
      else if (operand === "leb128" || operand === "expression") reader.uleb128();
      else if (operand === "address") reader.skip(reader.addressSize);
      else if (operand === "block") reader.skip(reader.uleb128());
      else if (operand === "block1") reader.skip(reader.byte());
      else if (operand === "reference") reader.skip(referenceSize(reader, version));
      else readUnitOperand(reader, operand, visitOperand);
      if (operand === "reference") visit(at, "info");
    }
  }
  reader.finish(end);
}

function readUnitOperand(reader: DwarfReader, operand: UnitOperand, visit: OperandVisitor | undefined): void {
  const value =
    operand === "entry2" ? reader.unsigned(2) : operand === "entry4" ? reader.unsigned(4) : reader.uleb128();
  visit?.(operand === "address-index" ? operand : "entry", value);
}
