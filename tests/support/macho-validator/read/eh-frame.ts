import { Cursor } from "./cursor.js";
import { unsignedValue, type Relocation } from "./relocations.js";
import type { Section } from "./sections.js";

const DW_EH_PE_PCREL = 0x10;
const DW_EH_PE_OMIT = 0xff;

export interface Cie {
  offset: number;
  personality?: { encoding: number; fieldOffset: number };
  hasAugmentationData: boolean;
  functionEncoding: number;
  lsdaEncoding: number;
}

export interface Fde {
  offset: number;
  functionStart: number;
  functionSize: number;
  lsda: number | undefined;
}

export interface EhFrame {
  cies: Cie[];
  fdes: Fde[];
  /** The offset of a zero length, at which linkers stop reading. */
  terminator: number | undefined;
}

interface Source {
  section: Section;
  relocations: Map<number, Relocation>;
  pointerSize: number;
}

/** Takes pointers in either form: a SUBTRACTOR pair, or a distance with no relocation. */
export function readEhFrame(source: Source): EhFrame {
  const cies = new Map<number, Cie>();
  const fdes: Fde[] = [];
  let terminator: number | undefined;
  for (const records = new Cursor(source.section.bytes); !records.atEnd;) {
    const offset = records.offset;
    const length = records.unsigned(4);
    if (length === 0) {
      terminator = offset;
      break;
    }
    const body = records.skip(length);
    const record = new Cursor(records.bytes.subarray(0, records.offset), body);
    const cieDistance = readRelocated(source, record, 4);
    if (cieDistance === 0) {
      cies.set(offset, readCie(source, record, offset));
      continue;
    }
    const cie = cies.get(body - cieDistance);
    if (!cie) throw new RangeError(`the FDE at offset ${offset} does not point at a CIE`);
    fdes.push(readFde(source, record, offset, cie));
  }
  return { cies: [...cies.values()], fdes, terminator };
}

function readCie(source: Source, record: Cursor, offset: number): Cie {
  record.skip(1); // version
  const augmentation = record.string();
  const hasAugmentationData = augmentation.startsWith("z");
  const cie: Cie = { offset, hasAugmentationData, functionEncoding: 0, lsdaEncoding: DW_EH_PE_OMIT };
  if (!hasAugmentationData) return cie;
  // Code alignment, data alignment, return register, augmentation length.
  for (let field = 0; field < 4; field++) record.uleb();
  for (const letter of augmentation) {
    if (letter === "R") cie.functionEncoding = record.unsigned(1);
    if (letter === "L") cie.lsdaEncoding = record.unsigned(1);
    if (letter === "P") {
      const encoding = record.unsigned(1);
      cie.personality = { encoding, fieldOffset: record.skip(widthOf(source, encoding)) };
    }
  }
  return cie;
}

function readFde(source: Source, record: Cursor, offset: number, cie: Cie): Fde {
  const functionStart = readPointer(source, record, cie.functionEncoding);
  if (functionStart === undefined) throw new RangeError(`the FDE at offset ${offset} names no function`);
  const functionSize = record.unsigned(widthOf(source, cie.functionEncoding));
  const hasLsdaField = cie.hasAugmentationData && record.uleb() > 0 && cie.lsdaEncoding !== DW_EH_PE_OMIT;
  const lsda = hasLsdaField ? readPointer(source, record, cie.lsdaEncoding) : undefined;
  return { offset, functionStart, functionSize, lsda };
}

function readPointer(source: Source, record: Cursor, encoding: number): number | undefined {
  if ((encoding & 0xf0) !== DW_EH_PE_PCREL) throw new RangeError(`pointer encoding ${encoding} is not pc-relative`);
  const fieldAddress = source.section.address + record.offset;
  const distance = readRelocated(source, record, widthOf(source, encoding));
  return distance === 0 ? undefined : fieldAddress + distance;
}

function readRelocated({ section, relocations }: Source, record: Cursor, width: number): number {
  const relocation = relocations.get(record.offset);
  const stored = record.signed(width);
  return relocation ? unsignedValue(section, relocation) : stored;
}

function widthOf({ pointerSize }: Source, encoding: number): number {
  const width = [pointerSize, undefined, 2, 4, 8][encoding & 0x7];
  if (width === undefined) throw new RangeError(`pointer encoding ${encoding} has no fixed width`);
  return width;
}
