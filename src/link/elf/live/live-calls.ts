// Cuts the calls of dead code out of `.llvm.call-graph-profile`. An entry is a weight, and two relocations at its
// offset that name the caller and the callee.
import { copyBytes, dataViewOf } from "../../../formats/bytes.js";
import { CALL_WEIGHT_SIZE } from "../../../formats/elf/constants.js";
import type { ElfObject } from "../../../formats/elf/read.js";
import { missingSymbol } from "../references.js";
import type { LiveObject } from "./live-object.js";

/** The numbers of the entries whose caller and callee are both in the output. */
export function findLiveCalls(object: ElfObject, relocations: number, live: LiveObject): number[] {
  const format = object.relocationFormat(relocations);
  const namesLive = (entry: number): boolean => {
    const symbol = format.symbol(object.view, object.offset(relocations) + entry * format.entrySize);
    if (symbol >= object.symbols.count) throw missingSymbol(object, relocations);
    return live.hasSymbol(symbol);
  };
  const calls: number[] = [];
  const count = Math.floor(object.size(relocations) / (2 * format.entrySize));
  for (let call = 0; call < count; call++) if (namesLive(2 * call) && namesLive(2 * call + 1)) calls.push(call);
  return calls;
}

export function writeCallWeights(object: ElfObject, section: number, calls: Int32Array, out: Uint8Array): void {
  const start = object.offset(section);
  calls.forEach((call, i) =>
    copyBytes(object.bytes, start + call * CALL_WEIGHT_SIZE, CALL_WEIGHT_SIZE, out, i * CALL_WEIGHT_SIZE),
  );
}

export function copyCallRelocations(object: ElfObject, relocations: number, calls: Int32Array, out: Uint8Array): void {
  const format = object.relocationFormat(relocations);
  const pairSize = 2 * format.entrySize;
  const view = dataViewOf(out);
  calls.forEach((call, i) => {
    copyBytes(object.bytes, object.offset(relocations) + call * pairSize, pairSize, out, i * pairSize);
    format.setOffset(view, i * pairSize, i * CALL_WEIGHT_SIZE);
    format.setOffset(view, i * pairSize + format.entrySize, i * CALL_WEIGHT_SIZE);
  });
}
