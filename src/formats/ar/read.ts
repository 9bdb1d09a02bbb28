import { malformed } from "../../messages/errors.js";
import { bufferOf, startsWith } from "../bytes.js";
import { type ByteSource, type FileKind, identify, MAGIC_SIZE } from "../identify.js";
import { ARCHIVE_MAGIC, type ArchiveFlavor, HEADER_END, HEADER_SIZE, NAME_FIELD_SIZE, SIZE_FIELD } from "./header.js";

export interface ArchiveEntry {
  /** In a thin archive, the path of the file that holds the contents. */
  readonly name: string;
  /** What the index calls this member. */
  readonly headerOffset: number;
  readonly offset: number;
  readonly size: number;
  readonly kind: FileKind;
  /** In a thin archive: `name` is an archive, and the member's header lies at this offset in it. */
  readonly origin?: number;
}

export interface IndexLocation {
  readonly flavor: ArchiveFlavor;
  readonly width: 4 | 8;
  readonly offset: number;
  readonly size: number;
}

export interface Archive {
  readonly flavor: ArchiveFlavor;
  readonly entries: readonly ArchiveEntry[];
  readonly index?: IndexLocation;
}

const INDEX_NAMES = new Map<string, Pick<IndexLocation, "flavor" | "width">>([
  ["/", { flavor: "gnu", width: 4 }],
  ["/SYM64/", { flavor: "gnu", width: 8 }],
  ["__.SYMDEF", { flavor: "darwin", width: 4 }],
  ["__.SYMDEF SORTED", { flavor: "darwin", width: 4 }],
  ["__.SYMDEF_64", { flavor: "darwin", width: 8 }],
  ["__.SYMDEF_64 SORTED", { flavor: "darwin", width: 8 }],
]);
const NAME_TABLE = "//";
/** Microsoft's further tables, such as "/<ECSYMBOLS>/". They describe the archive that they came in. */
const OTHER_TABLE = /^\/<\w+>\/$/;
const MAX_NAME_SIZE = 4096;
const OVER_LIMIT = `, and the limit is ${MAX_NAME_SIZE}`;
/** One read usually covers the header, a BSD name and the magic of the contents. */
const READ_AHEAD = 256;

/** Lists the members of a GNU, BSD or thin archive without reading their contents. */
export function readArchive(source: ByteSource, thin: boolean, place: string): Archive {
  const entries: ArchiveEntry[] = [];
  let flavor: ArchiveFlavor = "gnu";
  let index: IndexLocation | undefined;
  let nameTable: Buffer = Buffer.alloc(0);

  for (let at = ARCHIVE_MAGIC.length; at < source.size;) {
    const header = readHeader(source, at, place);
    if (header === undefined) break;
    const { name, offset, size } = header;
    const indexKind = INDEX_NAMES.get(name);
    const stored = !thin || indexKind !== undefined || name === NAME_TABLE || OTHER_TABLE.test(name);
    if (stored && offset + size > source.size) {
      throw malformed(place, `the member at offset ${at} ("${name}") runs past the end of the archive`);
    }
    if (header.bsdName || indexKind?.flavor === "darwin") flavor = "darwin";

    if (indexKind !== undefined) {
      // A Windows library repeats "/" in another layout; the first one is the one that all formats share.
      index ??= { ...indexKind, offset, size };
    } else if (name === NAME_TABLE) {
      nameTable = bufferOf(source.read(offset, size));
    } else if (!OTHER_TABLE.test(name)) {
      const named = header.bsdName ? { name } : gnuName(name, nameTable, place);
      // Unpacking a Darwin archive with GNU ar and packing the files again leaves the old index as a member.
      if (!INDEX_NAMES.has(named.name)) entries.push({ ...named, headerOffset: at, offset, size, kind: header.kind });
    }
    at = stored ? offset + size + ((offset + size) % 2) : offset;
  }
  return { flavor, entries, index };
}

interface Header {
  readonly name: string;
  readonly bsdName: boolean;
  readonly offset: number;
  readonly size: number;
  readonly kind: FileKind;
}

/** Returns undefined for the newlines that some tools leave after the last member. */
function readHeader(source: ByteSource, at: number, place: string): Header | undefined {
  let head = bufferOf(source.read(at, READ_AHEAD));
  if (head.length < HEADER_SIZE) {
    if (head.every((byte) => byte === 0x0a)) return undefined;
    throw malformed(place, `the archive ends inside the member header at offset ${at}`);
  }
  const sizeField = head.toString("latin1", SIZE_FIELD.start, SIZE_FIELD.end);
  if (!startsWith(head, HEADER_END, SIZE_FIELD.end) || !/^ *\d+ *$/.test(sizeField)) {
    throw malformed(place, `there is no member header at offset ${at}`);
  }

  const nameField = head.toString("utf8", 0, NAME_FIELD_SIZE).trimEnd();
  const bsdName = /^#1\/\d+$/.test(nameField);
  const nameSize = bsdName ? Number(nameField.slice(3)) : 0;
  const size = Number(sizeField) - nameSize;
  if (size < 0 || nameSize > MAX_NAME_SIZE) {
    throw malformed(
      place,
      `the member at offset ${at} claims a name of ${nameSize} bytes${size < 0 ? "" : OVER_LIMIT}`,
    );
  }
  const start = HEADER_SIZE + nameSize;
  if (start + MAGIC_SIZE > READ_AHEAD) head = bufferOf(source.read(at, start + MAGIC_SIZE));
  const name = bsdName ? head.toString("utf8", HEADER_SIZE, start).split("\0", 1)[0] : nameField;
  const kind = identify(head.subarray(start, start + Math.min(size, MAGIC_SIZE)));
  return { name, bsdName, offset: at + start, size, kind };
}

function gnuName(field: string, nameTable: Buffer, place: string): { name: string; origin?: number } {
  const reference = /^\/(\d+)(?::(\d+))? *\/?$/.exec(field);
  if (reference === null) return { name: field.replace(/\/$/, "") };

  const start = Number(reference[1]);
  if (start >= nameTable.length) throw malformed(place, `the member name "${field}" lies outside the name table`);
  let end = start;
  // GNU ends a name with "/\n", Microsoft with a NUL.
  while (end < nameTable.length && nameTable[end] !== 0x0a && nameTable[end] !== 0) end++;
  if (end - start > MAX_NAME_SIZE)
    throw malformed(place, `the member name "${field}" has no end, or is longer than ${MAX_NAME_SIZE} bytes`);
  const name = nameTable.toString("utf8", start, end).replace(/\/$/, "");
  return reference[2] === undefined ? { name } : { name, origin: Number(reference[2]) };
}
