import { describe } from "vitest";
import { ARM_TARGETS, faultsIn } from "../support/macho-validator/faults/fault-tests.js";
import { LC } from "../support/macho-validator/read/constants.js";
import { asm } from "../support/source.js";

const SOURCE = asm(`
  .p2align 2
  _first:
  Lpage: adrp x0, _value@PAGE
  Loffset: add x0, x0, _value@PAGEOFF
  .loh AdrpAdd Lpage, Loffset
  _second:
  .data_region
  .long 1
  .end_data_region
  .data_region jt32
  .long 2
  .end_data_region
  .data
  _value: .long 0, 0
  .subsections_via_symbols`);

describe.each(ARM_TARGETS)("hints and data in code", (target) => {
  const catches = faultsIn(target, SOURCE);
  // After the kind and the count, each of these small addresses takes one byte.
  const setHint = (first, second) => (o) => o.table(LC.LINKER_OPTIMIZATION_HINT).set([first, second], 2);

  catches("a hint between instructions", "hint-alignment", setHint(0, 2));
  catches("a hint across two atoms", "hint-atom", setHint(4, 8));
  catches("a hint in data", "hint-atom", setHint(16, 20));

  catches("an entry in data", "data-in-code: not inside code", (o) => o.table(LC.DATA_IN_CODE).writeUInt32LE(16, 8));
  catches("an entry that runs out of code", "data-in-code: not inside code", (o) =>
    o.table(LC.DATA_IN_CODE).writeUInt16LE(8, 12),
  );
  catches("unsorted entries", "data-in-code: follows", (o) => o.table(LC.DATA_IN_CODE).writeUInt32LE(0, 8));
});
