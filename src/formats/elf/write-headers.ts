// Encodes the ELF header and the section headers.
import { dataViewOf, writeWord } from "../bytes.js";
import {
  ELFCLASS32,
  ELFCLASS64,
  ELFDATA2LSB,
  ELFDATA2MSB,
  ET_REL,
  EV_CURRENT,
  SHN_LORESERVE,
  SHN_XINDEX,
} from "./constants.js";
import { EI, type Layouts, layoutsFor } from "./layouts.js";
import type { ElfTarget } from "./machine.js";

export interface SectionHeader {
  /** An offset in the table of section names. */
  readonly name: number;
  readonly type: number;
  readonly flags: number;
  /** The upper half of `sh_flags`, which only ELF64 has. */
  readonly highFlags: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
  readonly info: number;
  readonly alignment: number;
  readonly entrySize: number;
}

/** Fills in a zeroed part of the section header table. */
export class SectionHeaderWriter {
  private readonly view: DataView;
  private readonly fields: Layouts["shdr"];

  constructor(
    records: Uint8Array,
    private readonly target: ElfTarget,
  ) {
    this.view = dataViewOf(records);
    this.fields = layoutsFor(target.wordSize).shdr;
  }

  set(i: number, header: SectionHeader): void {
    const { view, fields } = this;
    const { wordSize, littleEndian } = this.target;
    const at = i * fields.size;
    view.setUint32(at + fields.sh_name, header.name, littleEndian);
    view.setUint32(at + fields.sh_type, header.type, littleEndian);
    writeWord(view, at + fields.sh_flags, wordSize, header.flags >>> 0, littleEndian);
    if (header.highFlags !== 0)
      view.setUint32(at + fields.sh_flags + (littleEndian ? 4 : 0), header.highFlags, littleEndian);
    writeWord(view, at + fields.sh_offset, wordSize, header.offset, littleEndian);
    writeWord(view, at + fields.sh_size, wordSize, header.size, littleEndian);
    view.setUint32(at + fields.sh_link, header.link, littleEndian);
    view.setUint32(at + fields.sh_info, header.info, littleEndian);
    writeWord(view, at + fields.sh_addralign, wordSize, header.alignment, littleEndian);
    writeWord(view, at + fields.sh_entsize, wordSize, header.entrySize, littleEndian);
  }
}

/** What an ELF header says about the ABI, beyond the machine. */
export interface AbiFields {
  readonly osAbi: number;
  readonly abiVersion: number;
  readonly flags: number;
}

export interface FileDescription extends AbiFields {
  readonly headersOffset: number;
  readonly sectionCount: number;
  readonly sectionNamesIndex: number;
}

/** The file header, and the first section header, which holds the numbers that are too large for it. */
export function encodeFileHeader(
  target: ElfTarget,
  file: FileDescription,
): { header: Uint8Array; firstSection: Uint8Array } {
  const { wordSize, littleEndian } = target;
  const { ehdr, shdr } = layoutsFor(wordSize);
  const header = new Uint8Array(ehdr.size);
  const firstSection = new Uint8Array(shdr.size);
  const view = dataViewOf(header);
  header.set(Buffer.from("\x7fELF", "latin1"));
  header[EI.CLASS] = wordSize === 8 ? ELFCLASS64 : ELFCLASS32;
  header[EI.DATA] = littleEndian ? ELFDATA2LSB : ELFDATA2MSB;
  header[EI.VERSION] = EV_CURRENT;
  header[EI.OSABI] = file.osAbi;
  header[EI.ABIVERSION] = file.abiVersion;
  view.setUint16(ehdr.e_type, ET_REL, littleEndian);
  view.setUint16(ehdr.e_machine, target.machine, littleEndian);
  view.setUint32(ehdr.e_version, EV_CURRENT, littleEndian);
  view.setUint32(ehdr.e_flags, file.flags, littleEndian);
  view.setUint16(ehdr.e_ehsize, ehdr.size, littleEndian);
  view.setUint16(ehdr.e_shentsize, shdr.size, littleEndian);
  setSectionTable(view, dataViewOf(firstSection), target, file);
  return { header, firstSection };
}

/** Says where the section headers are. `overflow` is the first of them, and must be zeroed. */
export function setSectionTable(
  header: DataView,
  overflow: DataView,
  { wordSize, littleEndian }: ElfTarget,
  { headersOffset, sectionCount, sectionNamesIndex }: Omit<FileDescription, keyof AbiFields>,
): void {
  const { ehdr, shdr } = layoutsFor(wordSize);
  writeWord(header, ehdr.e_shoff, wordSize, headersOffset, littleEndian);
  const isMany = sectionCount >= SHN_LORESERVE;
  header.setUint16(ehdr.e_shnum, isMany ? 0 : sectionCount, littleEndian);
  if (isMany) writeWord(overflow, shdr.sh_size, wordSize, sectionCount, littleEndian);
  const extended = sectionNamesIndex >= SHN_LORESERVE;
  header.setUint16(ehdr.e_shstrndx, extended ? SHN_XINDEX : sectionNamesIndex, littleEndian);
  if (extended) overflow.setUint32(shdr.sh_link, sectionNamesIndex, littleEndian);
}
