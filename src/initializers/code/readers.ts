// Chooses how to read a processor's functions: by decoding their instructions, or else by their relocations alone.
import { Arm64Reader } from "./arm64.js";
import { MentionReader } from "./mentions.js";
import type { FunctionExtent, ReaderContext } from "./tracer.js";
import { X86Reader } from "./x86-64.js";

/** Appends the facts of a function in the section that the context has open. */
export interface FunctionReader {
  read(extent: FunctionExtent): void;
}

const DECODERS = new Map<string, new (context: ReaderContext) => FunctionReader>([
  ["x86_64", X86Reader],
  ["x86_64h", X86Reader],
  ["arm64", Arm64Reader],
  ["arm64e", Arm64Reader],
  ["arm64e.x1", Arm64Reader],
  ["arm64_32", Arm64Reader],
  ["aarch64", Arm64Reader],
]);

/** Whether reads, writes and arguments can be told apart on this processor. */
export function isDecoded(architecture: string): boolean {
  return DECODERS.has(architecture);
}

export function functionReader(architecture: string, context: ReaderContext): FunctionReader {
  const Decoder = DECODERS.get(architecture);
  return Decoder === undefined ? new MentionReader(context, architecture) : new Decoder(context);
}
