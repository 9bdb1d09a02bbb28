// The prelinked object as a file of its own, with no archive around it.
import { planFatFile } from "../formats/fat.js";
import { type Piece, sizeOf } from "../io/pieces.js";
import type { OutputSlice } from "./pack.js";

/** One object, or a universal file of them as a compiler writes for several `-arch`s. A prelinked slice has one member. */
export function packObject(slices: readonly OutputSlice[]): Piece[] {
  const objects = slices.map(({ target: { cpu }, members: [{ contents }] }) => ({ cpu, contents }));
  if (objects.length === 1) return [...objects[0].contents];
  const { header, paddings } = planFatFile(
    objects.map(({ cpu, contents }) => {
      if (cpu === undefined) throw new Error("a universal object has a slice that is not Mach-O");
      return { cpu, size: sizeOf(contents) };
    }),
  );
  return [header, ...objects.flatMap(({ contents }, i) => [new Uint8Array(paddings[i]), ...contents])];
}
