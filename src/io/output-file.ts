import { writeSync } from "node:fs";
import { writeFailure } from "./file-errors.js";
import { MAX_TRANSFER } from "./file-range.js";

/** A part of the open output. Descriptors belong to the process, so any thread can write there. */
export interface OutputFile {
  readonly descriptor: number;
  readonly start: number;
  /** For messages. */
  readonly path: string;
}

/** Bytes that are made only once the file is open, so that they need never be in memory all at once. */
export interface DeferredBytes {
  readonly size: number;
  /** What it leaves unwritten reads as zeros, provided that some later byte of the file is written. */
  writeTo(file: OutputFile): Promise<void>;
}

export function writeAt({ descriptor, start, path }: OutputFile, offset: number, bytes: Uint8Array): void {
  try {
    for (let done = 0; done < bytes.length;) {
      done += writeSync(descriptor, bytes, done, Math.min(bytes.length - done, MAX_TRANSFER), start + offset + done);
    }
  } catch (error) {
    throw writeFailure(error, path);
  }
}

const MIN_BUFFER_SIZE = 2 ** 18;
/** Each thread reuses its buffers: touching fresh memory would cost more than all the copying. */
const spareBuffers: Uint8Array[] = [];

/** Writes ascending ranges of one table, in few calls. Nobody else may write between the first and the last. */
export class OutputStream {
  private buffer = spareBuffers.pop() ?? new Uint8Array(MIN_BUFFER_SIZE);
  private start = 0;
  private filled = 0;

  constructor(private readonly file: OutputFile) {}

  /** Zeroed memory for a range of the file. It is valid until the next call. */
  claim(offset: number, size: number): Uint8Array {
    if (this.filled === 0 || offset + size - this.start > this.buffer.length) {
      this.flush();
      this.start = offset;
      if (size > this.buffer.length) this.buffer = new Uint8Array(size + (size >>> 2));
    }
    const end = offset + size - this.start;
    this.buffer.fill(0, this.filled, end);
    this.filled = end;
    return this.buffer.subarray(end - size, end);
  }

  close(): void {
    this.flush();
    spareBuffers.push(this.buffer);
  }

  /** After this, the next range may lie anywhere. */
  flush(): void {
    writeAt(this.file, this.start, this.buffer.subarray(0, this.filled));
    this.filled = 0;
  }
}
