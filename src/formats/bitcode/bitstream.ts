// LLVM's bitstream: enough to find the blocks, the records of the outer ones, and the blob that a table's block holds.
import { malformed } from "../../messages/errors.js";
import { checkedView, dataViewOf, startsWith } from "../bytes.js";

const WRAPPER = { magic: "\xde\xc0\x17\x0b", offset: 8, size: 12, headerSize: 20 } as const;
const MAGIC = "BC\xc0\xde";
const TOP_LEVEL_ID_WIDTH = 2;
const BLOCK_HEADER_SIZE = 8;
const AbbreviationId = { EndBlock: 0, EnterBlock: 1, Define: 2, Unabbreviated: 3, FirstDefined: 4 } as const;
/** A literal has no number in the stream, where a flag marks it. */
const Encoding = { Literal: 0, Fixed: 1, Vbr: 2, Array: 3, Char6: 4, Blob: 5 } as const;
const CHAR6 = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";

export const BlockId = {
  Module: 8,
  AttributeGroups: 10,
  Identification: 13,
  StringTable: 23,
  SymbolTable: 25,
} as const;

export interface Block {
  readonly id: number;
  /** The width of the abbreviation ids in it. */
  readonly idWidth: number;
  readonly body: Uint8Array;
}

export function readBlocks(file: Uint8Array, place: string): Block[] {
  const bits = new BitReader(unwrap(file, place), place);
  const blocks: Block[] = [];
  bits.take(MAGIC.length);
  // An archiver may have padded the member.
  while (bits.bytesLeft > BLOCK_HEADER_SIZE) {
    if (bits.fixed(TOP_LEVEL_ID_WIDTH) !== AbbreviationId.EnterBlock) {
      throw malformed(place, "the bitcode has something other than a block at its top level");
    }
    blocks.push(enterBlock(bits));
  }
  return blocks;
}

function enterBlock(bits: BitReader): Block {
  const id = bits.vbr(8);
  const idWidth = bits.vbr(4);
  bits.alignToWord();
  return { id, idWidth, body: bits.take(4 * bits.fixed(32)) };
}

export interface BitcodeRecord {
  readonly code: number;
  /** Exact up to 2^53. A blob is left out. */
  readonly operands: readonly number[];
}

/** One operand of an abbreviation. `value` is a literal's value, or the width of a field. */
interface Operand {
  readonly encoding: number;
  readonly value: number;
}

/** A block's records and inner blocks. It must define its own abbreviations, as the outer blocks do. */
export function* readEntries({ idWidth, body }: Block, place: string): Generator<Block | BitcodeRecord> {
  const bits = new BitReader(body, place);
  const abbreviations: Operand[][] = [];
  for (let id = bits.fixed(idWidth); id !== AbbreviationId.EndBlock; id = bits.fixed(idWidth)) {
    if (id === AbbreviationId.EnterBlock) yield enterBlock(bits);
    else if (id === AbbreviationId.Define) abbreviations.push(bits.list(5, () => readOperand(bits)));
    else if (id === AbbreviationId.Unabbreviated)
      yield { code: bits.vbr(6), operands: bits.list(6, () => bits.vbr(6)) };
    else yield readAbbreviated(bits, abbreviations.at(id - AbbreviationId.FirstDefined), place);
  }
}

function readOperand(bits: BitReader): Operand {
  if (bits.fixed(1) === 1) return { encoding: Encoding.Literal, value: bits.vbr(8) };
  const encoding = bits.fixed(3);
  if (encoding !== Encoding.Fixed && encoding !== Encoding.Vbr) return { encoding, value: 0 };
  const width = bits.vbr(5);
  return { encoding: width === 0 ? Encoding.Literal : encoding, value: width };
}

function readAbbreviated(bits: BitReader, abbreviation: readonly Operand[] | undefined, place: string): BitcodeRecord {
  if (abbreviation === undefined) throw malformed(place, "the bitcode uses an abbreviation that it does not define");
  const scalar = (operand: Operand | undefined): number => {
    if (operand?.encoding === Encoding.Literal) return operand.value;
    if (operand?.encoding === Encoding.Fixed) return bits.fixed(operand.value);
    if (operand?.encoding === Encoding.Vbr) return bits.vbr(operand.value);
    if (operand?.encoding === Encoding.Char6) return CHAR6.charCodeAt(bits.fixed(6));
    throw malformed(place, "an abbreviation of the bitcode has an impossible operand");
  };
  // An array or a blob ends a record, and the operand after an array describes its elements.
  const end = abbreviation.findIndex(({ encoding }) => encoding === Encoding.Array || encoding === Encoding.Blob);
  const [code, ...operands] = (end < 0 ? abbreviation : abbreviation.slice(0, end)).map(scalar);
  if (end < 0) return { code, operands };
  if (abbreviation[end].encoding === Encoding.Array) {
    return { code, operands: operands.concat(bits.list(6, () => scalar(abbreviation.at(end + 1)))) };
  }
  bits.blob();
  return { code, operands };
}

/** LLVM writes such a block as one abbreviation, a literal code and a blob, and one use of it. Else undefined. */
export function readBlob({ idWidth, body }: Block, place: string): Uint8Array | undefined {
  const bits = new BitReader(body, place);
  if (bits.fixed(idWidth) !== AbbreviationId.Define || bits.vbr(5) !== 2 || bits.fixed(1) !== 1) return undefined;
  bits.vbr(8);
  if (bits.fixed(1) !== 0 || bits.fixed(3) !== Encoding.Blob) return undefined;
  if (bits.fixed(idWidth) !== AbbreviationId.FirstDefined) return undefined;
  return bits.blob();
}

/** For Apple targets, a header says where in the file the bitcode lies. */
function unwrap(file: Uint8Array, place: string): Uint8Array {
  if (!startsWith(file, WRAPPER.magic)) return file;
  const header = dataViewOf(checkedView(file, 0, WRAPPER.headerSize, place, "the bitcode's wrapper"));
  const [offset, size] = [WRAPPER.offset, WRAPPER.size].map((field) => header.getUint32(field, true));
  const bitcode = checkedView(file, offset, size, place, "the bitcode");
  if (!startsWith(bitcode, MAGIC)) throw malformed(place, "the bitcode's wrapper holds no bitcode");
  return bitcode;
}

class BitReader {
  private bit = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly place: string,
  ) {}

  get bytesLeft(): number {
    return this.bytes.length - this.bit / 8;
  }

  fixed(width: number): number {
    if (width > 32) throw malformed(this.place, "a field of the bitcode is wider than 32 bits");
    if (width / 8 > this.bytesLeft) throw malformed(this.place, "the bitcode ends in the middle of a field");
    let value = 0;
    for (let i = 0; i < width; i++, this.bit++) {
      value += ((this.bytes[Math.floor(this.bit / 8)] >> (this.bit % 8)) & 1) * 2 ** i;
    }
    return value;
  }

  /** A number in chunks, whose top bit says that another follows. */
  vbr(width: number): number {
    const more = 2 ** (width - 1);
    for (let value = 0, scale = 1; scale <= 2 ** 64; scale *= more) {
      const chunk = this.fixed(width);
      value += (chunk % more) * scale;
      if (chunk < more) return value;
    }
    throw malformed(this.place, "a number in the bitcode has no end");
  }

  /** A count, in chunks of `width` bits, and then that many items. */
  list<T>(width: number, item: () => T): T[] {
    const length = this.vbr(width);
    if (length > 8 * this.bytesLeft) throw malformed(this.place, "a record of the bitcode is longer than its block");
    return Array.from({ length }, item);
  }

  blob(): Uint8Array {
    const size = this.vbr(6);
    this.alignToWord();
    const bytes = this.take(size);
    this.alignToWord();
    return bytes;
  }

  alignToWord(): void {
    this.bit += (32 - (this.bit % 32)) % 32;
  }

  take(size: number): Uint8Array {
    const view = checkedView(this.bytes, this.bit / 8, size, this.place, "a block of the bitcode");
    this.bit += 8 * size;
    return view;
  }
}
