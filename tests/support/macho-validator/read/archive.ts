import { Cursor, stringAt } from "./cursor.js";

const MAGIC = "!<arch>\n";
const THIN_MAGIC = "!<thin>\n";
const HEADER_SIZE = 60;
const GNU_TABLES = ["/", "//", "/SYM64/"];

export interface Member {
  name: string;
  /** The header spells the name in GNU's way, with a slash at one end. */
  gnuName: boolean;
  date: string;
  uid: string;
  gid: string;
  headerOffset: number;
  contentOffset: number;
  bytes: Buffer;
}

export interface IndexEntry {
  name: string;
  headerOffset: number;
}

export function isArchive(bytes: Buffer): boolean {
  return bytes.toString("latin1", 0, MAGIC.length) === MAGIC;
}

export function isThinArchive(bytes: Buffer): boolean {
  return bytes.toString("latin1", 0, THIN_MAGIC.length) === THIN_MAGIC;
}

export function isBsdIndex(member: Member): boolean {
  return /^__\.SYMDEF(_64)?( SORTED)?$/.test(member.name);
}

export function isGnuTable(member: Member): boolean {
  return GNU_TABLES.includes(member.name);
}

/** Reads BSD and GNU archives, tables included. The members of a thin archive have names and no bytes. */
export function readMembers(archive: Buffer): Member[] {
  const members: Member[] = [];
  let longNames = "";
  for (let at = MAGIC.length; at < archive.length;) {
    const header = archive.toString("latin1", at, at + HEADER_SIZE);
    const field = (start: number, width: number) => header.slice(start, start + width).trimEnd();
    if (header.slice(58) !== "`\n" || !/^\d+$/.test(field(48, 10))) throw new RangeError(`no member header at ${at}`);

    const spelling = field(0, 16);
    const start = at + HEADER_SIZE;
    const isTable = GNU_TABLES.includes(spelling);
    const end = start + (isThinArchive(archive) && !isTable ? 0 : Number(field(48, 10)));
    const nameSize = Number(/^#1\/(\d+)$/.exec(spelling)?.[1] ?? 0);
    if (end > archive.length || start + nameSize > end) throw new RangeError(`the member at ${at} is cut short`);

    let name = isTable ? spelling : spelling.replace(/\/$/, "");
    if (nameSize > 0) name = new Cursor(archive, start).paddedName(nameSize);
    else if (spelling === "//") longNames = archive.toString("latin1", start, end);
    else if (/^\/\d+$/.test(spelling)) {
      const nameStart = Number(spelling.slice(1));
      name = longNames.slice(nameStart, longNames.indexOf("/\n", nameStart));
    }
    members.push({
      name,
      gnuName: /^\/|\/$/.test(spelling),
      date: field(16, 12),
      uid: field(28, 6),
      gid: field(34, 6),
      headerOffset: at,
      contentOffset: start + nameSize,
      bytes: archive.subarray(start + nameSize, end),
    });
    at = end + (end % 2);
  }
  return members;
}

export function readBsdIndex(index: Member): IndexEntry[] {
  const width = index.name.includes("_64") ? 8 : 4;
  const cursor = new Cursor(index.bytes);
  const sizedTable = () => {
    const start = cursor.skip(cursor.unsigned(width));
    return index.bytes.subarray(start, cursor.offset);
  };
  const table = new Cursor(sizedTable());
  const strings = sizedTable();
  const entries: IndexEntry[] = [];
  while (!table.atEnd) {
    const name = stringAt(strings, table.unsigned(width));
    if (name === undefined) throw new RangeError(`the name of index entry ${entries.length} is outside the strings`);
    entries.push({ name, headerOffset: table.unsigned(width) });
  }
  return entries;
}
