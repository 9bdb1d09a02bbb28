import { malformed, unsupported } from "../../messages/errors.js";
import { dataViewOf } from "../bytes.js";
import { Cursor } from "../cursor.js";

/** Both kinds of record start with a length, then a word that is 0 in a CIE and leads back to the CIE in an FDE. */
export const CIE_POINTER = 4;
export const FDE_FUNCTION = 8;

const DW_EH_PE_OMIT = 0xff;
/** DW_EH_PE_indirect | DW_EH_PE_pcrel | DW_EH_PE_sdata4: through the GOT. */
const PERSONALITY_ENCODING = 0x9b;
const DW_EH_PE_PCREL = 0x10;
const EXTENDED_LENGTH = 0xffffffff;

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
  const view = dataViewOf(contents);
  for (let offset = 0; offset < contents.length;) {
    const length = offset + 4 <= contents.length ? view.getUint32(offset, true) : undefined;
    if (length === 0) return;
    if (length === EXTENDED_LENGTH) throw unsupported(place, "64-bit records in __eh_frame");
    if (length === undefined || length < 4 || offset + 4 + length > contents.length) {
      throw malformed(place, `the __eh_frame record at offset ${offset} has an impossible length`);
    }
    visit(offset, 4 + length);
    offset += 4 + length;
  }
}

export function readCie(contents: Uint8Array, offset: number, size: number, pointerSize: number, place: string): Cie {
  const cursor = new Cursor(contents, place, "a CIE in __eh_frame", offset + CIE_POINTER + 4, offset + size);
  const version = cursor.byte();
  if (version !== 1 && version !== 3) throw unsupported(place, `a version ${version} CIE in __eh_frame`);
  const augmentation = cursor.cString();
  if (!/^z[PLRSBG]*$/.test(augmentation) || !augmentation.includes("R")) {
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
  if (encoding === (DW_EH_PE_PCREL | 0x0b)) return 4; // DW_EH_PE_sdata4
  if (encoding === (DW_EH_PE_PCREL | 0x0c)) return 8; // DW_EH_PE_sdata8
  throw unknownEncoding(encoding, place);
}

function unknownEncoding(encoding: number, place: string): Error {
  return unsupported(place, `the pointer encoding 0x${encoding.toString(16)} in __eh_frame`);
}
