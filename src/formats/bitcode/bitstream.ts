// The outermost level of LLVM's bitstream: enough to find the blocks, and the one blob that a table's block holds.
import { malformed } from "../../messages/errors.js";
import { checkedView, dataViewOf, startsWith } from "../bytes.js";

const WRAPPER = { magic: "\xde\xc0\x17\x0b", offset: 8, size: 12, headerSize: 20 } as const;
const MAGIC = "BC\xc0\xde";
const TOP_LEVEL_ID_WIDTH = 2;
const BLOCK_HEADER_SIZE = 8;
const AbbreviationId = { EnterBlock: 1, Define: 2, FirstDefined: 4 } as const;
const BLOB_ENCODING = 5;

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
    const id = bits.vbr(8);
    const idWidth = bits.vbr(4);
    bits.alignToWord();
    blocks.push({ id, idWidth, body: bits.take(4 * bits.fixed(32)) });
  }
  return blocks;
}

/** LLVM writes such a block as one abbreviation, a literal code and a blob, and one use of it. Else undefined. */
export function readBlob({ idWidth, body }: Block, place: string): Uint8Array | undefined {
  const bits = new BitReader(body, place);
  if (bits.fixed(idWidth) !== AbbreviationId.Define || bits.vbr(5) !== 2 || bits.fixed(1) !== 1) return undefined;
  bits.vbr(8);
  if (bits.fixed(1) !== 0 || bits.fixed(3) !== BLOB_ENCODING) return undefined;
  if (bits.fixed(idWidth) !== AbbreviationId.FirstDefined) return undefined;
  const size = bits.vbr(6);
  bits.alignToWord();
  return bits.take(size);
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
    for (let value = 0, scale = 1; scale <= 2 ** 32; scale *= more) {
      const chunk = this.fixed(width);
      value += (chunk % more) * scale;
      if (chunk < more) return value;
    }
    throw malformed(this.place, "a number in the bitcode has no end");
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
