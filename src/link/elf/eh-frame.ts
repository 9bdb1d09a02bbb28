// `.eh_frame` is joined record by record, without the FDEs of discarded functions.
import { alignUp } from "../../formats/align.js";
import { copyBytes, dataViewOf } from "../../formats/bytes.js";
import { R_NONE } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { malformed, unsupported } from "../../messages/errors.js";
import { scratchBytes, scratchInt32s } from "../../workers/scratch-memory.js";
import { Fate, FRAME, IS_CIE, NO_SLOT } from "./plan.js";

/** A record starts with its length, then a word that is 0 in a CIE and leads back to the CIE in an FDE. */
const CIE_POINTER = 4;
export const FDE_FUNCTION = 8;
const EXTENDED_LENGTH = 0xffffffff;

export interface FramePlan {
  /** `FRAME` records. */
  readonly frames: number[];
  readonly size: number;
  readonly relocationCount: number;
}

export function planFrames(object: ElfObject, section: number, relocations: number, fates: Uint8Array): FramePlan {
  const frames = readFrames(object, section);
  const relocationCounts = scratchInt32s(frames.length / FRAME.STRIDE);
  const live = scratchBytes(relocationCounts.length);
  const { view, symbols } = object;
  const format = object.relocationFormat(relocations);
  const start = object.offset(relocations);
  const end = relocations === 0 ? start : start + object.size(relocations);
  for (let at = start; at < end; at += format.entrySize) {
    const offset = format.offset(view, at);
    const frame = findFrame(frames, offset);
    if (frame < 0 || format.type(view, at) === R_NONE) continue;
    relocationCounts[frame / FRAME.STRIDE]++;
    if (offset !== frames[frame + FRAME.source] + FDE_FUNCTION) continue;
    const home = symbols.home(format.symbol(view, at));
    if (home > 0 && fates[home] !== Fate.Dropped) live[frame / FRAME.STRIDE] = 1;
  }

  // An FDE that no relocation ties to a section is what an earlier `ld -r` left of a discarded one.
  let size = 0;
  let relocationCount = 0;
  for (let frame = 0; frame < frames.length; frame += FRAME.STRIDE) {
    const cie = frames[frame + FRAME.cie];
    if (cie !== IS_CIE && !live[frame / FRAME.STRIDE]) continue;
    if (cie !== IS_CIE) frames[frame + FRAME.cie] = frames[cie + FRAME.offset];
    frames[frame + FRAME.offset] = size;
    size += frames[frame + FRAME.size];
    relocationCount += relocationCounts[frame / FRAME.STRIDE];
  }
  // A later `ld -r` would fill a gap after the section with zeros, which read as its end. The last record takes it up.
  return { frames, size: alignUp(size, object.target.wordSize), relocationCount };
}

/** Until the records are placed, an FDE's `cie` is the index of its CIE's record. */
function readFrames(object: ElfObject, section: number): number[] {
  const { littleEndian } = object.target;
  const view = dataViewOf(object.contents(section));
  const frames: number[] = [];
  for (let offset = 0; offset < view.byteLength;) {
    const length = offset + 4 <= view.byteLength ? view.getUint32(offset, littleEndian) : undefined;
    // A terminator is left out: in the middle of the joined section it would hide every record after it.
    if (length === 0) {
      offset += 4;
      continue;
    }
    if (length === EXTENDED_LENGTH) throw unsupported(object.place, "64-bit records in .eh_frame");
    if (length === undefined || length < 4 || length % 4 !== 0 || offset + 4 + length > view.byteLength) {
      throw malformed(object.place, `the .eh_frame record at offset ${offset} has an impossible length`);
    }
    const distance = view.getUint32(offset + CIE_POINTER, littleEndian);
    const cieOffset = offset + CIE_POINTER - distance;
    const cie = distance === 0 ? IS_CIE : findFrame(frames, cieOffset);
    if (distance !== 0 && (cie < 0 || frames[cie + FRAME.source] !== cieOffset || frames[cie + FRAME.cie] !== IS_CIE)) {
      throw malformed(object.place, `the FDE at .eh_frame+${offset} leads to no CIE`);
    }
    frames.push(offset, NO_SLOT, 4 + length, cie);
    offset += 4 + length;
  }
  return frames;
}

/** The index of the record that holds an input offset, or -1. */
export function findFrame(frames: ArrayLike<number>, offset: number): number {
  let low = 0;
  let high = frames.length / FRAME.STRIDE;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const within = offset - frames[middle * FRAME.STRIDE + FRAME.source];
    if (within < 0) high = middle;
    else if (within >= frames[middle * FRAME.STRIDE + FRAME.size]) low = middle + 1;
    else return middle * FRAME.STRIDE;
  }
  return -1;
}

/** Where an input offset is in the contribution, or `NO_SLOT`. */
export function mapFrameOffset(frames: ArrayLike<number>, offset: number): number {
  const frame = findFrame(frames, offset);
  if (frame < 0 || frames[frame + FRAME.offset] === NO_SLOT) return NO_SLOT;
  return frames[frame + FRAME.offset] + offset - frames[frame + FRAME.source];
}

export function writeFrames(object: ElfObject, section: number, frames: Int32Array, out: Uint8Array): void {
  const start = object.offset(section);
  const { littleEndian } = object.target;
  const view = dataViewOf(out);
  let last = NO_SLOT;
  for (let frame = 0; frame < frames.length; frame += FRAME.STRIDE) {
    const offset = frames[frame + FRAME.offset];
    if (offset === NO_SLOT) continue;
    copyBytes(object.bytes, start + frames[frame + FRAME.source], frames[frame + FRAME.size], out, offset);
    const cie = frames[frame + FRAME.cie];
    if (cie !== IS_CIE) view.setUint32(offset + CIE_POINTER, offset + CIE_POINTER - cie, littleEndian);
    last = offset;
  }
  // The padding is DW_CFA_nop.
  if (last !== NO_SLOT) view.setUint32(last, out.length - last - 4, littleEndian);
}
