import { alignUp } from "../align.js";
import { dataViewOf, writeWord } from "../bytes.js";
import { HEADER_SIZE, memberHeader } from "./header.js";
import { namesIn } from "./name-list.js";
import { type ArchivePlan, type MemberFrame, type MemberOutline, planArchive, symbolTotals } from "./plan.js";

const MEMBER_ALIGNMENT = 8;

export function planDarwinArchive(members: readonly MemberOutline[]): ArchivePlan {
  const frames = members.map(({ name, size }) => frame(name, size));
  const { entries, sorted } = indexEntries(members);
  const { namesSize } = symbolTotals(members);
  const stringsSize = alignUp(namesSize, MEMBER_ALIGNMENT);
  const tableSize = (width: number): number => 2 * width * (entries.length + 1);
  const indexHeader = (width: number): Uint8Array =>
    frame(`__.SYMDEF${width === 8 ? "_64" : ""}${sorted ? " SORTED" : ""}`, tableSize(width) + stringsSize).header;

  return planArchive(members, frames, {
    size: (width) => indexHeader(width).length + tableSize(width) + stringsSize,
    write: (width, headerOffsets) => {
      const table = new Uint8Array(tableSize(width));
      const view = dataViewOf(table);
      writeWord(view, 0, width, 2 * width * entries.length, true);
      entries.forEach(({ nameOffset, member }, i) => {
        writeWord(view, width * (2 * i + 1), width, nameOffset, true);
        writeWord(view, width * (2 * i + 2), width, headerOffsets[member], true);
      });
      writeWord(view, table.length - width, width, stringsSize, true);
      const names = members.map((member) => member.symbols.bytes);
      return [indexHeader(width), table, ...names, new Uint8Array(stringsSize - namesSize)];
    },
  });
}

/**
 * Apple's linker needs 8-byte-aligned contents, so the name is padded to end on that boundary. The padding after
 * the contents counts in the size, since readers disagree on how to round between members.
 */
function frame(name: string, size: number): MemberFrame {
  const header = Buffer.alloc(alignUp(HEADER_SIZE + Buffer.byteLength(name) + 1, MEMBER_ALIGNMENT));
  const nameSize = header.length - HEADER_SIZE;
  const paddedSize = alignUp(size, MEMBER_ALIGNMENT);
  header.write(memberHeader(`#1/${nameSize}`, nameSize + paddedSize) + name);
  return { header, padding: paddedSize - size };
}

interface IndexEntry {
  /** One character a byte, so that strings compare as bytes do. */
  readonly name: string;
  readonly nameOffset: number;
  readonly member: number;
}

/** A SORTED index may not repeat a name. With repeats, member order stands, so that the first definition is found. */
function indexEntries(members: readonly MemberOutline[]): { entries: IndexEntry[]; sorted: boolean } {
  const entries: IndexEntry[] = [];
  let nameOffset = 0;
  members.forEach(({ symbols }, member) => {
    for (const name of namesIn(symbols)) {
      entries.push({ name, nameOffset, member });
      nameOffset += name.length + 1;
    }
  });
  const sorted = new Set(entries.map((entry) => entry.name)).size === entries.length;
  if (sorted) entries.sort((a, b) => (a.name < b.name ? -1 : 1));
  return { entries, sorted };
}
