// The tasks that read members, on whichever thread takes them.
import { alignUp } from "../formats/align.js";
import { type NameList, NameListBuilder } from "../formats/ar/name-list.js";
import { identify } from "../formats/identify.js";
import { type FileRange, RangeReader } from "../io/file-range.js";
import { type GlobalSymbolData, GlobalSymbols, GlobalSymbolsBuilder } from "../model/global-symbols.js";
import type { MemberIdentity, MemberSummary } from "../model/member.js";
import { sharedBytes, sharedInt32s } from "../workers/shared-memory.js";
import type { Task } from "../workers/task.js";
import { summarize } from "./summarize.js";
import { indexCoff } from "./summarize-coff.js";
import { indexElf } from "./summarize-elf.js";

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
  readonly summary: MemberIdentity;
  readonly definedNames: NameList;
}

// Every batch on this thread reuses these: fresh memory is slow to touch, and a repack needs little however large it is.
const builder = new GlobalSymbolsBuilder();
const names = new NameListBuilder();
let scratch = new Uint8Array(0);

export const LOAD_MEMBERS: Task<readonly ReadRequest[], LoadResult[]> = { name: "loadMembers", run: loadMembers };

/** Reads members into shared memory, where they stay for the link. */
function loadMembers(requests: readonly ReadRequest[]): LoadResult[] {
  builder.length = 0;
  const members = readAll(requests, sharedBytes(totalSize(requests))).map((bytes, i) => {
    const start = builder.length;
    const { summary, strings } = summarize(bytes, requests[i].place, builder);
    return { summary, bytes, strings, start, end: builder.length };
  });
  const records = sharedInt32s(builder.length);
  records.set(builder.view(0));
  return members.map(({ summary, bytes, strings, start, end }) => ({
    summary,
    bytes,
    globals: { records: records.subarray(start, end), strings },
  }));
}

export const INDEX_MEMBERS: Task<readonly ReadRequest[], IndexResult[]> = { name: "indexMembers", run: indexMembers };

/** Reads members only to learn what they define. */
function indexMembers(requests: readonly ReadRequest[]): IndexResult[] {
  const size = totalSize(requests);
  if (scratch.length < size) scratch = new Uint8Array(size);
  names.reset();
  const summaries = readAll(requests, scratch).map((bytes, i) => indexMember(bytes, requests[i].place));
  return names.lists().map((definedNames, i) => ({ summary: summaries[i], definedNames }));
}

function indexMember(bytes: Uint8Array, place: string): MemberIdentity {
  let identity: MemberIdentity;
  const kind = identify(bytes);
  if (kind === "elf") {
    identity = indexElf(bytes, place, names);
  } else if (kind === "coff") {
    identity = indexCoff(bytes, place, names);
  } else {
    builder.length = 0;
    const { summary, strings } = summarize(bytes, place, builder);
    new GlobalSymbols({ records: builder.view(0), strings }).addDefinedNames(names);
    identity = summary;
  }
  names.endList();
  return identity;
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
