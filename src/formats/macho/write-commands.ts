// Encodes the header and load commands of a relocatable Mach-O object.
import { alignUp } from "../align.js";
import { dataViewOf, writeWord } from "../bytes.js";
import * as C from "./constants.js";
import type { Cpu } from "./cpu.js";
import { NAME_SIZE } from "./fixed-names.js";
import type { PlatformVersion } from "./platform.js";
import { isZerofill, type SectionHeader } from "./section.js";

export interface FileRegion {
  readonly offset: number;
  readonly size: number;
}

/** All that an object's header and load commands say. */
export interface ObjectDescription {
  readonly cpu: Cpu;
  readonly pointerSize: number;
  readonly subsectionsViaSymbols: boolean;
  readonly sections: readonly SectionHeader[];
  readonly contentsOffset: number;
  readonly platforms: readonly PlatformVersion[];
  readonly linkerOptions: readonly (readonly string[])[];
  readonly dataInCode: FileRegion;
  readonly optimizationHints: FileRegion;
  readonly indirectSymbols?: FileRegion;
  readonly symbolsOffset: number;
  readonly symbolCounts: { readonly local: number; readonly external: number; readonly undefined: number };
  readonly strings: FileRegion;
}

const VM_PROT_ALL = 7;
/** Every load command starts with `cmd` and `cmdsize`, and `LC_LINKER_OPTION` goes on with `count`. */
const COMMAND_HEADER_SIZE = 8;
const LINKER_OPTION_HEADER_SIZE = 12;
/** Only linked images use the fields of `LC_DYSYMTAB` that come before and after those of the indirect symbols. */
const [UNUSED_BEFORE, UNUSED_AFTER] = [6, 4].map((count) => new Array<number>(count).fill(0));

/** The header and load commands. Their size does not depend on the offsets in `object`. */
export function encodeHeader(object: ObjectDescription): Uint8Array {
  const { local, external, undefined: undefinedCount } = object.symbolCounts;
  const symbolCount = local + external + undefinedCount;
  const ranges = [0, local, local, external, local + external, undefinedCount];
  const { offset = 0, size = 0 } = object.indirectSymbols ?? {};
  const indirect = size === 0 ? [0, 0] : [offset, size / C.INDIRECT_SYMBOL_SIZE];
  const commands = [
    segmentCommand(object),
    // ld64 looks for the platform in the first page only, so these precede the options, which can be many.
    ...object.platforms.map(platformCommand),
    ...linkeditCommand(C.LC_DATA_IN_CODE, object.dataInCode),
    ...linkeditCommand(C.LC_LINKER_OPTIMIZATION_HINT, object.optimizationHints),
    command(C.LC_SYMTAB, words([object.symbolsOffset, symbolCount, object.strings.offset, object.strings.size])),
    command(C.LC_DYSYMTAB, words([...ranges, ...UNUSED_BEFORE, ...indirect, ...UNUSED_AFTER])),
    ...object.linkerOptions.map((option) => linkerOptionCommand(option, object.pointerSize)),
  ];
  const header = words([
    object.pointerSize === 8 ? C.MH_MAGIC_64 : C.MH_MAGIC,
    object.cpu.type,
    object.cpu.subtype,
    C.MH_OBJECT,
    commands.length,
    commands.reduce((sum, bytes) => sum + bytes.length, 0),
    object.subsectionsViaSymbols ? C.MH_SUBSECTIONS_VIA_SYMBOLS : 0,
    ...(object.pointerSize === 8 ? [0] : []),
  ]);
  return Buffer.concat([header, ...commands]);
}

function segmentCommand({ sections, pointerSize, contentsOffset }: ObjectDescription): Uint8Array {
  const memorySize = Math.max(0, ...sections.map(({ address, size }) => address + size));
  const inFile = sections.filter(({ flags }) => !isZerofill(flags));
  const fileSize = Math.max(0, ...inFile.map(({ fileOffset, size }) => fileOffset + size - contentsOffset));
  return command(
    pointerSize === 8 ? C.LC_SEGMENT_64 : C.LC_SEGMENT,
    fixedName(""),
    words([0, memorySize, contentsOffset, fileSize], pointerSize),
    words([VM_PROT_ALL, VM_PROT_ALL, sections.length, 0]),
    ...sections.flatMap((section) => [
      fixedName(section.name),
      fixedName(section.segment),
      words([section.address, section.size], pointerSize),
      words([section.fileOffset, Math.log2(section.alignment), section.relocationOffset, section.relocationCount]),
      words([section.flags, section.reserved1 ?? 0, section.reserved2 ?? 0, ...(pointerSize === 8 ? [0] : [])]),
    ]),
  );
}

function platformCommand({ platform, minimumOs, sdk, legacyCommand }: PlatformVersion): Uint8Array {
  if (legacyCommand !== undefined) return command(legacyCommand, words([minimumOs, sdk]));
  return command(C.LC_BUILD_VERSION, words([platform, minimumOs, sdk, 0]));
}

function linkeditCommand(type: number, region: FileRegion): Uint8Array[] {
  return region.size === 0 ? [] : [command(type, words([region.offset, region.size]))];
}

function linkerOptionCommand(option: readonly string[], pointerSize: number): Uint8Array {
  const strings = Buffer.from(option.map((text) => `${text}\0`).join(""), "latin1");
  const size = LINKER_OPTION_HEADER_SIZE + strings.length;
  return command(
    C.LC_LINKER_OPTION,
    words([option.length]),
    strings,
    new Uint8Array(alignUp(size, pointerSize) - size),
  );
}

function command(type: number, ...fields: Uint8Array[]): Uint8Array {
  const size = fields.reduce((sum, field) => sum + field.length, COMMAND_HEADER_SIZE);
  return Buffer.concat([words([type, size]), ...fields]);
}

function words(values: readonly number[], width = 4): Uint8Array {
  const bytes = new Uint8Array(values.length * width);
  const view = dataViewOf(bytes);
  values.forEach((value, i) => writeWord(view, i * width, width, value, true));
  return bytes;
}

function fixedName(name: string): Uint8Array {
  return Buffer.from(name.padEnd(NAME_SIZE, "\0"), "latin1");
}
