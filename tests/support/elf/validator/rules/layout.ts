import type { Report } from "../../../macho-validator/violation.js";
import { ET_REL, SHF, SHN, SHT } from "../read/constants.js";
import { describeSection, type ElfObject, type Section } from "../read/object.js";
import { relocationSize } from "../read/relocations.js";

export function checkHeader(object: ElfObject, report: Report): void {
  const { header, section } = object.layout;
  const expected = { type: ET_REL, version: 1, phnum: 0, ehsize: header.bytes, shentsize: section.bytes };
  for (const [name, value] of Object.entries(expected)) {
    const actual = object.header(name as keyof typeof expected);
    if (actual !== value) report("header", `e_${name} is ${actual}, not ${value}`);
  }

  const [first] = object.sections;
  if (first.type !== SHT.NULL) report("header", "section 0 is not SHT_NULL");
  const count = object.header("shnum");
  if (count === 0 ? first.size < SHN.LORESERVE : count >= SHN.LORESERVE || first.size !== 0) {
    report("extended-index", `e_shnum is ${count} and section 0's sh_size is ${first.size}`);
  }
  const names = object.header("shstrndx");
  if (names === SHN.XINDEX ? first.link < SHN.LORESERVE : names >= SHN.LORESERVE || first.link !== 0) {
    report("extended-index", `e_shstrndx is ${names} and section 0's sh_link is ${first.link}`);
  }
}

export function checkLayout(object: ElfObject, report: Report): void {
  const { header, section, word } = object.layout;
  const table = object.header("shoff");
  if (table % word !== 0) report("alignment", `the section table is at ${table}`);
  const extents = [
    { index: -1, offset: 0, size: header.bytes, name: "the header" },
    { index: -1, offset: table, size: object.sections.length * section.bytes, name: "the section table" },
  ];

  for (const current of object.sections.slice(1)) {
    const { offset, size, addralign } = current;
    if (addralign > 0 && 2 ** Math.round(Math.log2(addralign)) !== addralign) {
      report("alignment", `${describeSection(current)} has an alignment of ${addralign}`);
    }
    if (current.type === SHT.NOBITS || size === 0) continue;
    // clang itself writes compressed sections at any offset.
    if (addralign > 1 && offset % addralign !== 0 && !(current.flags & SHF.COMPRESSED)) {
      report("alignment", `${describeSection(current)} is at ${offset}, not a multiple of ${addralign}`);
    }
    if (offset + size > object.bytes.length) report("extent", `${describeSection(current)} passes the end`);
    else checkEntries(object, current, report);
    extents.push(current);
  }

  const label = (extent) => (extent.index < 0 ? extent.name : describeSection(extent));
  extents.sort((a, b) => a.offset - b.offset);
  extents.reduce((furthest, next) => {
    const end = furthest.offset + furthest.size;
    if (next.offset < end) report("extent", `${label(next)} overlaps ${label(furthest)}`);
    return next.offset + next.size > end ? next : furthest;
  });
}

function checkEntries(object: ElfObject, section: Section, report: Report): void {
  const entry = entrySize(object, section);
  if (entry === undefined) return;
  const size = object.fullSize(section);
  if (section.entsize !== entry || size % entry !== 0) {
    report("entry-size", `${describeSection(section)} has ${size} bytes and an sh_entsize of ${section.entsize}`);
  }
}

function entrySize(object: ElfObject, section: Section): number | undefined {
  const { type, flags, entsize } = section;
  if (type === SHT.SYMTAB) return object.layout.symbol.bytes;
  if (type === SHT.REL || type === SHT.RELA) return relocationSize(object, section);
  if (type === SHT.GROUP || type === SHT.SYMTAB_SHNDX) return 4;
  return flags & SHF.MERGE && entsize > 0 ? entsize : undefined;
}
