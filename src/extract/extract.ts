import { nameListOf } from "../formats/ar/name-list.js";
import { overLimit } from "../messages/limits.js";
import { globalsFromIndex, GlobalSymbols } from "../model/global-symbols.js";
import type { IndexedMember, LoadedMember, MemberEntry } from "../model/member.js";
import { batchesOf } from "../workers/batches.js";
import type { WorkerPool } from "../workers/pool.js";
import { INDEX_MEMBERS, LOAD_MEMBERS, type ReadRequest } from "./read-members.js";

/** The most that one typed array can hold on Node 20. */
const MAX_MEMBER_SIZE = 2 ** 32 - 8;

/** Reads members into shared memory, with their global symbols. */
export async function loadMembers(entries: readonly MemberEntry[], pool: WorkerPool): Promise<LoadedMember[]> {
  const results = (await pool.map(LOAD_MEMBERS, prepareRequests(entries))).flat();
  return results.map(({ summary, bytes, globals }, i) => ({
    ...entries[i],
    summary,
    bytes,
    globals: summary.symbolsUnread
      ? globalsFromIndex(nameListOf(entries[i].indexedNames() ?? []))
      : new GlobalSymbols(globals),
  }));
}

/** Learns what each member defines, and leaves its bytes on disk. */
export async function indexMembers(entries: readonly MemberEntry[], pool: WorkerPool): Promise<IndexedMember[]> {
  const results = (await pool.map(INDEX_MEMBERS, prepareRequests(entries))).flat();
  return results.map(({ summary, definedNames }, i) => ({
    ...entries[i],
    summary,
    definedNames: summary.symbolsUnread ? nameListOf(entries[i].indexedNames() ?? []) : definedNames,
  }));
}

function prepareRequests(entries: readonly MemberEntry[]): ReadRequest[][] {
  const oversized = entries.find(({ range }) => range.size > MAX_MEMBER_SIZE);
  if (oversized !== undefined) {
    throw overLimit(
      oversized.place,
      "the member is 4 GiB or larger",
      "Build it as several objects, or leave it out with --exclude.",
    );
  }
  const requests = entries.map(({ range, place }) => ({ range, place }));
  return batchesOf(requests, ({ range }) => range.size);
}
