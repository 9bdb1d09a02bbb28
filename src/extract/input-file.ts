import { closeSync, constants, fstatSync, openSync } from "node:fs";
import type { ByteSource } from "../formats/identify.js";
import { readFailure } from "../io/file-errors.js";
import { type FileRange, readInto, stampOf } from "../io/file-range.js";
import { ArweldError } from "../messages/errors.js";

/** A part of an open file. */
export class FileWindow implements ByteSource {
  constructor(
    private readonly descriptor: number,
    readonly range: FileRange,
  ) {}

  get size(): number {
    return this.range.size;
  }

  read(offset: number, length: number): Uint8Array {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - offset)));
    return bytes.subarray(0, readInto(this.descriptor, this.range.offset + offset, bytes));
  }

  narrow(offset: number, size: number): FileWindow {
    return new FileWindow(this.descriptor, { file: this.range.file, offset: this.range.offset + offset, size });
  }
}

/** Keeps the file open while `use` runs. `what` names its role for a message. */
export function withInputFile<T>(path: string, place: string, what: string, use: (window: FileWindow) => T): T {
  let descriptor: number | undefined;
  try {
    // Opening a named pipe would otherwise wait for a writer, deaf to Ctrl-C.
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) {
      throw new ArweldError("not-a-library", {
        place,
        reason: `${what} is ${stats.isDirectory() ? "a folder" : "not a regular file"}`,
        remedy: "Pass the static library or object file itself.",
      });
    }
    return use(new FileWindow(descriptor, { file: { path, stamp: stampOf(stats) }, offset: 0, size: stats.size }));
  } catch (error) {
    throw readFailure(error, place, what);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
