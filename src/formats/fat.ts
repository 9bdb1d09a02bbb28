// Reads and writes the header of a universal (fat) file, which lists one slice for each architecture. Unlike the
// slices, the header is always big-endian.
import { malformed } from "../messages/errors.js";
import { alignUp } from "./align.js";
import { dataViewOf, readWord, TWO_TO_32, writeWord } from "./bytes.js";
import type { ByteSource } from "./identify.js";
import type { Cpu } from "./macho/cpu.js";

const FAT_MAGIC = 0xcafebabe;
const FAT_MAGIC_64 = 0xcafebabf;
const HEADER_SIZE = 8;
const ARCHIVE_ALIGNMENT_LOG2 = 3;
/** dyld maps a slice straight from the file, so a linked image starts on a 16 KiB page. */
const IMAGE_ALIGNMENT_LOG2 = 14;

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

type SliceOutline = Pick<FatEntry, "cpu" | "size">;

export interface FatPlan {
  readonly header: Uint8Array;
  /** By slice: where it starts, and how many bytes of padding precede it. */
  readonly offsets: readonly number[];
  readonly paddings: readonly number[];
  /** The size of the whole file. */
  readonly size: number;
}

/** Plans a universal file of archives. It gets the 64-bit header if it might reach 4 GiB. */
export function planFatFile(slices: readonly SliceOutline[]): FatPlan {
  const overhead = entrySize(8) + 2 ** ARCHIVE_ALIGNMENT_LOG2;
  const mostBytes = slices.reduce((sum, { size }) => sum + size + overhead, HEADER_SIZE);
  return planSlices(slices, ARCHIVE_ALIGNMENT_LOG2, mostBytes < TWO_TO_32 ? 4 : 8);
}

/** Plans a universal file of linked images. It always has the 32-bit header; undefined means that they do not fit. */
export function planFatImage(slices: readonly SliceOutline[]): FatPlan | undefined {
  const plan = planSlices(slices, IMAGE_ALIGNMENT_LOG2, 4);
  return plan.size < TWO_TO_32 ? plan : undefined;
}

/** `width` is the size in bytes of each slice's offset and size in the header. */
function planSlices(slices: readonly SliceOutline[], alignmentLog2: number, width: 4 | 8): FatPlan {
  const header = new Uint8Array(HEADER_SIZE + slices.length * entrySize(width));
  const view = dataViewOf(header);
  view.setUint32(0, width === 8 ? FAT_MAGIC_64 : FAT_MAGIC);
  view.setUint32(4, slices.length);
  let end = header.length;
  const paddings: number[] = [];
  const offsets = slices.map(({ cpu, size }, i) => {
    const at = HEADER_SIZE + i * entrySize(width);
    const offset = alignUp(end, 2 ** alignmentLog2);
    view.setUint32(at, cpu.type);
    view.setUint32(at + 4, cpu.subtype);
    writeWord(view, at + 8, width, offset, false);
    writeWord(view, at + 8 + width, width, size, false);
    view.setUint32(at + 8 + 2 * width, alignmentLog2);
    paddings.push(offset - end);
    end = offset + size;
    return offset;
  });
  return { header, offsets, paddings, size: end };
}
