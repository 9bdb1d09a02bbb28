import { LC, MH_MAGIC, MH_MAGIC_64, MH_SUBSECTIONS_VIA_SYMBOLS } from "./constants.js";
import { Cursor } from "./cursor.js";
import { readSections, type Section } from "./sections.js";
import { readSymbols, type MachOSymbol } from "./symbols.js";

export interface Cpu {
  cpuType: number;
  cpuSubtype: number;
}

export interface LoadCommand {
  type: number;
  offset: number;
  /** The whole command, from its type on. */
  bytes: Buffer;
}

export interface MachOHeader extends Cpu {
  bytes: Buffer;
  pointerSize: number;
  fileType: number;
  subsectionsViaSymbols: boolean;
  /** Where the header says that the load commands end. */
  commandsEnd: number;
  commands: LoadCommand[];
}

export interface MachOObject extends MachOHeader {
  sections: Section[];
  symbols: MachOSymbol[];
}

export function isMachO(bytes: Buffer): boolean {
  return bytes.length >= 28 && [MH_MAGIC, MH_MAGIC_64].includes(bytes.readUInt32LE(0));
}

export function readCpu(bytes: Buffer): Cpu {
  return { cpuType: bytes.readUInt32LE(4), cpuSubtype: bytes.readUInt32LE(8) };
}

/** Equal for two files of one architecture, whatever the capability byte of their subtypes. */
export function architectureOf({ cpuType, cpuSubtype }: Cpu): string {
  return `cputype 0x${cpuType.toString(16)}, subtype ${cpuSubtype & 0xffffff}`;
}

/** Tables that pass the end of the file are cut there, so that the rules can still say what is wrong. */
export function readObject(bytes: Buffer): MachOObject {
  const header = readHeader(bytes);
  const segments = commandsOfType(header, LC.SEGMENT, LC.SEGMENT_64);
  const sections = segments.flatMap((segment) => readSections(header, segment));
  const [symtab] = commandsOfType(header, LC.SYMTAB);
  return { ...header, sections, symbols: symtab ? readSymbols(header, symtab, sections) : [] };
}

export function commandsOfType(header: MachOHeader, ...types: number[]): LoadCommand[] {
  return header.commands.filter(({ type }) => types.includes(type));
}

/** The bytes that each `linkedit_data_command` of this type points at. */
export function linkeditData(header: MachOHeader, type: number): Buffer[] {
  return commandsOfType(header, type).map(({ bytes }) =>
    header.bytes.subarray(bytes.readUInt32LE(8)).subarray(0, bytes.readUInt32LE(12)),
  );
}

function readHeader(bytes: Buffer): MachOHeader {
  if (!isMachO(bytes)) throw new RangeError("it has no Mach-O header");
  const pointerSize = bytes.readUInt32LE(0) === MH_MAGIC_64 ? 8 : 4;
  const cursor = new Cursor(bytes, pointerSize === 8 ? 32 : 28);
  const commandsEnd = cursor.offset + bytes.readUInt32LE(20);
  const commands: LoadCommand[] = [];
  while (commands.length < bytes.readUInt32LE(16)) {
    const size = bytes.readUInt32LE(cursor.offset + 4);
    if (size < 8) throw new RangeError(`load command ${commands.length} has size ${size}`);
    const offset = cursor.skip(size);
    commands.push({ type: bytes.readUInt32LE(offset), offset, bytes: bytes.subarray(offset, offset + size) });
  }
  return {
    ...readCpu(bytes),
    bytes,
    pointerSize,
    fileType: bytes.readUInt32LE(12),
    subsectionsViaSymbols: (bytes.readUInt32LE(24) & MH_SUBSECTIONS_VIA_SYMBOLS) !== 0,
    commandsEnd,
    commands,
  };
}
