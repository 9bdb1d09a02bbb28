// The import section. An object has an import for each undefined function, global, table and tag, and position-independent
// code has one more for each address that it takes from the global offset table.
import { IntList } from "../../collections/int-list.js";
import { malformed } from "../../messages/errors.js";
import { startsWith } from "../bytes.js";
import { ExternalKind } from "./constants.js";
import type { WasmCursor } from "./cursor.js";

const Limits = { HasMaximum: 1, Is64: 4, HasPageSize: 8 } as const;
const TYPES_WITH_HEAP_TYPE = [0x63, 0x64];
/** Each with its length before it. */
const GOT_MODULES = ["\x07GOT.mem", "\x08GOT.func"];

/** Offsets in the file. The module's name, with its length, lies from `start` to `moduleEnd`. */
const FIELD = { start: 0, moduleEnd: 1, nameStart: 2, nameEnd: 3, end: 4 } as const;
const RECORD_SIZE = 5;

export class ImportTable {
  /** Undefined if it imports no memory. */
  architecture: "wasm32" | "wasm64" | undefined;
  count = 0;
  /** By `ExternalKind`, and then by the index that code uses: the import's place in the section. */
  readonly byKind: readonly number[][] = [[], [], [], [], []];
  private readonly records = new IntList();

  constructor(
    private readonly bytes: Uint8Array,
    place: string,
    section?: WasmCursor,
  ) {
    if (section === undefined) return;
    for (const count = section.uleb128(); this.count < count; this.count++) {
      const at = this.records.extend(RECORD_SIZE);
      const { items } = this.records;
      items[at + FIELD.start] = section.offset;
      section.skipSized();
      items[at + FIELD.moduleEnd] = section.offset;
      items[at + FIELD.nameStart] = section.skipSized();
      items[at + FIELD.nameEnd] = section.offset;
      const kind = section.byte();
      if (kind > ExternalKind.Tag) throw malformed(place, `a WebAssembly import has the unknown kind ${kind}`);
      this.byKind[kind].push(this.count);
      this.readType(section, kind);
      items[at + FIELD.end] = section.offset;
    }
  }

  offset(i: number, field: keyof typeof FIELD): number {
    return this.records.items[i * RECORD_SIZE + FIELD[field]];
  }

  name(i: number): Uint8Array {
    return this.bytes.subarray(this.offset(i, "nameStart"), this.offset(i, "nameEnd"));
  }

  /** Whether it stands for the address of the symbol that has its name. No symbol points to such an import. */
  isGotEntry(i: number): boolean {
    return GOT_MODULES.some((module) => startsWith(this.bytes, module, this.offset(i, "start")));
  }

  private readType(section: WasmCursor, kind: number): void {
    if (kind === ExternalKind.Table || kind === ExternalKind.Global) skipValueType(section);
    if (kind === ExternalKind.Global || kind === ExternalKind.Tag) section.byte();
    if (kind === ExternalKind.Function || kind === ExternalKind.Tag) section.uleb128();
    if (kind === ExternalKind.Table) readLimits(section);
    if (kind === ExternalKind.Memory) this.architecture = readLimits(section) & Limits.Is64 ? "wasm64" : "wasm32";
  }
}

function skipValueType(cursor: WasmCursor): void {
  if (TYPES_WITH_HEAP_TYPE.includes(cursor.byte())) cursor.uleb128();
}

/** Returns their flags. */
function readLimits(cursor: WasmCursor): number {
  const flags = cursor.uleb128();
  cursor.uleb128();
  if (flags & Limits.HasMaximum) cursor.uleb128();
  if (flags & Limits.HasPageSize) cursor.uleb128();
  return flags;
}
