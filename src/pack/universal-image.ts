// Joins the per-architecture images of a dylib, or of its .dSYM, into one file, as lipo would.
import { planFatImage } from "../formats/fat.js";
import type { Cpu } from "../formats/macho/cpu.js";
import type { FileRange } from "../io/file-range.js";
import type { Piece } from "../io/pieces.js";
import { overLimit } from "../messages/limits.js";

/** One linked image as it is, or several as a universal file. */
export function universalImage(images: readonly { cpu: Cpu; range: FileRange }[]): Piece[] {
  if (images.length === 1) return [images[0].range];
  const plan = planFatImage(images.map(({ cpu, range }) => ({ cpu, size: range.size })));
  if (plan === undefined) {
    throw overLimit(
      undefined,
      "the slices of the dylib or of its .dSYM take 4 GiB or more",
      "Link fewer architectures at a time with --arch.",
    );
  }
  return [plan.header, ...images.flatMap(({ range }, i) => [new Uint8Array(plan.paddings[i]), range])];
}
