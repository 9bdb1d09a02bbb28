// Whether a new output repeats the old one. If so the old one stays, so that nothing that depends on it is rebuilt.
import { closeSync, constants, lstatSync, openSync, readdirSync, readlinkSync } from "node:fs";
import { sep } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { throwIfAborted } from "../messages/abort.js";
import { errorCodeOf } from "./file-errors.js";
import { readInto } from "./file-range.js";

const CHUNK_SIZE = 2 ** 18;
const CHUNKS_A_TURN = 64;

type FilePair = readonly [fresh: string, old: string, size: number];

/** Compares two files or two folders. No byte is read unless all names, sizes and symbolic links agree. */
export async function sameContents(fresh: string, old: string, signal?: AbortSignal): Promise<boolean> {
  try {
    const pairs: FilePair[] = [];
    if (!pairFiles(fresh, old, pairs)) return false;
    const buffers = [Buffer.allocUnsafe(CHUNK_SIZE), Buffer.allocUnsafe(CHUNK_SIZE)];
    for (const pair of pairs) if (!(await sameBytes(pair, buffers, signal))) return false;
    return true;
  } catch (error) {
    // An old output that is absent or unreadable is simply replaced.
    if (errorCodeOf(error) === undefined) throw error;
    return false;
  }
}

function pairFiles(fresh: string, old: string, pairs: FilePair[]): boolean {
  const [freshStats, oldStats] = [lstatSync(fresh), lstatSync(old, { throwIfNoEntry: false })];
  if (freshStats.isFile()) {
    pairs.push([fresh, old, freshStats.size]);
    const lostMode = freshStats.mode & ~(oldStats?.mode ?? 0) & constants.S_IXUSR;
    return oldStats !== undefined && oldStats.isFile() && oldStats.size === freshStats.size && !lostMode;
  }
  if (freshStats.isSymbolicLink())
    return oldStats?.isSymbolicLink() === true && readlinkSync(fresh) === readlinkSync(old);
  if (!oldStats?.isDirectory()) return false;
  const names = readdirSync(fresh);
  // Looking at a folder in the Finder does not change it.
  const oldNames = readdirSync(old).filter((name) => name !== ".DS_Store");
  return (
    names.length === oldNames.length && names.every((name) => pairFiles(fresh + sep + name, old + sep + name, pairs))
  );
}

async function sameBytes([fresh, old, size]: FilePair, buffers: Buffer[], signal?: AbortSignal): Promise<boolean> {
  const descriptors: number[] = [];
  try {
    for (const path of [fresh, old]) descriptors.push(openSync(path, "r"));
    for (let chunk = 0; chunk * CHUNK_SIZE < size; chunk++) {
      const [a, b] = buffers.map((to, i) => to.subarray(0, readInto(descriptors[i], chunk * CHUNK_SIZE, to)));
      if (!a.equals(b)) return false;
      if ((chunk + 1) % CHUNKS_A_TURN === 0) await nextTurn();
      throwIfAborted(signal);
    }
    return true;
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}
