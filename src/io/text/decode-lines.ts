import { isUtf8 } from "node:buffer";

export interface DecodedLine {
  readonly text: string;
  /** False if some of the line's bytes are not text in the file's encoding. */
  readonly intact: boolean;
}

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

const LINE_END = /\r\n?|\n/;
const LONE_SURROGATE = /\p{Surrogate}/u;
const LINE_FEED = 0x0a;

/** The lines of a UTF-8 or UTF-16 file, without line ends and byte-order marks. */
export function decodeLines(bytes: Buffer): DecodedLine[] {
  const encoding = detectEncoding(bytes);
  const lines = encoding === "utf-8" ? utf8Lines(bytes) : utf16Lines(bytes, encoding);
  // Files that were joined carry a mark at the start of each part.
  return lines.map(({ text, intact }) => ({ text: text.replaceAll("\ufeff", ""), intact }));
}

/** Without a mark, UTF-16 shows in the zero half of its first character; UTF-8 text has no zero byte. */
function detectEncoding(bytes: Buffer): Encoding {
  if (bytes.length < 2) return "utf-8";
  if (bytes.readUInt16LE(0) === 0xfeff || bytes[1] === 0) return "utf-16le";
  if (bytes.readUInt16BE(0) === 0xfeff || bytes[0] === 0) return "utf-16be";
  return "utf-8";
}

function utf8Lines(bytes: Buffer): DecodedLine[] {
  // latin1 keeps one character for each byte, so every line can be judged apart.
  return bytes
    .toString("latin1")
    .split(LINE_END)
    .map((line) => Buffer.from(line, "latin1"))
    .map((line) => ({ text: line.toString("utf8"), intact: isUtf8(line) }));
}

function utf16Lines(bytes: Buffer, encoding: Encoding): DecodedLine[] {
  const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  if (encoding === "utf-16be") units.swap16();
  // UTF-8 lines appended to the file would decode as one line of CJK. They leave an odd byte or a bare line feed.
  const endsBadly = units.length !== bytes.length || (encoding === "utf-16le" && bytes.at(-1) === LINE_FEED);
  return units
    .toString("utf16le")
    .split(LINE_END)
    .map((text, i, all) => ({ text, intact: !LONE_SURROGATE.test(text) && !(endsBadly && i === all.length - 1) }));
}
