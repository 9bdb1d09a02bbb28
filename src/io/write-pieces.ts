import type { FileHandle } from "node:fs/promises";
import { throwIfAborted } from "../messages/abort.js";
import { RangeReader } from "./file-range.js";
import { type Piece, sizeOf } from "./pieces.js";

const BUFFER_SIZE = 2 ** 20;
/** A write cannot be cancelled, so none takes long, even on a slow disk. */
const MAX_WRITE = 2 ** 24;

/** Gathers small pieces, and those on disk, in a buffer, so that there are few writes and little memory. */
export async function writePieces(
  file: FileHandle,
  path: string,
  pieces: readonly Piece[],
  signal?: AbortSignal,
): Promise<void> {
  const out = new DoubleBuffer(file, Math.min(BUFFER_SIZE, sizeOf(pieces)), signal);
  const reader = new RangeReader();
  try {
    for (const piece of pieces) {
      if (piece instanceof Uint8Array) {
        if (piece.length > out.room) await out.flush();
        if (piece.length > out.room) await out.write(piece);
        else out.claim(piece.length).set(piece);
      } else if ("writeTo" in piece) {
        await out.flush();
        await piece.writeTo({ descriptor: file.fd, start: out.position, path });
        out.position += piece.size;
      } else {
        for (let done = 0; done < piece.size;) {
          if (out.room === 0) await out.flush();
          const part = out.claim(Math.min(out.room, piece.size - done));
          reader.read(piece.file, piece.offset + done, part);
          done += part.length;
        }
      }
    }
    await out.flush();
  } finally {
    reader.close();
    await out.settle();
  }
}

/** One buffer fills from the inputs while another thread writes the other. */
class DoubleBuffer {
  /** Where the bytes that are being gathered will go. */
  position = 0;
  private buffers: readonly [filling: Uint8Array, writing: Uint8Array];
  private filled = 0;
  private writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly file: FileHandle,
    size: number,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.buffers = [new Uint8Array(size), new Uint8Array(size)];
  }

  get room(): number {
    return this.buffers[0].length - this.filled;
  }

  claim(size: number): Uint8Array {
    return this.buffers[0].subarray(this.filled, (this.filled += size));
  }

  async flush(): Promise<void> {
    const [full, spare] = this.buffers;
    await this.write(full.subarray(0, this.filled));
    this.buffers = [spare, full];
    this.filled = 0;
  }

  /** Starts a write once the last has ended. */
  async write(bytes: Uint8Array): Promise<void> {
    await this.settle();
    this.writing = this.writeAll(bytes, this.position);
    // A failure is thrown by the next `settle`, and must not count as unhandled until then.
    this.writing.catch(() => undefined);
    this.position += bytes.length;
  }

  settle(): Promise<void> {
    return this.writing;
  }

  private async writeAll(bytes: Uint8Array, position: number): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      throwIfAborted(this.signal);
      const size = Math.min(bytes.length - done, MAX_WRITE);
      done += (await this.file.write(bytes, done, size, position + done)).bytesWritten;
    }
  }
}
