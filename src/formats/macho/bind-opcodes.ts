// Reads the classic binds of `LC_DYLD_INFO`: programs for a small machine whose registers say which symbol of which
// library goes where. The opcodes have the names of <mach-o/loader.h>, less their `BIND_OPCODE_`.
import { malformed } from "../../messages/errors.js";
import { bufferOf, TWO_TO_32 } from "../bytes.js";
import { Cursor } from "../cursor.js";
import { readString } from "./export-trie.js";

const OPCODE_MASK = 0xf0;
const IMMEDIATE_MASK = 0x0f;
const DONE = 0x00;
const SET_DYLIB_ORDINAL_IMM = 0x10;
const SET_DYLIB_ORDINAL_ULEB = 0x20;
const SET_DYLIB_SPECIAL_IMM = 0x30;
const SET_SYMBOL_TRAILING_FLAGS_IMM = 0x40;
const SET_TYPE_IMM = 0x50;
const SET_ADDEND_SLEB = 0x60;
const SET_SEGMENT_AND_OFFSET_ULEB = 0x70;
const ADD_ADDR_ULEB = 0x80;
const DO_BIND = 0x90;
const DO_BIND_ADD_ADDR_ULEB = 0xa0;
const DO_BIND_ADD_ADDR_IMM_SCALED = 0xb0;
const DO_BIND_ULEB_TIMES_SKIPPING_ULEB = 0xc0;
const THREADED = 0xd0;
const THREADED_SET_BIND_ORDINAL_TABLE_SIZE_ULEB = 0;
const BIND_SYMBOL_FLAGS_WEAK_IMPORT = 1;

/** The ordinals that name no library of the load commands, which count from 1. */
export const SpecialOrdinal = { Self: 0, MainExecutable: -1, FlatLookup: -2, WeakLookup: -3 } as const;

/** What a pointer is bound to. */
export interface BindTarget {
  readonly name: string;
  /** A library's number, or a `SpecialOrdinal`. */
  readonly ordinal: number;
  /** If the symbol is missing, the pointer is null. */
  readonly weak: boolean;
}

/** `count` pointers to one target, `stride` bytes apart. */
export interface BindRun {
  readonly target: BindTarget;
  readonly segment: number;
  readonly offset: number;
  readonly count: number;
  readonly stride: number;
}

export interface BindTable {
  readonly runs: readonly BindRun[];
  /** In early arm64e images the runs only list the targets, and each pointer holds the number of its own. */
  readonly threaded: boolean;
}

export function readBindOpcodes(bytes: Uint8Array, lazy: boolean, pointerSize: number, place: string): BindTable {
  const what = lazy ? "the lazy bind table" : "the bind table";
  const buffer = bufferOf(bytes);
  const cursor = new Cursor(bytes, place, what);
  const runs: BindRun[] = [];
  let threaded = false;
  let name: string | undefined;
  let [ordinal, weak, segment, offset] = [0, false, 0, 0];
  let target: BindTarget | undefined;
  const advance = (distance: number): void => void (offset = (offset + distance) % TWO_TO_32);
  const bind = (count: number, gap: number): void => {
    if (name === undefined) throw malformed(place, `${what} binds a pointer before it names a symbol`);
    if (target?.name !== name || target.ordinal !== ordinal || target.weak !== weak) target = { name, ordinal, weak };
    runs.push({ target, segment, offset, count, stride: pointerSize + gap });
    advance(count * (pointerSize + gap));
  };
  while (!cursor.atEnd) {
    const byte = cursor.byte();
    const immediate = byte & IMMEDIATE_MASK;
    switch (byte & OPCODE_MASK) {
      case DONE:
        // Each lazy bind is a program of its own.
        if (!lazy) return { runs, threaded };
        break;
      case SET_DYLIB_ORDINAL_IMM:
        ordinal = immediate;
        break;
      case SET_DYLIB_ORDINAL_ULEB:
        ordinal = cursor.uleb128();
        break;
      case SET_DYLIB_SPECIAL_IMM:
        ordinal = immediate === 0 ? SpecialOrdinal.Self : immediate | ~IMMEDIATE_MASK;
        break;
      case SET_SYMBOL_TRAILING_FLAGS_IMM:
        name = readString(buffer, cursor);
        weak = (immediate & BIND_SYMBOL_FLAGS_WEAK_IMPORT) !== 0;
        break;
      case SET_TYPE_IMM:
        break;
      case SET_ADDEND_SLEB:
        cursor.uleb128();
        break;
      case SET_SEGMENT_AND_OFFSET_ULEB:
        [segment, offset] = [immediate, readDistance(cursor)];
        break;
      case ADD_ADDR_ULEB:
        advance(readDistance(cursor));
        break;
      case DO_BIND:
        bind(1, 0);
        break;
      case DO_BIND_ADD_ADDR_ULEB:
        bind(1, readDistance(cursor));
        break;
      case DO_BIND_ADD_ADDR_IMM_SCALED:
        bind(1, immediate * pointerSize);
        break;
      case DO_BIND_ULEB_TIMES_SKIPPING_ULEB:
        bind(cursor.uleb128(), readDistance(cursor));
        break;
      case THREADED:
        threaded = true;
        if (immediate === THREADED_SET_BIND_ORDINAL_TABLE_SIZE_ULEB) cursor.uleb128();
        break;
      default:
        throw malformed(place, `${what} has the unknown opcode 0x${byte.toString(16)} at offset ${cursor.offset - 1}`);
    }
  }
  return { runs, threaded };
}

/** The low 32 bits of a ULEB128. A step backward is written as a sum that overflows 64 bits, which a double would round. */
function readDistance(cursor: Cursor): number {
  let value = 0;
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    byte = cursor.byte();
    if (shift < 32) value |= (byte & 0x7f) << shift;
  }
  return value >>> 0;
}
