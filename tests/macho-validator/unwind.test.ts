import { describe } from "vitest";
import { EVERY_FORM, faultsIn } from "../support/macho-validator/faults/fault-tests.js";
import { increase, type ObjectEditor } from "../support/macho-validator/faults/object-editor.js";
import { N } from "../support/macho-validator/read/constants.js";
import { COMPACT_UNWIND, EH_FRAME } from "../support/macho-validator/read/sections.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { asm, cxx } from "../support/source.js";

const THROWING = cxx(
  `extern "C" {
     void risky();
     int first() { try { risky(); } catch (...) { return 1; } return 0; }
     int second() { try { risky(); } catch (...) { return 2; } return 0; }
   }`,
  ["-O1"],
);
const PERSONALITY = "___gxx_personality_v0";

const localizePersonality = (o) => o.setSymbol(PERSONALITY, { type: N.SECT, sect: 1 });

describe.each(EVERY_FORM)("compact unwind", (target) => {
  const catches = faultsIn(target, THROWING);
  const field = ({ original: { pointerSize } }: ObjectEditor) => ({
    length: pointerSize,
    encoding: pointerSize + 4,
    personality: pointerSize + 8,
    nextRecord: 3 * pointerSize + 8,
  });

  catches("no S_ATTR_DEBUG", "compact-unwind-attribute", (o) => o.setSection(COMPACT_UNWIND, { flags: 0 }));
  catches("part of a record", "compact-unwind-size", (o) =>
    o.setSection(COMPACT_UNWIND, { size: o.section(COMPACT_UNWIND).size - 4 }),
  );
  catches("a personality index", "compact-unwind-personality-bits", (o) =>
    increase(o.content(COMPACT_UNWIND), field(o).encoding, 0x10000000),
  );
  catches("a start with no symbol", "compact-unwind-function: not a function", (o) =>
    increase(o.content(COMPACT_UNWIND), 0, 4),
  );
  catches("a function longer than its section", "compact-unwind-function: not a function", (o) =>
    increase(o.content(COMPACT_UNWIND), field(o).length, 4096),
  );
  catches("a start with no relocation", "compact-unwind-function: no relocation", (o) =>
    o.setSection(COMPACT_UNWIND, { nreloc: o.section(COMPACT_UNWIND).relocationCount - 1 }),
  );
  catches("two records for one function", "compact-unwind-repeated", (o) =>
    o.content(COMPACT_UNWIND).writeUInt32LE(0, field(o).nextRecord),
  );
  catches("a local personality", "personality-local: compact unwind", localizePersonality);
  catches("a section-based personality", "personality-relocation: by section", (o) =>
    o.setRelocation(o.relocation(COMPACT_UNWIND, field(o).personality), { extern: 0, symbolnum: 1 }),
  );
  catches("an address left under an extern personality", "personality-relocation: has a value", (o) =>
    increase(o.content(COMPACT_UNWIND), field(o).personality, 16),
  );
});

// No compact encoding can express the escape (DW_CFA_nop), so each function gets an FDE.
const withFde = (name) => `
  .p2align 2
  ${name}: .cfi_startproc
  .cfi_personality 155, ${PERSONALITY}
  .cfi_lsda 16, _table
  .cfi_escape 0
  .long 0, 0
  .cfi_endproc`;

const FRAMES = asm(`
  .section __TEXT,__gcc_except_tab
  _table: .long 0
  .text
  ${withFde("_first")}
  ${withFde("_second")}
  .subsections_via_symbols`);

describe.each(EVERY_FORM)("__eh_frame", (target) => {
  const catches = faultsIn(target, FRAMES);
  const frame = (o) => o.content(EH_FRAME);
  const after = (o, record) => record + 4 + frame(o).readUInt32LE(record);
  const firstFde = (o) => after(o, 0);
  const secondFde = (o) => after(o, firstFde(o));
  const personality = (o) => o.relocation(EH_FRAME, target === MACOS_X86_64 ? "GOT" : "POINTER_TO_GOT");

  catches("a zero length in the middle", "eh-frame-terminator", (o) => frame(o).writeUInt32LE(0, firstFde(o)));
  catches("a record past the end", "eh-frame-records: pass the end", (o) => increase(frame(o), secondFde(o), 8));
  catches("a stale CIE pointer", "eh-frame-records: CIE", (o) => increase(frame(o), firstFde(o) + 4, -4));
  catches("a stale function pointer", "fde-function", (o) => increase(frame(o), firstFde(o) + 8, 4));
  catches("two FDEs for one function", "fde-repeated", (o) => increase(frame(o), firstFde(o) + 8, 8));
  catches("a stale LSDA pointer", "fde-lsda", (o) =>
    increase(frame(o), firstFde(o) + 9 + 2 * o.original.pointerSize, -4),
  );
  catches("a local personality", "personality-local: CIE", localizePersonality);
  catches("a section-based personality", "personality-relocation: by section", (o) =>
    o.setRelocation(personality(o), { extern: 0, symbolnum: 1 }),
  );
  catches("a personality that bypasses the GOT", "personality-relocation: no GOT", (o) =>
    o.setRelocation(personality(o), { type: 2 }),
  );
  catches("a direct personality encoding", "personality-encoding", (o) =>
    frame(o).writeUInt8(0x1b, personality(o).offset - 1),
  );
});
