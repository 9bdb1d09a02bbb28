// Destinations that are written to and never replaced: an open descriptor, a pipe or a device.
import { constants, fstatSync, lstatSync, readdirSync, readlinkSync, realpathSync, statSync, write } from "node:fs";
import { open } from "node:fs/promises";
import { devNull } from "node:os";
import { basename, dirname } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { promisify } from "node:util";
import { throwIfAborted, unlessAborted } from "../messages/abort.js";
import { ArweldError } from "../messages/errors.js";
import { errorCodeOf, writeFailure } from "./file-errors.js";
import { MAX_TRANSFER } from "./file-range.js";
import { linkChain } from "./paths.js";

export interface Stream {
  /** As the user gave it. */
  readonly place: string;
  /** A descriptor of this process, or a path to open. */
  readonly target: number | string;
}

const STANDARD_STREAMS = new Map([
  ["/dev/stdout", 1],
  ["/dev/stderr", 2],
]);
const LINUX_DESCRIPTORS = "/proc/self/fd";
/** Node cannot wait for room in a descriptor that does not block, so a write is tried again after this long. */
const RETRY_MILLISECONDS = 2;

/** Undefined for a regular file, a folder, or a name that is not taken. */
export function streamAt(path: string): Stream | undefined {
  const target = targetOf(path);
  return target === undefined ? undefined : { place: path, target };
}

/** Whether it is a descriptor that leads to a file, as after `>> log`. */
export function isRegularFile(target: Stream["target"]): boolean {
  try {
    return typeof target === "number" && fstatSync(target).isFile();
  } catch (error) {
    // Wine cannot describe a descriptor that it inherits, and yet writes to it.
    if (errorCodeOf(error) === undefined) throw error;
    return false;
  }
}

/** A reader that stops early, such as `head`, is no failure. */
export async function writeToStream({ place, target }: Stream, bytes: Uint8Array, signal?: AbortSignal): Promise<void> {
  try {
    if (typeof target === "number") requireOpenForUs(target, place);
    await unlessAborted(signal, async () => {
      if (typeof target === "number") return writeAll(target, bytes, signal);
      const file = await open(target, constants.O_WRONLY);
      await writeAll(file.fd, bytes, signal).finally(() => file.close());
    });
  } catch (error) {
    if (errorCodeOf(error) !== "EPIPE") throw writeFailure(error, place);
  }
}

function targetOf(path: string): Stream["target"] | undefined {
  if (process.platform === "win32" && /^(?:nul|\/dev\/null)$/i.test(path)) return devNull;
  try {
    // Opening /dev/stdout anew would lose the shell's place in a log file, and Linux refuses it for a socket.
    for (const step of linkChain(path)) {
      const descriptor = STANDARD_STREAMS.get(step) ?? descriptorNamedBy(step);
      if (descriptor !== undefined) return descriptor;
    }
    const stats = statSync(path);
    return stats.isFIFO() || stats.isCharacterDevice() ? path : undefined;
  } catch (error) {
    if (errorCodeOf(error) === undefined) throw error;
    return undefined;
  }
}

function descriptorNamedBy(path: string): number | undefined {
  if (!/^\d{1,9}$/.test(basename(path))) return undefined;
  const folder = realpathSync.native(dirname(path));
  return folder === "/dev/fd" || folder === `/proc/${process.pid}/fd` ? Number(basename(path)) : undefined;
}

/** A number that the shell did not open may be one of Node's own, and text in those would crash it. */
function requireOpenForUs(descriptor: number, place: string): void {
  if ([...STANDARD_STREAMS.values()].includes(descriptor)) return;
  const stats = fstatSync(descriptor);
  if (stats.isFIFO() ? !isReadByUs(descriptor) : stats.isFile() || stats.isCharacterDevice() || stats.isSocket())
    return;
  throw new ArweldError("unwritable-output", {
    place,
    reason: `descriptor ${descriptor} was not opened for arweld to write to`,
    remedy: `Open it in the shell, as with ${descriptor}>FILE, or name a file.`,
  });
}

/** Whether this process holds the reading end of the same nameless pipe. Only Linux tells. */
function isReadByUs(descriptor: number): boolean {
  if (process.platform !== "linux") return false;
  const pipe = readlinkSync(`${LINUX_DESCRIPTORS}/${descriptor}`);
  if (!pipe.startsWith("pipe:")) return false;
  return readdirSync(LINUX_DESCRIPTORS).some((name) => {
    const link = `${LINUX_DESCRIPTORS}/${name}`;
    // The link's permissions show how the descriptor was opened.
    const mode = lstatSync(link, { throwIfNoEntry: false })?.mode ?? 0;
    return (mode & constants.S_IRUSR) !== 0 && readlinkSync(link) === pipe;
  });
}

/** At the descriptor's own position, so that the text goes where the shell's next would. */
async function writeAll(descriptor: number, bytes: Uint8Array, signal: AbortSignal | undefined): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    throwIfAborted(signal);
    try {
      const size = Math.min(bytes.length - done, MAX_TRANSFER);
      done += (await promisify(write)(descriptor, bytes, done, size, null)).bytesWritten;
    } catch (error) {
      if (errorCodeOf(error) !== "EAGAIN") throw error;
      await pause(RETRY_MILLISECONDS);
    }
  }
}
