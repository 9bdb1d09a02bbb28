// Reads the files that a linker, a compiler or dsymutil has written.
import { stat } from "node:fs/promises";
import { loadMembers } from "../extract/extract.js";
import { MachOFile } from "../formats/macho/file.js";
import { type FileRange, readRange, stampOf } from "../io/file-range.js";
import { ArweldError } from "../messages/errors.js";
import type { LoadedMember, MemberEntry } from "../model/member.js";
import type { WorkerPool } from "../workers/pool.js";

/** All of a file that another program wrote. */
export async function wholeFile(path: string): Promise<FileRange> {
  const stats = await stat(path).catch(() => undefined);
  if (stats !== undefined && stats.size > 0)
    return { file: { path, stamp: stampOf(stats) }, offset: 0, size: stats.size };
  throw new ArweldError("linker-failed", {
    reason: "the linker or compiler reported success, but wrote no output",
    remedy: "Drop any flag that stops it early or names another output.",
  });
}

/** The header and load commands of a dylib or a dSYM that another program wrote. */
export function readMachOHeaders({ file, offset: start, size }: FileRange): MachOFile {
  const read = (offset: number, length: number): Uint8Array =>
    readRange({ file, offset: start + offset, size: Math.min(length, size - offset) });
  return MachOFile.fromSource({ size, read }, file.path);
}

/** Loads an object that a linker made, to stand in for `entry`. The file is not needed afterwards. */
export async function loadInPlaceOf(entry: MemberEntry, path: string, pool: WorkerPool): Promise<LoadedMember> {
  const [member] = await loadMembers([{ ...entry, range: await wholeFile(path), indexedNames: () => undefined }], pool);
  return member;
}
