// Finds the pointers in the CIEs and FDEs of `__eh_frame`. Mach-O gives most of them no relocation, so a linker must
// know from the augmentation string where they are.
import { unsupported } from "../../messages/errors.js";
import { Cursor } from "../cursor.js";
import { CIE_POINTER, FDE_FUNCTION, FrameCursor, type FrameFormat } from "../eh-frame.js";

export { CIE_POINTER, FDE_FUNCTION };

const FRAME_FORMAT: FrameFormat = { sectionName: "__eh_frame", littleEndian: true };

const DW_EH_PE_OMIT = 0xff;
/** DW_EH_PE_indirect | DW_EH_PE_pcrel | DW_EH_PE_sdata4: through the GOT. */
const PERSONALITY_ENCODING = 0x9b;
const DW_EH_PE_PCREL = 0x10;
const DW_EH_PE_SDATA4 = 0x0b;
const DW_EH_PE_SDATA8 = 0x0c;

export interface Cie {
  /** The offset of the personality pointer in the record, or 0. */
  readonly personalityField: number;
  /** The sizes of the pc-relative pointers in this CIE's FDEs. `lsdaWidth` is 0 if they have none. */
  readonly functionWidth: number;
  readonly lsdaWidth: number;
}

/** Calls `visit` for each record. A zero length ends the section, as it does for linkers. */
export function forEachFrameRecord(
  contents: Uint8Array,
  place: string,
  visit: (offset: number, size: number) => void,
): void {
  const record = new FrameCursor(contents, FRAME_FORMAT, place);
  while (record.next() && !record.isTerminator) visit(record.offset, record.size);
}

export function readCie(contents: Uint8Array, offset: number, size: number, pointerSize: number, place: string): Cie {
  const cursor = new Cursor(contents, place, "a CIE in __eh_frame", offset + CIE_POINTER + 4, offset + size);
  const version = cursor.byte();
  if (version !== 1 && version !== 3) throw unsupported(place, `a version ${version} CIE in __eh_frame`);
  const augmentation = cursor.cString();
  // Linkers pass over a letter that they do not know. That is sound if no pointer's place depends on its data.
  if (!/^z[PLRSBG]*[^PLR]*$/.test(augmentation) || !augmentation.includes("R")) {
    throw unsupported(place, `the CIE augmentation "${augmentation}" in __eh_frame`);
  }
  cursor.uleb128(); // code alignment
  cursor.uleb128(); // data alignment
  if (version === 1) cursor.byte();
  else cursor.uleb128(); // return address register
  cursor.uleb128(); // augmentation length

  const cie = { personalityField: 0, functionWidth: 0, lsdaWidth: 0 };
  for (const letter of augmentation) {
    if (letter === "R") {
      cie.functionWidth = pointerWidth(cursor.byte(), pointerSize, place);
    } else if (letter === "L") {
      const encoding = cursor.byte();
      if (encoding !== DW_EH_PE_OMIT) cie.lsdaWidth = pointerWidth(encoding, pointerSize, place);
    } else if (letter === "P") {
      const encoding = cursor.byte();
      if (encoding !== PERSONALITY_ENCODING) throw unknownEncoding(encoding, place);
      cie.personalityField = cursor.offset - offset;
      cursor.skip(4);
    }
  }
  return cie;
}

/** The offset in an FDE of its LSDA pointer, or 0 if it has no such field. */
export function findLsdaField(contents: Uint8Array, offset: number, size: number, cie: Cie, place: string): number {
  const cursor = new Cursor(contents, place, "an FDE in __eh_frame", offset + FDE_FUNCTION, offset + size);
  cursor.skip(2 * cie.functionWidth);
  if (cursor.uleb128() === 0 || cie.lsdaWidth === 0) return 0;
  const field = cursor.offset - offset;
  cursor.skip(cie.lsdaWidth);
  return field;
}

function pointerWidth(encoding: number, pointerSize: number, place: string): number {
  if (encoding === DW_EH_PE_PCREL) return pointerSize;
  if (encoding === (DW_EH_PE_PCREL | DW_EH_PE_SDATA4)) return 4;
  if (encoding === (DW_EH_PE_PCREL | DW_EH_PE_SDATA8)) return 8;
  throw unknownEncoding(encoding, place);
}

function unknownEncoding(encoding: number, place: string): Error {
  return unsupported(place, `the pointer encoding 0x${encoding.toString(16)} in __eh_frame`);
}
