// The framing of `.eh_frame` and `__eh_frame`, which ELF and Mach-O share. The section is a run of records: CIEs, which
// hold what many functions have in common, and FDEs, each of which describes one function and points back to its CIE.
import { malformed, unsupported } from "../messages/errors.js";
import { dataViewOf } from "./bytes.js";

/** A record starts with a length, which does not count its own field. */
export const LENGTH_SIZE = 4;
/** The offset of the word that is 0 in a CIE, and in an FDE is the distance from that word back to its CIE. */
export const CIE_POINTER = 4;
/** The offset in an FDE of the address of its function. */
export const FDE_FUNCTION = 8;
const CIE_POINTER_SIZE = 4;
/** This length announces that a 64-bit one follows. */
const EXTENDED_LENGTH = 0xffffffff;

export interface FrameFormat {
  /** For messages. */
  readonly sectionName: string;
  readonly littleEndian: boolean;
}

/** Steps through a section's records, and checks that each lies inside it. Its fields describe the current record. */
export class FrameCursor {
  offset = 0;
  /** With the length field. */
  size = 0;
  private readonly view: DataView;

  constructor(
    contents: Uint8Array,
    private readonly format: FrameFormat,
    private readonly place: string,
  ) {
    this.view = dataViewOf(contents);
  }

  /** A length of zero, with nothing after it, is where an unwinder stops reading. */
  get isTerminator(): boolean {
    return this.size === LENGTH_SIZE;
  }

  /** The offset in the section that an FDE gives for its CIE, unchecked. Undefined if this record is a CIE. */
  get cieOffset(): number | undefined {
    const distance = this.view.getUint32(this.offset + CIE_POINTER, this.format.littleEndian);
    return distance === 0 ? undefined : this.offset + CIE_POINTER - distance;
  }

  /** Moves to the next record or terminator, and returns false at the end of the section. */
  next(): boolean {
    const { view, place } = this;
    const { sectionName, littleEndian } = this.format;
    const offset = (this.offset += this.size);
    if (offset >= view.byteLength) return false;
    const room = view.byteLength - offset - LENGTH_SIZE;
    const length = room >= 0 ? view.getUint32(offset, littleEndian) : undefined;
    if (length === EXTENDED_LENGTH) throw unsupported(place, `64-bit records in ${sectionName}`);
    const fits = length !== undefined && length <= room;
    if (!fits || (length > 0 && length < CIE_POINTER_SIZE)) {
      throw malformed(place, `the ${sectionName} record at offset ${offset} has an impossible length`);
    }
    this.size = LENGTH_SIZE + length;
    return true;
  }
}
