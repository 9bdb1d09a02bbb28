import { alignUp } from "../align.js";
import { bufferOf, dataViewOf } from "../bytes.js";
import { HEADER_SIZE, memberHeader } from "./header.js";
import { type NameList, namesIn } from "./name-list.js";
import { type ArchivePlan, type MemberOutline, planArchive, symbolTotals } from "./plan.js";
import { gnuTables, planGnuArchive, planMembers } from "./write-gnu.js";

/** The second index numbers members from 1, in 16 bits. */
const MAX_MEMBERS = 0xfffe;

/**
 * A Windows library: GNU's index, then the sorted one that link.exe searches. Where that one cannot number the
 * members or hold their offsets, this gives a GNU archive, as llvm-lib does.
 */
export function planCoffArchive(all: readonly MemberOutline[]): ArchivePlan {
  if (all.length > MAX_MEMBERS) return planGnuArchive(all);
  const definers = new Map<string, number>();
  const members = all.map((member, i) => ({ ...member, symbols: claimNames(member.symbols, i, definers) }));
  const { frames, nameTable } = planMembers(members, "\0");
  const firstIndex = gnuTables(members, new Uint8Array(0));
  const secondSize = alignUp(4 * (members.length + 2) + 2 * definers.size + symbolTotals(members).namesSize, 2);

  const plan = planArchive(members, frames, {
    size: (width) => firstIndex.size(width) + HEADER_SIZE + secondSize + nameTable.length,
    write: (width, headerOffsets) => [
      ...firstIndex.write(width, headerOffsets),
      Buffer.from(memberHeader("/", secondSize, "0")),
      sortedIndex(definers, headerOffsets, secondSize),
      nameTable,
    ],
  });
  return plan.width === 4 ? plan : planGnuArchive(all);
}

/** A binary search could land on any of several definers, so only the first is listed. */
function claimNames(symbols: NameList, member: number, definers: Map<string, number>): NameList {
  const own: string[] = [];
  for (const name of namesIn(symbols)) {
    if (definers.has(name)) continue;
    definers.set(name, member);
    own.push(`${name}\0`);
  }
  return { bytes: Buffer.from(own.join(""), "latin1"), count: own.length };
}

function sortedIndex(
  definers: ReadonlyMap<string, number>,
  headerOffsets: readonly number[],
  size: number,
): Uint8Array {
  const table = bufferOf(new Uint8Array(size));
  const view = dataViewOf(table);
  const words = [headerOffsets.length, ...headerOffsets, definers.size];
  words.forEach((word, i) => view.setUint32(4 * i, word, true));
  let nameAt = 4 * words.length + 2 * definers.size;
  [...definers]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .forEach(([name, member], i) => {
      view.setUint16(4 * words.length + 2 * i, member + 1, true);
      nameAt += table.write(name, nameAt, "latin1") + 1;
    });
  return table;
}
