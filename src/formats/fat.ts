import { malformed } from "../messages/errors.js";
import { alignUp } from "./align.js";
import { dataViewOf, readWord, TWO_TO_32, writeWord } from "./bytes.js";
import type { ByteSource } from "./identify.js";
import type { Cpu } from "./macho/cpu.js";

const FAT_MAGIC = 0xcafebabe;
const FAT_MAGIC_64 = 0xcafebabf;
const HEADER_SIZE = 8;
const SLICE_ALIGNMENT_LOG2 = 3;

export interface FatEntry {
  readonly cpu: Cpu;
  readonly offset: number;
  readonly size: number;
}

function entrySize(width: number): number {
  return width === 8 ? 32 : 20;
}

export function readFatEntries(source: ByteSource, place: string): FatEntry[] {
  const header = dataViewOf(source.read(0, HEADER_SIZE));
  if (header.byteLength < HEADER_SIZE) throw malformed(place, "the universal header is cut short");
  const width = header.getUint32(0) === FAT_MAGIC_64 ? 8 : 4;
  const count = header.getUint32(4);
  const tableEnd = HEADER_SIZE + count * entrySize(width);
  if (tableEnd > source.size) throw malformed(place, "the universal header is cut short");
  const table = dataViewOf(source.read(HEADER_SIZE, tableEnd - HEADER_SIZE));
  return Array.from({ length: count }, (_, i) => {
    const at = i * entrySize(width);
    const offset = readWord(table, at + 8, width, false);
    const size = readWord(table, at + 8 + width, width, false);
    if (offset < tableEnd || offset + size > source.size) {
      throw malformed(place, `slice ${i + 1} of the universal file lies outside it`);
    }
    return { cpu: { type: table.getUint32(at), subtype: table.getUint32(at + 4) }, offset, size };
  });
}

/** The header of a universal file of archives, and where each archive goes. */
export function planFatFile(slices: readonly { cpu: Cpu; size: number }[]): { header: Uint8Array; offsets: number[] } {
  const total = slices.reduce((sum, slice) => sum + slice.size + entrySize(8) + 2 ** SLICE_ALIGNMENT_LOG2, HEADER_SIZE);
  const width = total < TWO_TO_32 ? 4 : 8;
  const header = new Uint8Array(HEADER_SIZE + slices.length * entrySize(width));
  const view = dataViewOf(header);
  view.setUint32(0, width === 8 ? FAT_MAGIC_64 : FAT_MAGIC);
  view.setUint32(4, slices.length);
  let end = header.length;
  const offsets = slices.map(({ cpu, size }, i) => {
    const at = HEADER_SIZE + i * entrySize(width);
    const offset = alignUp(end, 2 ** SLICE_ALIGNMENT_LOG2);
    view.setUint32(at, cpu.type);
    view.setUint32(at + 4, cpu.subtype);
    writeWord(view, at + 8, width, offset, false);
    writeWord(view, at + 8 + width, width, size, false);
    view.setUint32(at + 8 + 2 * width, SLICE_ALIGNMENT_LOG2);
    end = offset + size;
    return offset;
  });
  return { header, offsets };
}
