// Writes text where the user asked for it.
import { streamAt, writeToStream } from "../streams.js";
import { writeAtomically } from "../write-file.js";

/** A file is replaced whole. A stream, such as /dev/stdout or a named pipe, is written to. */
export function writeText(path: string, text: string, signal?: AbortSignal): Promise<void> {
  const stream = streamAt(path);
  const bytes = Buffer.from(text);
  return stream === undefined ? writeAtomically(path, [bytes], signal) : writeToStream(stream, bytes, signal);
}
