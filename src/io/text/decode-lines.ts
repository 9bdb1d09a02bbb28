// From the bytes of a text file to its lines.
import { isUtf8 } from "node:buffer";

export interface DecodedText {
  /** With `\n` for every line end, and no byte-order marks. */
  readonly text: string;
  /** The lines, counted from 1 and in order, in which some bytes are not text in the file's encoding. */
  readonly damagedLines: ReadonlySet<number>;
}

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

const OTHER_LINE_ENDS = /\r\n?/;
const LONE_SURROGATE = /\p{Surrogate}/u;
const LINE_FEED = 0x0a;

/** Reads UTF-8 or UTF-16. The result is one string, since an object for each line would dwarf a file of short ones. */
export function decodeText(bytes: Buffer): DecodedText {
  const encoding = detectEncoding(bytes);
  const { text, damagedLines } = encoding === "utf-8" ? decodeUtf8(bytes) : decodeUtf16(bytes, encoding);
  // Files that were joined carry a mark at the start of each part.
  return { text: text.replaceAll("\ufeff", ""), damagedLines };
}

/** Visits each line that is not empty, with its number from 1. */
export function forEachLine(text: string, visit: (line: string, number: number) => void): void {
  for (let start = 0, number = 1; start < text.length; number++) {
    const lineFeed = text.indexOf("\n", start);
    const end = lineFeed < 0 ? text.length : lineFeed;
    if (end > start) visit(text.slice(start, end), number);
    start = end + 1;
  }
}

/** Without a mark, UTF-16 shows in the zero half of its first character; UTF-8 text has no zero byte. */
function detectEncoding(bytes: Buffer): Encoding {
  if (bytes.length < 2) return "utf-8";
  if (bytes.readUInt16LE(0) === 0xfeff || bytes[1] === 0) return "utf-16le";
  if (bytes.readUInt16BE(0) === 0xfeff || bytes[0] === 0) return "utf-16be";
  return "utf-8";
}

function decodeUtf8(bytes: Buffer): DecodedText {
  const damagedLines = new Set<number>();
  if (!isUtf8(bytes)) {
    // latin1 keeps one character for each byte, so every line can be judged apart.
    forEachLine(withLineFeeds(bytes.toString("latin1")), (line, number) => {
      if (!isUtf8(Buffer.from(line, "latin1"))) damagedLines.add(number);
    });
  }
  return { text: withLineFeeds(bytes.toString("utf8")), damagedLines };
}

function decodeUtf16(bytes: Buffer, encoding: Encoding): DecodedText {
  const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  if (encoding === "utf-16be") units.swap16();
  // UTF-8 lines appended to the file would decode as one line of CJK. They leave an odd byte or a bare line feed.
  const endsBadly = units.length !== bytes.length || (encoding === "utf-16le" && bytes.at(-1) === LINE_FEED);
  // The half of a surrogate pair stands for that remnant, and so marks the last line as damaged.
  const text = withLineFeeds(units.toString("utf16le")) + (endsBadly ? "\ud800" : "");
  const damagedLines = new Set<number>();
  forEachLine(text, (line, number) => {
    if (LONE_SURROGATE.test(line)) damagedLines.add(number);
  });
  return { text, damagedLines };
}

/** `replace` would take four times the memory for a file of short lines. */
function withLineFeeds(text: string): string {
  return text.split(OTHER_LINE_ENDS).join("\n");
}
