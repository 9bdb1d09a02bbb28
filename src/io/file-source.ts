import { type InputFile, readRange } from "./file-range.js";

/** A `ByteSource` that opens its file anew for each read, so that nobody has to close it. It suits a few large reads. */
export interface FileSource {
  readonly size: number;
  read(offset: number, length: number): Uint8Array;
}

export function sourceOfFile(file: InputFile, size: number): FileSource {
  return {
    size,
    read: (offset, length) => readRange({ file, offset, size: Math.max(0, Math.min(length, size - offset)) }),
  };
}
