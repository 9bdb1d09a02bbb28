import { Arm64Reader } from "./arm64.js";
import { MentionReader } from "./mentions.js";
import type { FunctionExtent, Workbench } from "./tracer.js";
import { X86Reader } from "./x86-64.js";

/** Appends the facts of a function in the workbench's open section. */
export interface FunctionReader {
  read(extent: FunctionExtent): void;
}

const DECODERS = new Map<string, new (bench: Workbench) => FunctionReader>([
  ["x86_64", X86Reader],
  ["x86_64h", X86Reader],
  ["arm64", Arm64Reader],
  ["arm64e", Arm64Reader],
  ["arm64_32", Arm64Reader],
  ["aarch64", Arm64Reader],
]);

/** Whether reads, writes and arguments can be told apart on this processor. */
export function isDecoded(architecture: string): boolean {
  return DECODERS.has(architecture);
}

export function functionReader(architecture: string, bench: Workbench): FunctionReader {
  const Decoder = DECODERS.get(architecture);
  return Decoder === undefined ? new MentionReader(bench, architecture) : new Decoder(bench);
}
