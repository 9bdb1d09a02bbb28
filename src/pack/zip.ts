// Packs folders as a zip whose bytes depend on their contents alone, since SwiftPM pins a zip by its checksum. Node's zlib
// compresses differently from build to build, so the work is fflate's, which is plain JavaScript of a fixed version.
import { createHash } from "node:crypto";
import type { Zippable, ZipOptions } from "fflate/browser";
import { sizeOf } from "../io/pieces.js";
import { readPieces } from "../io/read-pieces.js";
import type { FolderEntry } from "../io/write-folder.js";
import { throwIfAborted } from "../messages/abort.js";
import { LIMITS, overLimit } from "../messages/limits.js";

/** `st_mode`, with the file's type. No umask has a say. */
const Mode = { Folder: 0o040755, File: 0o100644, Executable: 0o100755, Link: 0o120755 } as const;
/** A reader takes the upper half of an entry's attributes for a mode only if the entry says that it is from Unix. */
const UNIX = 3;
const MODE_SHIFT = 16;
/** fflate would choose the size of its hash table by floating-point arithmetic. */
const DEFLATED = { level: 6, mem: 6 } as const;
const STORED = { level: 0 } as const;

export async function packZip(
  entries: readonly FolderEntry[],
  { output, signal }: { output: string; signal?: AbortSignal },
): Promise<Uint8Array> {
  requireRoom(entries, output);
  const packed = new Map<string, [Uint8Array, ZipOptions]>();
  const add = (name: string, bytes: Uint8Array, mode: number, method: ZipOptions): void => {
    packed.set(name, [bytes, { ...method, os: UNIX, attrs: mode << MODE_SHIFT }]);
  };
  for (const entry of entries) {
    const { path } = entry;
    for (let depth = 1; depth < path.length; depth++) {
      add(`${path.slice(0, depth).join("/")}/`, new Uint8Array(0), Mode.Folder, STORED);
    }
    if ("target" in entry) {
      add(path.join("/"), Buffer.from(entry.target.join("/")), Mode.Link, STORED);
    } else {
      const bytes = await readPieces(entry.pieces, output, signal);
      add(path.join("/"), bytes, entry.executable ? Mode.Executable : Mode.File, DEFLATED);
    }
  }
  // This entry point is the same code without the part that starts threads.
  const { zipSync } = await import("fflate/browser");
  throwIfAborted(signal);
  const inOrder: Zippable = Object.fromEntries([...packed].sort(([a], [b]) => (a < b ? -1 : 1)));
  // A zip holds the time on a local clock, so a date that is made from local fields is the same in every time zone.
  return zipSync(inOrder, { mtime: new Date(1980, 0, 2, 12) });
}

/** What `swift package compute-checksum` prints. */
export function checksumOf(zip: Uint8Array): string {
  return createHash("sha256").update(zip).digest("hex");
}

function requireRoom(entries: readonly FolderEntry[], output: string): void {
  const size = sizeOf(entries.flatMap((entry) => ("pieces" in entry ? entry.pieces : [])));
  if (size < LIMITS.zipBytes) return;
  throw overLimit(
    output,
    `the files to zip take ${LIMITS.zipBytes / 2 ** 30} GiB or more`,
    "Leave debug info out with --strip-debug, or write the folder and pack it with zip -ry.",
  );
}
