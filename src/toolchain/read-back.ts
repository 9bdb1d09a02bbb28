// Reads the files that a linker, a compiler or dsymutil has written.
import { stat } from "node:fs/promises";
import { loadMembers } from "../extract/extract.js";
import { N_EXT, N_UNDF } from "../formats/macho/constants.js";
import { MachOFile } from "../formats/macho/file.js";
import type { MachOImage } from "../formats/macho/image.js";
import { type FileRange, onDemand, stampOf } from "../io/file-range.js";
import { ArweldError } from "../messages/errors.js";
import type { LoadedMember, MemberEntry } from "../model/member.js";
import type { WorkerPool } from "../workers/pool.js";

/** In the upper byte of an undefined symbol's `n_desc`. */
const DYNAMIC_LOOKUP_ORDINAL = 0xfe;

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

/** The header and load commands of a dSYM that another program wrote. */
export function readMachOHeaders(range: FileRange): MachOFile {
  return MachOFile.fromSource(onDemand(range), range.file.path);
}

/**
 * The symbols that an image leaves to be looked up in whatever is loaded. The binds would not show them all: ld64.lld
 * writes none for a reference that bypasses the GOT, as one to `___cpu_model` does, and leaves that code broken.
 */
export function lookedUpAtRunTime(image: MachOImage): string[] {
  const symbols = image.symbols();
  const names: string[] = [];
  for (let i = 0; i < symbols.count; i++) {
    const isUndefined = symbols.type(i) === (N_UNDF | N_EXT);
    if (isUndefined && symbols.desc(i) >> 8 === DYNAMIC_LOOKUP_ORDINAL) names.push(symbols.name(i));
  }
  return names;
}

/** Loads an object that a linker made, to stand in for `entry`. The file is not needed afterwards. */
export async function loadInPlaceOf(entry: MemberEntry, path: string, pool: WorkerPool): Promise<LoadedMember> {
  const [member] = await loadMembers([{ ...entry, range: await wholeFile(path), indexedNames: () => undefined }], pool);
  return member;
}
