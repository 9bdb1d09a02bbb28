import { alignUp } from "../formats/align.js";
import { TWO_TO_32 } from "../formats/bytes.js";
import type { Cpu } from "../formats/macho/cpu.js";
import type { FileRange } from "../io/file-range.js";
import type { Piece } from "../io/pieces.js";
import { overLimit } from "../messages/limits.js";

const FAT_MAGIC = 0xcafebabe;
/** dyld maps a slice straight from the file, so it starts on a page, which an archive's slice need not. */
const PAGE_LOG2 = 14;

/** One linked image as it is, or several as a universal file. */
export function universalImage(images: readonly { cpu: Cpu; range: FileRange }[]): Piece[] {
  if (images.length === 1) return [images[0].range];
  const header = Buffer.alloc(8 + 20 * images.length);
  header.writeUInt32BE(FAT_MAGIC);
  let at = header.writeUInt32BE(images.length, 4);
  let end = header.length;
  const pieces: Piece[] = [header];
  for (const { cpu, range } of images) {
    const offset = alignUp(end, 2 ** PAGE_LOG2);
    pieces.push(new Uint8Array(offset - end), range);
    end = offset + range.size;
    if (end >= TWO_TO_32) {
      throw overLimit(
        undefined,
        "the slices of the dylib or of its .dSYM take 4 GiB or more",
        "Link fewer architectures at a time with --arch.",
      );
    }
    for (const field of [cpu.type, cpu.subtype, offset, range.size, PAGE_LOG2]) at = header.writeUInt32BE(field, at);
  }
  return pieces;
}
