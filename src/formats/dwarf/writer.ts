import { ByteWriter } from "../byte-writer.js";

/** Builds a little-endian DWARF section whose size is not known beforehand. */
export class DwarfWriter extends ByteWriter {
  /** Fills in the initial length of the unit or table that starts at `start` and ends here. */
  closeUnit(start: number): void {
    this.set(start, this.size - start - 4, 4);
  }
}
