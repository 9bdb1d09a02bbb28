// The task that measures objects for `inspect`: how much of each is code, data and debug info.
import { SHF_ALLOC, SHF_EXECINSTR, SHT_NOBITS } from "../formats/elf/constants.js";
import { isDwarf } from "../formats/elf/dwarf-sections.js";
import { ElfObject } from "../formats/elf/read.js";
import { identify } from "../formats/identify.js";
import type { PlatformVersion } from "../formats/macho/platform.js";
import { MachOObject } from "../formats/macho/read.js";
import { holdsCode, isZerofill } from "../formats/macho/section.js";
import type { Task } from "../workers/task.js";

/** In bytes. */
export interface Sizes {
  /** All of the member, with its symbols and relocations. */
  file: number;
  code: number;
  /** Constants, unwind tables, and variables that have a value. */
  data: number;
  /** Variables that start as zeros, and take no room in the file. */
  zeroFill: number;
  debugInfo: number;
}

export interface Measurement {
  readonly sizes: Sizes;
  readonly platforms: readonly PlatformVersion[];
}

interface ObjectBytes {
  readonly bytes: Uint8Array;
  readonly place: string;
}

export function emptySizes(file: number): Sizes {
  return { file, code: 0, data: 0, zeroFill: 0, debugInfo: 0 };
}

export const MEASURE_OBJECTS: Task<readonly ObjectBytes[], Measurement[]> = {
  name: "measureObjects",
  run: measureObjects,
};

function measureObjects(objects: readonly ObjectBytes[]): Measurement[] {
  return objects.map(({ bytes, place }) => {
    const sizes = emptySizes(bytes.length);
    const kind = identify(bytes);
    if (kind === "macho") return { sizes, platforms: measureMachO(new MachOObject(bytes, place), sizes) };
    if (kind === "elf") measureElf(new ElfObject(bytes, place), sizes);
    return { sizes, platforms: [] };
  });
}

function measureMachO({ sections, platforms }: MachOObject, sizes: Sizes): PlatformVersion[] {
  for (const { segment, flags, size } of sections) {
    if (segment === "__DWARF") sizes.debugInfo += size;
    else if (holdsCode(flags)) sizes.code += size;
    else if (isZerofill(flags)) sizes.zeroFill += size;
    else if (segment !== "__LLVM") sizes.data += size;
  }
  return platforms;
}

function measureElf(object: ElfObject, sizes: Sizes): void {
  for (let section = 1; section < object.sectionCount; section++) {
    const flags = object.sectionFlags(section);
    const size = object.size(section);
    if (!(flags & SHF_ALLOC)) sizes.debugInfo += isDwarf(object, section) ? size : 0;
    else if (flags & SHF_EXECINSTR) sizes.code += size;
    else if (object.type(section) === SHT_NOBITS) sizes.zeroFill += size;
    else sizes.data += size;
  }
}
