import { TWO_TO_32 } from "../bytes.js";
import { ARCHIVE_MAGIC } from "./header.js";
import type { NameList } from "./name-list.js";

export interface MemberOutline {
  readonly name: string;
  readonly size: number;
  readonly symbols: NameList;
}

/** What goes before and after one member's contents. */
export interface MemberFrame {
  readonly header: Uint8Array;
  readonly padding: number;
}

/** Every byte of an archive but its members' contents. Padding is made of newlines. */
export interface ArchivePlan {
  readonly tables: readonly Uint8Array[];
  readonly frames: readonly MemberFrame[];
  /** Of the offsets in the index. */
  readonly width: 4 | 8;
}

/** The tables that precede the members. Their size must be known before the offsets that they hold. */
export interface TableWriter {
  size(width: 4 | 8): number;
  write(width: 4 | 8, headerOffsets: readonly number[]): Uint8Array[];
}

/** Places the members after the tables, and widens the index if an offset needs more than 32 bits. */
export function planArchive(
  members: readonly MemberOutline[],
  frames: readonly MemberFrame[],
  tables: TableWriter,
): ArchivePlan {
  let membersSize = 0;
  const offsets = frames.map((frame, i) => {
    const offset = membersSize;
    membersSize += frame.header.length + members[i].size + frame.padding;
    return offset;
  });
  const width = ARCHIVE_MAGIC.length + tables.size(4) + (offsets.at(-1) ?? 0) < TWO_TO_32 ? 4 : 8;
  const start = ARCHIVE_MAGIC.length + tables.size(width);
  const headerOffsets = offsets.map((offset) => start + offset);
  return {
    tables: [Buffer.from(ARCHIVE_MAGIC), ...tables.write(width, headerOffsets)],
    frames,
    width,
  };
}

export function symbolTotals(members: readonly MemberOutline[]): { count: number; namesSize: number } {
  return {
    count: members.reduce((sum, member) => sum + member.symbols.count, 0),
    namesSize: members.reduce((sum, member) => sum + member.symbols.bytes.length, 0),
  };
}
