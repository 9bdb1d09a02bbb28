// The tasks that read members, on whichever thread takes them.
import { type FileRange, RangeReader } from "../file-range.js";
import { alignUp } from "../formats/align.js";
import type { NameList } from "../formats/ar/name-list.js";
import { sharedBytes, sharedInt32s } from "../workers/shared-memory.js";
import { type GlobalSymbolData, GlobalSymbols, GlobalSymbolsBuilder } from "./global-symbols.js";
import type { MemberSummary } from "./member.js";
import { summarize } from "./summarize.js";

/** So that a member's tables can be viewed as typed arrays, wherever its archive put it. */
const MEMBER_ALIGNMENT = 8;

export interface ReadRequest {
  readonly range: FileRange;
  readonly place: string;
}

export interface LoadResult {
  readonly summary: MemberSummary;
  readonly bytes: Uint8Array;
  readonly globals: GlobalSymbolData;
}

export interface IndexResult {
  readonly summary: MemberSummary;
  readonly definedNames: NameList;
}

/** Reads members into shared memory, where they stay for the link. */
export function loadMembers(requests: readonly ReadRequest[]): LoadResult[] {
  const builder = new GlobalSymbolsBuilder();
  const members = readAll(requests, sharedBytes(totalSize(requests))).map((bytes, i) => {
    const start = builder.length;
    return { bytes, start, ...summarize(bytes, requests[i].place, builder), end: builder.length };
  });
  const records = sharedInt32s(builder.length);
  records.set(builder.view(0));
  return members.map(({ summary, bytes, strings, start, end }) => ({
    summary,
    bytes,
    globals: { records: records.subarray(start, end), strings },
  }));
}

/** Reused by every batch on this thread, so that a repack needs little memory however large its inputs are. */
let scratch = new Uint8Array(0);

/** Reads members only to learn what they define. */
export function indexMembers(requests: readonly ReadRequest[]): IndexResult[] {
  const size = totalSize(requests);
  if (scratch.length < size) scratch = new Uint8Array(size);
  const builder = new GlobalSymbolsBuilder();
  return readAll(requests, scratch).map((bytes, i) => {
    const start = builder.length;
    const { summary, strings } = summarize(bytes, requests[i].place, builder);
    return { summary, definedNames: new GlobalSymbols({ records: builder.view(start), strings }).definedNames() };
  });
}

function totalSize(requests: readonly ReadRequest[]): number {
  return requests.reduce((size, { range }) => size + alignUp(range.size, MEMBER_ALIGNMENT), 0);
}

function readAll(requests: readonly ReadRequest[], memory: Uint8Array): Uint8Array[] {
  const reader = new RangeReader();
  let at = 0;
  try {
    return requests.map(({ range }) => {
      const bytes = memory.subarray(at, at + range.size);
      reader.read(range.file, range.offset, bytes);
      at += alignUp(range.size, MEMBER_ALIGNMENT);
      return bytes;
    });
  } finally {
    reader.close();
  }
}
