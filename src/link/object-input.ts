// What a worker is sent to plan a batch of objects. The linkers of both formats start with this step.
import type { GlobalSymbolData } from "../model/global-symbols.js";
import type { NameColumns } from "../model/resolution.js";
import { batchesOf } from "../workers/batches.js";
import type { LinkJob } from "./linker.js";

/** One object as a worker sees it. */
export interface ObjectInput {
  readonly place: string;
  readonly position: number;
  readonly bytes: Uint8Array;
  readonly globals: GlobalSymbolData;
  /** For each of `globals`: the id of its name, which is its index in the resolution's columns. */
  readonly nameIds: Int32Array;
}

export interface PlanRequest {
  readonly objects: readonly ObjectInput[];
  readonly columns: NameColumns;
  readonly stripDebug: boolean;
}

export function planRequests({ resolution: { objects, columns }, stripDebug }: LinkJob): PlanRequest[] {
  const inputs = objects.map(({ member: { place, bytes, globals }, nameIds }, position) => ({
    place,
    position,
    bytes,
    globals,
    nameIds,
  }));
  return batchesOf(inputs, ({ bytes }) => bytes.length).map((batch) => ({ objects: batch, columns, stripDebug }));
}
