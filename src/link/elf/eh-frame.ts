// Plans and writes an object's part of the output's `.eh_frame`. The section is copied record by record, because the
// FDEs of discarded functions must be left out, and the FDEs that stay must be pointed at their CIEs again.
import { firstAtLeast } from "../../collections/binary-search.js";
import { alignUp } from "../../formats/align.js";
import { copyBytes, dataViewOf } from "../../formats/bytes.js";
import { CIE_POINTER, FDE_FUNCTION, FrameCursor, LENGTH_SIZE } from "../../formats/eh-frame.js";
import { R_NONE, SHN_UNDEF } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { malformed } from "../../messages/errors.js";
import { scratchBytes, scratchInt32s } from "../../workers/scratch-memory.js";
import { Fate } from "./plan.js";

/**
 * The fields of the row that a plan has for each CIE and FDE. The rows lie end to end in one array of integers, in the
 * order of the input, and a "frame" is the index at which a row starts.
 */
export const FRAME = {
  inputOffset: 0,
  /** From the start of the object's contribution, or `DISCARDED`. */
  outputOffset: 1,
  /** In the input. */
  size: 2,
  /** The output offset of an FDE's CIE, or `IS_CIE`. */
  cie: 3,
  STRIDE: 4,
} as const;
export const IS_CIE = -1;
export const DISCARDED = -1;
export const NO_FRAME = -1;
/** Linkers take records of any length, as libffi's assembly has them. They are padded, so that the rest stay aligned. */
const RECORD_ALIGNMENT = 4;

export interface FramePlan {
  /** A `FRAME` row for each record. */
  readonly frames: number[];
  readonly size: number;
  readonly relocationCount: number;
}

/**
 * Keeps each FDE whose function stays, with its CIE, and gives them their offsets in the contribution. After dead
 * stripping no other CIE may stay, since its personality routine may be gone.
 */
export function planFrames(
  object: ElfObject,
  section: number,
  relocations: number,
  fates: Uint8Array,
  keepsEveryCie: boolean,
): FramePlan {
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
    if (frame === NO_FRAME || format.type(view, at) === R_NONE) continue;
    relocationCounts[frame / FRAME.STRIDE]++;
    if (offset !== frames[frame + FRAME.inputOffset] + FDE_FUNCTION) continue;
    const functionSection = symbols.section(format.symbol(view, at));
    const cie = frames[frame + FRAME.cie];
    // Some assemblers write the address as a pair of relocations, of which the second names a label in this section.
    if (cie === IS_CIE || functionSection === SHN_UNDEF || functionSection === section) continue;
    if (fates[functionSection] !== Fate.Dropped) live[frame / FRAME.STRIDE] = live[cie / FRAME.STRIDE] = 1;
  }

  // An FDE that no relocation ties to a section is what an earlier `ld -r` left of a discarded one.
  let size = 0;
  let relocationCount = 0;
  for (let frame = 0; frame < frames.length; frame += FRAME.STRIDE) {
    const cie = frames[frame + FRAME.cie];
    if (!live[frame / FRAME.STRIDE] && !(cie === IS_CIE && keepsEveryCie)) continue;
    if (cie !== IS_CIE) frames[frame + FRAME.cie] = frames[cie + FRAME.outputOffset];
    frames[frame + FRAME.outputOffset] = size;
    size += alignUp(frames[frame + FRAME.size], RECORD_ALIGNMENT);
    relocationCount += relocationCounts[frame / FRAME.STRIDE];
  }
  // A later `ld -r` would fill a gap after the section with zeros, which read as a terminator. So the size is rounded
  // up to leave no gap, and `writeFrames` lengthens the last record to match.
  return { frames, size: alignUp(size, object.target.wordSize), relocationCount };
}

/**
 * Every record starts as discarded. Until `planFrames` places them, an FDE's `cie` field holds the frame of its CIE.
 */
export function readFrames(object: ElfObject, section: number): number[] {
  const { place, target } = object;
  const format = { sectionName: ".eh_frame", littleEndian: target.littleEndian };
  const frames: number[] = [];
  for (const record = new FrameCursor(object.contents(section), format, place); record.next();) {
    // A terminator is left out: in the middle of the joined section it would hide every record after it.
    if (record.isTerminator) continue;
    const { offset, size, cieOffset } = record;
    const cie = cieOffset === undefined ? IS_CIE : findFrame(frames, cieOffset);
    if (
      cieOffset !== undefined &&
      (cie === NO_FRAME || frames[cie + FRAME.inputOffset] !== cieOffset || frames[cie + FRAME.cie] !== IS_CIE)
    ) {
      throw malformed(place, `the FDE at .eh_frame+${offset} leads to no CIE`);
    }
    addFrame(frames, offset, size, cie);
  }
  return frames;
}

function addFrame(frames: number[], inputOffset: number, size: number, cie: number): void {
  frames.push(inputOffset, DISCARDED, size, cie);
}

/** The frame of the record that holds an input offset, or `NO_FRAME`. */
export function findFrame(frames: ArrayLike<number>, offset: number): number {
  const next = firstAtLeast(frames, offset + 1, FRAME.STRIDE, FRAME.inputOffset);
  if (next === 0) return NO_FRAME;
  const frame = (next - 1) * FRAME.STRIDE;
  return offset < frames[frame + FRAME.inputOffset] + frames[frame + FRAME.size] ? frame : NO_FRAME;
}

/** Where an input offset is in the contribution, or `DISCARDED`. */
export function mapFrameOffset(frames: ArrayLike<number>, offset: number): number {
  const frame = findFrame(frames, offset);
  if (frame === NO_FRAME || frames[frame + FRAME.outputOffset] === DISCARDED) return DISCARDED;
  return frames[frame + FRAME.outputOffset] + offset - frames[frame + FRAME.inputOffset];
}

export function writeFrames(object: ElfObject, section: number, frames: Int32Array, out: Uint8Array): void {
  const start = object.offset(section);
  const { littleEndian } = object.target;
  const view = dataViewOf(out);
  let last: number | undefined;
  for (let frame = 0; frame < frames.length; frame += FRAME.STRIDE) {
    const offset = frames[frame + FRAME.outputOffset];
    if (offset === DISCARDED) continue;
    const size = frames[frame + FRAME.size];
    copyBytes(object.bytes, start + frames[frame + FRAME.inputOffset], size, out, offset);
    // A record takes in the padding after it, whose zeros read as DW_CFA_nop.
    view.setUint32(offset, alignUp(size, RECORD_ALIGNMENT) - LENGTH_SIZE, littleEndian);
    const cie = frames[frame + FRAME.cie];
    if (cie !== IS_CIE) view.setUint32(offset + CIE_POINTER, offset + CIE_POINTER - cie, littleEndian);
    last = offset;
  }
  if (last !== undefined) view.setUint32(last, out.length - last - LENGTH_SIZE, littleEndian);
}
