// What the `linking` section says beside its symbols: the names of data segments, the initializers and the COMDATs.
import { startsWith } from "../bytes.js";
import { SegmentFlag } from "./constants.js";
import type { WasmCursor } from "./cursor.js";

export interface Segment {
  readonly name: Uint8Array;
  /** As a power of two. */
  readonly alignment: number;
  readonly flags: number;
}

export interface Initializer {
  readonly priority: number;
  readonly symbol: number;
}

/** A function, a data segment or a custom section, as its `ComdatKind` says. */
export interface ComdatMember {
  readonly kind: number;
  readonly index: number;
}

/** Its name is no symbol, though it is usually spelled like one. */
export interface Comdat {
  readonly name: Uint8Array;
  readonly flags: number;
  readonly members: readonly ComdatMember[];
}

export function readSegments(part: WasmCursor): Segment[] {
  return part.vector(() => ({ name: part.name(), alignment: part.index(), flags: part.index() }));
}

export function readInitializers(part: WasmCursor): Initializer[] {
  return part.vector(() => ({ priority: part.index(), symbol: part.index() }));
}

export function readComdats(part: WasmCursor): Comdat[] {
  const readMember = (): ComdatMember => ({ kind: part.index(), index: part.index() });
  return part.vector(() => ({ name: part.name(), flags: part.index(), members: part.vector(readMember) }));
}

/** Older objects tell it only by the name. */
export function isThreadLocal({ name, flags }: Segment): boolean {
  return (flags & SegmentFlag.ThreadLocal) !== 0 || startsWith(name, ".tdata") || startsWith(name, ".tbss");
}
