// Finds where each function's body and each data segment lies, which takes a walk through their sections.
import { SectionId } from "./constants.js";
import type { WasmCursor } from "./cursor.js";
import type { WasmModule } from "./read.js";

const SegmentMode = { Passive: 1, NamesMemory: 2 } as const;

/** By offsets in the file. */
export interface Piece {
  readonly start: number;
  readonly end: number;
}

/** Those of the functions that the object defines, which are numbered after the ones that it imports. */
export function readFunctionBodies(module: WasmModule): Piece[] {
  const section = module.section(SectionId.Code);
  return section?.vector(() => sizedPiece(section)) ?? [];
}

export function readSegmentContents(module: WasmModule): Piece[] {
  const section = module.section(SectionId.Data);
  const readSegment = (cursor: WasmCursor): Piece => {
    const mode = cursor.uleb128();
    if (mode & SegmentMode.NamesMemory) cursor.uleb128();
    if (!(mode & SegmentMode.Passive)) {
      // Its address: an instruction with one operand, and `end`.
      cursor.byte();
      cursor.uleb128();
      cursor.byte();
    }
    return sizedPiece(cursor);
  };
  return section?.vector(() => readSegment(section)) ?? [];
}

/** Where in its segment a defined data symbol lies. */
export function readDataExtent(module: WasmModule, symbol: number): { offset: number; size: number } {
  const { symbols } = module;
  const fields = module.open({ id: 0, start: 0, contents: symbols.nameEnd(symbol), end: symbols.end(symbol) });
  // The segment's number.
  fields.uleb128();
  return { offset: fields.uleb128(), size: fields.uleb128() };
}

function sizedPiece(cursor: WasmCursor): Piece {
  return { start: cursor.skipSized(), end: cursor.offset };
}
