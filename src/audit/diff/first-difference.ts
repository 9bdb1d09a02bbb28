// Finds where two runs of bytes first differ, and the text around that place: most often a path, a date or a version.
import { bufferOf } from "../../formats/bytes.js";
import type { ByteDifference } from "./report.js";

const BLOCK_SIZE = 2 ** 12;
const CONTEXT = 48;
const SHORTEST_TEXT = 4;
const [SPACE, TILDE] = Buffer.from(" ~");

/** Undefined if they are the same. */
export function firstDifference(
  old: Uint8Array,
  next: Uint8Array,
): Pick<ByteDifference, "offset" | "old" | "new"> | undefined {
  const [a, b] = [bufferOf(old), bufferOf(next)];
  if (a.equals(b)) return undefined;
  const shorter = Math.min(a.length, b.length);
  let offset = 0;
  for (let end; (end = offset + BLOCK_SIZE) <= shorter && a.compare(b, offset, end, offset, end) === 0;) offset = end;
  while (offset < shorter && a[offset] === b[offset]) offset++;
  const [before, after] = [textAround(a, offset), textAround(b, offset)];
  const isText = Math.min(before.length, after.length) >= SHORTEST_TEXT && before !== after;
  return isText ? { offset, old: before, new: after } : { offset };
}

function textAround(bytes: Buffer, offset: number): string {
  const isPrintable = (at: number): boolean => bytes[at] >= SPACE && bytes[at] <= TILDE;
  let [start, end] = [offset, offset];
  while (start > offset - CONTEXT && isPrintable(start - 1)) start--;
  while (end < offset + CONTEXT && isPrintable(end)) end++;
  return bytes.toString("latin1", start, end);
}
