import { describe } from "vitest";
import { ARM_TARGETS, EVERY_FORM, faultsIn } from "../support/macho-validator/faults/fault-tests.js";
import { increase } from "../support/macho-validator/faults/object-editor.js";
import { LC, N, N_DESC } from "../support/macho-validator/read/constants.js";
import { asm } from "../support/source.js";

const SOURCE = asm(`
  .globl _first, _second, _needed, _wanted
  .text
  .p2align 2
  _first: .long 0
  _second: .long 0
  .data
  _local: .long 0
  _other: .long 0
  _at_the_end:
  .comm _common, 4
  .subsections_via_symbols`);

const DYSYMTAB = { nlocalsym: 12, iextdefsym: 16, nextdefsym: 20, iundefsym: 24, nundefsym: 28 };

describe.each(EVERY_FORM)("the symbol table", (target) => {
  const catches = faultsIn(target, SOURCE);
  const shift = (changes) => (o) => {
    for (const field in changes) increase(o.command(LC.DYSYMTAB), DYSYMTAB[field], changes[field]);
  };

  catches("no LC_SYMTAB", "symtab-missing", (o) => o.command(LC.SYMTAB).writeUInt32LE(0x7f));
  catches("no LC_DYSYMTAB", "dysymtab-missing", (o) => o.command(LC.DYSYMTAB).writeUInt32LE(0x7f));
  catches("a gap between ranges", "symbol-ranges: starts at", shift({ nlocalsym: -1 }));
  catches("a symbol in no range", "symbol-ranges: ranges cover", shift({ nundefsym: -1 }));
  catches(
    "a common among the externals",
    "symbol-ranges: common _common is in the external range",
    shift({ nextdefsym: 1, iundefsym: 1, nundefsym: -1 }),
  );
  catches("a local among the externals", "symbol-ranges: _first", (o) => o.setSymbol("_first", { type: N.SECT }));
  catches("unsorted externals", "symbol-order: external range", (o) => {
    o.shareName("_first", "_second");
    o.shareName("_second", "_first");
  });
  catches("unsorted undefined symbols", "symbol-order: undefined range", (o) => {
    o.shareName("_needed", "_wanted");
    o.shareName("_wanted", "_needed");
  });

  catches("a symbol after its section", "symbol-outside-section", (o) =>
    o.setSymbol("_at_the_end", { value: o.symbol("_at_the_end").value + 1 }),
  );
  catches("a symbol before its section", "symbol-outside-section", (o) => o.setSymbol("_other", { value: 0 }));
  catches("a name past the strings", "symbol-string: name", (o) => o.setSymbol("_other", { strx: 9999 }));
  catches("an alias's target past the strings", "symbol-string: alias", (o) =>
    o.setSymbol("_second", { type: N.INDR | N.EXT, sect: 0, value: 9999 }),
  );
  catches("a section that does not exist", "symbol-section", (o) => o.setSymbol("_other", { sect: 9 }));
  catches("an undefined symbol with a section", "symbol-section", (o) => o.setSymbol("_needed", { sect: 1 }));
  catches("a local common", "symbol-type", (o) => o.setSymbol("_common", { type: N.UNDF }));

  catches("a weak local", "weak-local", (o) => o.setSymbol("_other", { desc: N_DESC.WEAK_DEF }));
  catches("an auto-hidden local", "weak-local", (o) => o.setSymbol("_other", { desc: N_DESC.WEAK_REF }));
  for (const namesake of ["_local", "_first", "_needed"]) {
    catches(`a second local named ${namesake}`, "symbol-name-repeated", (o) => o.shareName("_other", namesake));
  }
});

describe.each(ARM_TARGETS)("code alignment", (target) => {
  const catches = faultsIn(target, SOURCE);
  catches("a function between instructions", "code-alignment: _second", (o) => o.setSymbol("_second", { value: 6 }));
  catches("a code section aligned to 2", "code-alignment: __text", (o) => o.setSection("__TEXT,__text", { align: 1 }));
});
