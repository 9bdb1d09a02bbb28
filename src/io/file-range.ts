import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { ArweldError } from "../messages/errors.js";
import { readFailure } from "./file-errors.js";

export interface InputFile {
  readonly path: string;
  /** Changes when the file does. A file is opened more than once, and must be the same each time. */
  readonly stamp: string;
}

/** Bytes that are still on disk. */
export interface FileRange {
  readonly file: InputFile;
  readonly offset: number;
  readonly size: number;
}

export function stampOf(stats: { ino: number; size: number; mtimeMs: number }): string {
  return `${stats.ino}:${stats.size}:${stats.mtimeMs}`;
}

/** One call to read or write moves less than 2 GiB. */
export const MAX_TRANSFER = 2 ** 30;

/** Fills `target` unless the file ends first, and returns how many bytes it got. */
export function readInto(descriptor: number, offset: number, target: Uint8Array): number {
  let done = 0;
  while (done < target.length) {
    const count = readSync(descriptor, target, done, Math.min(target.length - done, MAX_TRANSFER), offset + done);
    if (count === 0) break;
    done += count;
  }
  return done;
}

/** Reads ranges one after another, with one file open at a time. */
export class RangeReader {
  private current: { file: InputFile; descriptor: number } | undefined;

  read(file: InputFile, offset: number, target: Uint8Array): void {
    try {
      if (readInto(this.open(file), offset, target) < target.length) throw changed(file);
    } catch (error) {
      throw readFailure(error, file.path, "the library");
    }
  }

  close(): void {
    if (this.current !== undefined) closeSync(this.current.descriptor);
    this.current = undefined;
  }

  private open(file: InputFile): number {
    if (this.current?.file === file) return this.current.descriptor;
    this.close();
    this.current = { file, descriptor: openSync(file.path, "r") };
    if (stampOf(fstatSync(this.current.descriptor)) !== file.stamp) throw changed(file);
    return this.current.descriptor;
  }
}

export function readRange({ file, offset, size }: FileRange): Uint8Array {
  const reader = new RangeReader();
  try {
    const bytes = new Uint8Array(size);
    reader.read(file, offset, bytes);
    return bytes;
  } finally {
    reader.close();
  }
}

/** For a parser that needs only a few parts of the range. */
export function onDemand({ file, offset: start, size }: FileRange): {
  size: number;
  read: (offset: number, length: number) => Uint8Array;
} {
  return {
    size,
    read: (offset, length) =>
      readRange({ file, offset: start + offset, size: Math.max(0, Math.min(length, size - offset)) }),
  };
}

function changed(file: InputFile): ArweldError {
  return new ArweldError("unreadable-file", {
    place: file.path,
    reason: "the file changed while it was being read",
    remedy: "Make the merge wait for the step that writes this file.",
  });
}
