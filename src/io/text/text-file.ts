import { open } from "node:fs/promises";
import { ArweldError } from "../../messages/errors.js";
import { LIMITS, overLimit } from "../../messages/limits.js";
import { readFailure } from "../file-errors.js";
import { type DecodedLine, decodeLines } from "./decode-lines.js";

export interface ListEntry {
  readonly text: string;
  /** `path:line` */
  readonly place: string;
}

type Line = DecodedLine & ListEntry;

/** An ASCII control character other than white space. */
const BINARY = /(?=\p{ASCII})(?!\s)\p{Control}/u;
/** Neither white space nor an invisible format character, such as a zero-width space or a direction mark. */
const VISIBLE_SPAN = /[^\p{White_Space}\p{Format}](?:.*[^\p{White_Space}\p{Format}])?/su;
/** Windows' `copy a+b` ends its output with Ctrl-Z. */
const DOS_END_OF_FILE = 0x1a;
const PIECE_SIZE = 2 ** 16;

/** A UTF-8 or UTF-16 file's text, with `\n` for every line end. `what` names its role: "the order file". */
export async function readTextFile(path: string, what: string): Promise<string> {
  const lines = await readLines(path, what);
  return lines.map((line) => requireIntact(line, what).text).join("\n");
}

/** The trimmed lines of a file, apart from blank ones and those that start with `#`. */
export async function readListFile(path: string, what: string): Promise<ListEntry[]> {
  const entries: ListEntry[] = [];
  for (const line of await readLines(path, what)) {
    const text = VISIBLE_SPAN.exec(line.text)?.[0] ?? "";
    if (text.startsWith("#")) continue;
    requireIntact(line, what);
    if (text !== "") entries.push({ text, place: line.place });
  }
  return entries;
}

async function readLines(path: string, what: string): Promise<Line[]> {
  const bytes = await readBounded(path, what).catch((error: unknown) => {
    throw readFailure(error, path, what);
  });
  const content = bytes.at(-1) === DOS_END_OF_FILE ? bytes.subarray(0, -1) : bytes;
  const lines = decodeLines(content).map((line, i) => ({ ...line, place: `${path}:${i + 1}` }));
  const binary = lines.find((line) => BINARY.test(line.text));
  if (binary !== undefined) {
    throw new ArweldError("invalid-text", {
      place: binary.place,
      reason: `${what} holds binary data, or text in an encoding that arweld does not read`,
      remedy: "Check that this is the right file, and save all of it as plain UTF-8 text.",
    });
  }
  const long = lines.find((line) => line.text.length > LIMITS.lineLength);
  if (long !== undefined) {
    const reason = `${what} has a line of more than ${LIMITS.lineLength} characters`;
    throw overLimit(long.place, reason, "Break it into several lines.");
  }
  return lines;
}

/** In pieces, since a pipe or a device does not tell its size. */
async function readBounded(path: string, what: string): Promise<Buffer> {
  const file = await open(path);
  try {
    const pieces: Buffer[] = [];
    let lines = 0;
    for (let size = 0; size <= LIMITS.textFileBytes && lines <= LIMITS.textFileLines;) {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(PIECE_SIZE));
      if (bytesRead === 0) return Buffer.concat(pieces);
      const piece = buffer.subarray(0, bytesRead);
      pieces.push(piece);
      size += bytesRead;
      lines += piece.toString("latin1").match(/\r\0?\n|[\r\n]/g)?.length ?? 0;
    }
    const reason = `${what} is over ${LIMITS.textFileBytes / 2 ** 20} MiB or ${LIMITS.textFileLines} lines`;
    throw overLimit(path, reason, "Check that this is the right file.");
  } finally {
    await file.close();
  }
}

function requireIntact(line: Line, what: string): Line {
  if (line.intact) return line;
  throw new ArweldError("invalid-text", {
    place: line.place,
    reason: `${what} has bytes that are not valid UTF-8 or UTF-16`,
    remedy: "It may be in a legacy code page or mix two encodings: save it as UTF-8.",
  });
}
