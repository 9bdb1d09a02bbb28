import { describe } from "vitest";
import { EVERY_FORM, faultsIn } from "../support/macho-validator/faults/fault-tests.js";
import { increase } from "../support/macho-validator/faults/object-editor.js";
import { LC } from "../support/macho-validator/read/constants.js";
import { asm } from "../support/source.js";

const SOURCE = asm(`
  .linker_option "-lz"
  .text
  .p2align 2
  _code: .long 0, 0
  .data
  .p2align 3
  _data: .long _code - _data, 0
  .zerofill __DATA,__bss,_zeros,16,3
  .subsections_via_symbols`);

const [TEXT, DATA, BSS] = ["__TEXT,__text", "__DATA,__data", "__DATA,__bss"];
const SEGMENT = [LC.SEGMENT, LC.SEGMENT_64];

describe.each(EVERY_FORM)("the layout of an object", (target) => {
  const catches = faultsIn(target, SOURCE);

  catches("no Mach-O magic", "object-unreadable: no Mach-O header", (o) => o.bytes.fill(0, 0, 4));
  catches("an executable's file type", "object-header: file type", (o) => o.bytes.writeUInt32LE(2, 12));
  catches("an unknown processor", "object-header: cputype", (o) => o.bytes.writeUInt32LE(18, 4));

  catches("no segment", "one-segment: 0 segments", (o) => o.command(...SEGMENT).writeUInt32LE(0x7f));
  catches("two segments", "one-segment: 2 segments", (o) =>
    o
      .command(LC.DYSYMTAB)
      .fill(0, 8)
      .writeUInt32LE(o.command(...SEGMENT).readUInt32LE(0)),
  );
  catches("a section past the segment's addresses", "section-outside-segment", (o) => o.setSection(BSS, { size: 99 }));
  catches("a section past the segment's bytes", "section-outside-segment", (o) =>
    o.setSection(DATA, { offset: o.bytes.length - 8 }),
  );
  catches("a section past the file", "outside-file: __data", (o) => o.setSection(DATA, { offset: o.bytes.length }));
  catches("a segment past the file", "outside-file: segment", (o) =>
    increase(o.command(...SEGMENT), 24 + 3 * o.original.pointerSize, 4096),
  );
  catches("sections that share addresses", "section-overlap", (o) => o.setSection(TEXT, { size: 12 }));
  catches("sections that share bytes", "file-overlap: __data", (o) =>
    o.setSection(DATA, { offset: o.section(TEXT).fileOffset }),
  );
  catches("zerofill with a file offset", "zerofill-offset", (o) => o.setSection(BSS, { offset: 8 }));
  catches("a section off its alignment", "section-alignment", (o) => o.setSection(DATA, { align: 4 }));
  catches("headers out of address order", "section-order", (o) => o.setSection(TEXT, { addr: 64 }));

  catches("a command longer than its fields", "command-size: size 24, not 16", (o) =>
    o.command(LC.BUILD_VERSION).writeUInt32LE(LC.VERSION_MIN_MACOSX),
  );
  catches("a tool count with no tools", "command-size: not 32", (o) => increase(o.command(LC.BUILD_VERSION), 20, 1));
  catches("a section header that is not counted", "command-size", (o) =>
    increase(o.command(...SEGMENT), 32 + 4 * o.original.pointerSize, -1),
  );
  catches("a size that is no multiple of a pointer", "command-size: size 82", (o) => {
    increase(o.command(LC.DYSYMTAB), 4, 2);
    o.bytes.writeUInt32LE(o.original.commands.findIndex(({ type }) => type === LC.DYSYMTAB) + 1, 16);
  });
  catches("a linker option that runs out of strings", "object-unreadable", (o) =>
    increase(o.command(LC.LINKER_OPTION), 8, 1),
  );
  catches("a wrong sizeofcmds", "command-size: sizeofcmds", (o) => increase(o.bytes, 20, -8));
  catches("a command of a linked image", "command-unknown", (o) => o.command(LC.LINKER_OPTION).writeUInt32LE(0x26));

  catches("a misaligned symbol table", "table-alignment: symbol", (o) => increase(o.command(LC.SYMTAB), 8, 2));
  catches("misaligned relocations", "table-alignment: relocation", (o) =>
    o.setSection(DATA, { reloff: o.section(DATA).relocationOffset + 2 }),
  );
  catches("strings on top of symbols", "file-overlap: string table", (o) => increase(o.command(LC.SYMTAB), 16, -8));
  catches("strings past the file", "outside-file: string table", (o) => increase(o.command(LC.SYMTAB), 20, 8));

  catches("__text that is not regular", "section-type", (o) => o.setSection(TEXT, { flags: 0x8000000b }));
  for (const flags of [0xc, 0xf, 0x16]) {
    catches(`a section of type ${flags}`, "section-type", (o) => o.setSection(DATA, { flags }));
  }
});
