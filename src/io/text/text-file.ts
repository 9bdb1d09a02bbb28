import { open } from "node:fs/promises";
import { ArweldError } from "../../messages/errors.js";
import { LIMITS, overLimit } from "../../messages/limits.js";
import { readFailure } from "../file-errors.js";
import { type DecodedText, decodeText, forEachLine } from "./decode-lines.js";

export interface ListEntry {
  readonly text: string;
  /** `path:line` */
  readonly place: string;
}

/** An ASCII control character other than white space. */
const BINARY = /(?=\p{ASCII})(?!\s)\p{Control}/u;
/** Neither white space nor an invisible format character, such as a zero-width space or a direction mark. */
const VISIBLE_SPAN = /[^\p{White_Space}\p{Format}](?:.*[^\p{White_Space}\p{Format}])?/su;
/** Windows' `copy a+b` ends its output with Ctrl-Z. */
const DOS_END_OF_FILE = 0x1a;
const PIECE_SIZE = 2 ** 16;

/** A UTF-8 or UTF-16 file's text, with `\n` for every line end. `what` names its role: "the order file". */
export async function readTextFile(path: string, what: string): Promise<string> {
  const { text, damagedLines } = await readText(path, what);
  const [firstDamaged] = damagedLines;
  if (damagedLines.size > 0) throw damagedLine(`${path}:${firstDamaged}`, what);
  return text;
}

/** The trimmed lines of a file, apart from blank ones and those that start with `#`. */
export async function readListFile(path: string, what: string): Promise<ListEntry[]> {
  const entries: ListEntry[] = [];
  const { text: whole, damagedLines } = await readText(path, what);
  forEachLine(whole, (line, number) => {
    const text = VISIBLE_SPAN.exec(line)?.[0] ?? "";
    if (text.startsWith("#")) return;
    if (damagedLines.has(number)) throw damagedLine(`${path}:${number}`, what);
    if (text !== "") entries.push({ text, place: `${path}:${number}` });
  });
  return entries;
}

export async function hasVisibleText(path: string): Promise<boolean> {
  return VISIBLE_SPAN.test((await readText(path, "the file")).text);
}

async function readText(path: string, what: string): Promise<DecodedText> {
  const bytes = await readBounded(path, what).catch((error: unknown) => {
    throw readFailure(error, path, what);
  });
  const content = bytes.at(-1) === DOS_END_OF_FILE ? bytes.subarray(0, -1) : bytes;
  const decoded = decodeText(content);
  forEachLine(decoded.text, (line, number) => {
    if (!BINARY.test(line)) return;
    throw new ArweldError("invalid-text", {
      place: `${path}:${number}`,
      reason: `${what} holds binary data, or text in an encoding that arweld does not read`,
      remedy: "Check that this is the right file, and save all of it as plain UTF-8 text.",
    });
  });
  forEachLine(decoded.text, (line, number) => {
    if (line.length <= LIMITS.lineLength) return;
    const reason = `${what} has a line of more than ${LIMITS.lineLength} characters`;
    throw overLimit(`${path}:${number}`, reason, "Break it into several lines.");
  });
  return decoded;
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

function damagedLine(place: string, what: string): ArweldError {
  return new ArweldError("invalid-text", {
    place,
    reason: `${what} has bytes that are not valid UTF-8 or UTF-16`,
    remedy: "It may be in a legacy code page or mix two encodings: save it as UTF-8.",
  });
}
