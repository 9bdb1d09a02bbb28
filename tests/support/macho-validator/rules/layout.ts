import { contains, overlaps, type Extent } from "../extents.js";
import { LC, MH_OBJECT, S } from "../read/constants.js";
import { Cursor } from "../read/cursor.js";
import { commandsOfType, type LoadCommand } from "../read/object.js";
import { VERSION_MIN_COMMANDS } from "../read/platforms.js";
import { RELOCATION_KINDS } from "../read/relocation-kinds.js";
import { isZerofill, readSegment, type Section } from "../read/sections.js";
import { readSymtab } from "../read/symbols.js";
import type { Subject } from "../subject.js";
import { hex, type Report } from "../violation.js";

const REJECTED_SECTION_TYPES: number[] = [S.GB_ZEROFILL, S.DTRACE_DOF, S.INIT_FUNC_OFFSETS];

/** Returns whether the other rules apply to this architecture. */
export function checkHeader(object: Subject, report: Report): boolean {
  const known = object.cpuType in RELOCATION_KINDS;
  if (object.fileType !== MH_OBJECT) report("object-header", `the file type is ${object.fileType}, not MH_OBJECT`);
  if (!known) report("object-header", `cputype ${hex(object.cpuType)} is unknown`);
  return known;
}

export function checkSegment(object: Subject, report: Report): void {
  const commands = commandsOfType(object, LC.SEGMENT, LC.SEGMENT_64);
  if (commands.length !== 1) return report("one-segment", `there are ${commands.length} segments`);
  const { memory, file } = readSegment(object, commands[0]);
  if (!contains(wholeFile(object), file.start, file.size)) report("outside-file", "the segment ends after the file");
  for (const section of object.sections) {
    const fitsFileRange = isZerofill(section) || section.size === 0 || contains(file, section.fileOffset, section.size);
    if (!fitsFileRange || !contains(memory, section.address, section.size)) {
      report("section-outside-segment", `${section.name} is not inside the segment`);
    }
  }
}

export function checkSections(object: Subject, report: Report): void {
  object.sections.forEach((section, index) => {
    const { name, address, type } = section;
    if (isZerofill(section) && section.fileOffset !== 0) report("zerofill-offset", `${name} has a file offset`);
    if (address % section.alignment !== 0) report("section-alignment", `${name} is not on its own alignment`);
    if (index > 0 && address < object.sections[index - 1].address) {
      report("section-order", `${name} has a lower address than the section before it`);
    }
    if (REJECTED_SECTION_TYPES.includes(type) || (name === "__TEXT,__text" && type !== S.REGULAR)) {
      report("section-type", `${name} has type ${hex(type)}`);
    }
  });
  const inMemory = object.sections.map(({ name, address, size }) => ({ name, start: address, size }));
  for (const overlap of overlaps(inMemory)) report("section-overlap", overlap);
}

export function checkCommandSizes(object: Subject, report: Report): void {
  for (const command of object.commands) {
    const expected = exactSize(object, command);
    const name = `load command ${hex(command.type)}`;
    if (expected === undefined) report("command-unknown", `${name} does not belong in an object`);
    else if (command.bytes.length !== expected) {
      report("command-size", `${name} has size ${command.bytes.length}, not ${expected}`);
    }
  }
  const last = object.commands.at(-1);
  if (last && last.offset + last.bytes.length !== object.commandsEnd) {
    report("command-size", "sizeofcmds is not the sum of the commands' sizes");
  }
}

export function checkFileRanges(object: Subject, report: Report): void {
  const tables = tablesOf(object).filter(({ size }) => size > 0);
  for (const { name, start } of tables) {
    if (start % object.pointerSize !== 0) report("table-alignment", `${name} starts at ${hex(start)}`);
  }
  const extents = [
    { name: "the load commands", start: 0, size: object.commandsEnd },
    ...object.sections.filter((section) => !isZerofill(section)).map(contentOf),
    ...tables,
  ];
  for (const { name, start, size } of extents) {
    if (!contains(wholeFile(object), start, size)) report("outside-file", `${name} ends after the file`);
  }
  for (const overlap of overlaps(extents)) report("file-overlap", overlap);
}

function wholeFile(object: Subject): Extent {
  return { name: "the file", start: 0, size: object.bytes.length };
}

function contentOf({ name, fileOffset, size }: Section): Extent {
  return { name, start: fileOffset, size };
}

function tablesOf(object: Subject): Extent[] {
  return [
    ...object.sections.map((section) => ({
      name: `the relocation table of ${section.name}`,
      start: section.relocationOffset,
      size: section.relocationCount * 8,
    })),
    ...commandsOfType(object, LC.SYMTAB).flatMap((command) => {
      const { entries, strings } = readSymtab(object, command);
      return [entries, strings];
    }),
    ...commandsOfType(object, LC.DATA_IN_CODE, LC.LINKER_OPTIMIZATION_HINT).map(({ type, bytes }) => ({
      name: type === LC.DATA_IN_CODE ? "the data-in-code table" : "the hint table",
      start: bytes.readUInt32LE(8),
      size: bytes.readUInt32LE(12),
    })),
  ];
}

/** Always a multiple of the pointer size. */
function exactSize(object: Subject, command: LoadCommand): number | undefined {
  if (VERSION_MIN_COMMANDS.includes(command.type)) return 16;
  switch (command.type) {
    case object.pointerSize === 8 ? LC.SEGMENT_64 : LC.SEGMENT: {
      const { headerSize, sectionCount, sectionSize } = readSegment(object, command);
      return headerSize + sectionCount * sectionSize;
    }
    case LC.SYMTAB:
      return 24;
    case LC.DYSYMTAB:
      return 80;
    case LC.DATA_IN_CODE:
    case LC.LINKER_OPTIMIZATION_HINT:
      return 16;
    case LC.BUILD_VERSION:
      return 24 + 8 * command.bytes.readUInt32LE(20);
    case LC.LINKER_OPTION: {
      const cursor = new Cursor(command.bytes, 8);
      for (let count = cursor.unsigned(4); count > 0; count--) cursor.string();
      return Math.ceil(cursor.offset / object.pointerSize) * object.pointerSize;
    }
    default:
      return undefined;
  }
}
