import { S, S_ATTR } from "./constants.js";
import { Cursor } from "./cursor.js";
import type { LoadCommand, MachOHeader, MachOObject } from "./object.js";

export interface Section {
  /** Segment and section, as in `__TEXT,__text`. */
  name: string;
  headerOffset: number;
  address: number;
  size: number;
  fileOffset: number;
  alignment: number;
  relocationOffset: number;
  relocationCount: number;
  type: number;
  flags: number;
  /** Empty for zerofill. */
  bytes: Buffer;
}

export const EH_FRAME = "__TEXT,__eh_frame";
export const COMPACT_UNWIND = "__LD,__compact_unwind";

const OBJC_POINTER_LIST = /,__objc_(classlist|nlclslist|catlist2?|nlcatlist|protolist|(class|super|sel|proto)refs)$/;
const CUT_BY_CONTENT = [EH_FRAME, COMPACT_UNWIND, "__DATA,__cfstring", "__TEXT,__ustring"];
const POINTER_TYPES: number[] = [S.LITERAL_POINTERS, S.MOD_INIT_FUNC_POINTERS, S.MOD_TERM_FUNC_POINTERS];
const PLAIN_TYPES: number[] = [S.REGULAR, S.COALESCED, S.ZEROFILL, S.THREAD_LOCAL_REGULAR, S.THREAD_LOCAL_ZEROFILL];

export function readSegment({ pointerSize }: MachOHeader, command: LoadCommand) {
  const cursor = new Cursor(command.bytes, 24);
  const memory = { name: "the segment", start: cursor.unsigned(pointerSize), size: cursor.unsigned(pointerSize) };
  const file = { name: "the segment", start: cursor.unsigned(pointerSize), size: cursor.unsigned(pointerSize) };
  cursor.skip(8); // maxprot, initprot
  const sectionCount = cursor.unsigned(4);
  cursor.skip(4); // flags
  return { memory, file, sectionCount, headerSize: cursor.offset, sectionSize: pointerSize === 8 ? 80 : 68 };
}

export function readSections(header: MachOHeader, command: LoadCommand): Section[] {
  const { sectionCount, headerSize, sectionSize } = readSegment(header, command);
  const sections: Section[] = [];
  for (let at = headerSize; sections.length < sectionCount; at += sectionSize) {
    const cursor = new Cursor(command.bytes, at);
    const sectionName = cursor.paddedName(16);
    const fields = {
      name: `${cursor.paddedName(16)},${sectionName}`,
      headerOffset: command.offset + at,
      address: cursor.unsigned(header.pointerSize),
      size: cursor.unsigned(header.pointerSize),
      fileOffset: cursor.unsigned(4),
      alignment: 2 ** cursor.unsigned(4),
      relocationOffset: cursor.unsigned(4),
      relocationCount: cursor.unsigned(4),
      flags: cursor.unsigned(4),
    };
    const type = fields.flags & 0xff;
    const bytes = header.bytes.subarray(fields.fileOffset).subarray(0, isZerofill({ type }) ? 0 : fields.size);
    sections.push({ ...fields, type, bytes });
  }
  return sections;
}

export function findSection(object: MachOObject, name: string): Section | undefined {
  return object.sections.find((section) => section.name === name);
}

export function sectionAt(object: MachOObject, address: number): Section | undefined {
  return object.sections.find((section) => address >= section.address && address < section.address + section.size);
}

export function isZerofill({ type }: { type: number }): boolean {
  return type === S.ZEROFILL || type === S.GB_ZEROFILL || type === S.THREAD_LOCAL_ZEROFILL;
}

export function isCode(section: Section): boolean {
  return (section.flags & (S_ATTR.PURE_INSTRUCTIONS | S_ATTR.SOME_INSTRUCTIONS)) !== 0;
}

export function isDwarf(section: Section): boolean {
  return section.name.startsWith("__DWARF,");
}

export function isImageInfo(section: Section): boolean {
  return section.name.endsWith(",__objc_imageinfo");
}

/** ld64 makes no atoms from these, so nothing in them can be referred to. */
export function isDroppedByLinker(section: Section): boolean {
  return isDwarf(section) || isImageInfo(section) || section.name.startsWith("__LLVM,");
}

/** Initializers, terminators and the Objective-C lists and references. */
export function isPointerList(section: Section): boolean {
  return POINTER_TYPES.includes(section.type) || OBJC_POINTER_LIST.test(section.name);
}

/** Cut into atoms at its symbols, unlike literals and tables of records. */
export function isOrdinary(section: Section): boolean {
  return (
    PLAIN_TYPES.includes(section.type) &&
    !CUT_BY_CONTENT.includes(section.name) &&
    !isPointerList(section) &&
    !isDroppedByLinker(section)
  );
}
