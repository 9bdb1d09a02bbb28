import { Cursor } from "../../../macho-validator/read/cursor.js";
import type { Report } from "../../../macho-validator/violation.js";
import { EM, SHF, SHT } from "../read/constants.js";
import { describeSection, type ElfObject } from "../read/object.js";
import type { ElfSymbol } from "../read/symbols.js";

const LINKED_TO_SYMBOLS = [
  SHT.REL,
  SHT.RELA,
  SHT.GROUP,
  SHT.SYMTAB_SHNDX,
  SHT.LLVM_ADDRSIG,
  SHT.LLVM_CALL_GRAPH_PROFILE,
];
const TABLES = [SHT.NULL, SHT.SYMTAB, SHT.STRTAB, ...LINKED_TO_SYMBOLS];
const ONE_AT_MOST = [
  ".symtab",
  ".symtab_shndx",
  ".eh_frame",
  ".note.gnu.property",
  ".llvm_addrsig",
  ".ARM.attributes",
  ".riscv.attributes",
];

export function checkLinks({ sections, machine }: ElfObject, report: Report): void {
  for (const section of sections.slice(1)) {
    const linked = sections[section.link];
    const fault = (wanted: string) =>
      report("section-link", `${describeSection(section)} links to ${section.link}, which is not ${wanted}`);
    if (!linked) fault("a section");
    else if (LINKED_TO_SYMBOLS.includes(section.type)) {
      if (linked.type !== SHT.SYMTAB) fault("the symbol table");
    } else if (machine === EM.ARM && section.type === SHT.ARM_EXIDX) {
      if (!(linked.flags & SHF.EXECINSTR)) fault("code");
    } else if (section.flags & SHF.LINK_ORDER) {
      // clang writes 0 when the section that it would follow was optimized away.
      if (linked === section || (section.link > 0 && TABLES.includes(linked.type))) fault("other code or data");
    } else if (section.link > 0 && section.type === SHT.PROGBITS) fault("called for by a flag");
  }
}

export function checkSingletons({ sections }: ElfObject, report: Report): void {
  for (const name of ONE_AT_MOST) {
    const count = sections.filter((section) => section.name === name).length;
    if (count > 1) report("repeated-section", `there are ${count} sections called ${name}`);
  }
}

/** Linkers would read the first note of several, or join them with OR where the inputs' features need AND. */
export function checkPropertyNote(object: ElfObject, report: Report): void {
  const note = object.sections.find(({ name }) => name === ".note.gnu.property");
  if (!note) return;
  const { word } = object.layout;
  // namesz, descsz, type and "GNU\0" come first.
  const start = note.offset + 16;
  const end = start + object.unsigned(note.offset + 4, 4);
  if (end !== note.offset + note.size) return report("property-note", "the section is not exactly one note");
  if (note.addralign !== word) report("property-note", `its alignment is ${note.addralign}, not ${word}`);
  for (let at = start, previous = -1; at < end;) {
    const type = object.unsigned(at, 4);
    if (type <= previous) report("property-note", `property ${type.toString(16)} is repeated or out of order`);
    previous = type;
    at += 8 + Math.ceil(object.unsigned(at + 4, 4) / word) * word;
    if (at > end) report("property-note", `property ${type.toString(16)} passes the end of the note`);
  }
}

export function checkAddressSignificance(object: ElfObject, report: Report, symbols: ElfSymbol[]): void {
  for (const section of object.ofType(SHT.LLVM_ADDRSIG)) {
    for (const cursor = new Cursor(object.contents(section)); !cursor.atEnd;) {
      const index = cursor.uleb();
      if (index >= symbols.length) report("addrsig", `it names symbol ${index} of ${symbols.length}`);
    }
  }
}
