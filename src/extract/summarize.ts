import { NO_BYTES } from "../formats/bytes.js";
import { identify } from "../formats/identify.js";
import type { GlobalSymbolsBuilder } from "../model/global-symbols.js";
import { type Summarized, unreadSummary } from "../model/member.js";
import { summarizeBitcode } from "./summarize-bitcode.js";
import { summarizeCoff } from "./summarize-coff.js";
import { summarizeElf } from "./summarize-elf.js";
import { summarizeMachO } from "./summarize-macho.js";
import { summarizeWasm } from "./summarize-wasm.js";

/** Reads what selection needs of one member, and adds its global symbols to `globals`. */
export function summarize(bytes: Uint8Array, place: string, globals: GlobalSymbolsBuilder): Summarized {
  const kind = identify(bytes);
  switch (kind) {
    case "macho":
      return summarizeMachO(bytes, place, globals);
    case "elf":
      return summarizeElf(bytes, place, globals);
    case "wasm":
      return summarizeWasm(bytes, place, globals);
    case "coff":
      return summarizeCoff(bytes, place, globals);
    case "bitcode":
      return summarizeBitcode(bytes, place, globals);
    default:
      return { summary: unreadSummary("data"), strings: NO_BYTES };
  }
}
