// The `reloc.…` sections. Each names the section that it patches by number, and an entry names its symbol by number.
import { type ArweldError, malformed } from "../../messages/errors.js";
import type { WasmCursor } from "./cursor.js";
import type { Section, WasmModule } from "./read.js";

export const RelocationType = {
  FUNCTION_INDEX_LEB: 0,
  TABLE_INDEX_SLEB: 1,
  TABLE_INDEX_I32: 2,
  MEMORY_ADDR_LEB: 3,
  MEMORY_ADDR_SLEB: 4,
  MEMORY_ADDR_I32: 5,
  TYPE_INDEX_LEB: 6,
  GLOBAL_INDEX_LEB: 7,
  FUNCTION_OFFSET_I32: 8,
  SECTION_OFFSET_I32: 9,
  TAG_INDEX_LEB: 10,
  MEMORY_ADDR_REL_SLEB: 11,
  TABLE_INDEX_REL_SLEB: 12,
  GLOBAL_INDEX_I32: 13,
  MEMORY_ADDR_LEB64: 14,
  MEMORY_ADDR_SLEB64: 15,
  MEMORY_ADDR_I64: 16,
  MEMORY_ADDR_REL_SLEB64: 17,
  TABLE_INDEX_SLEB64: 18,
  TABLE_INDEX_I64: 19,
  TABLE_NUMBER_LEB: 20,
  MEMORY_ADDR_TLS_SLEB: 21,
  FUNCTION_OFFSET_I64: 22,
  MEMORY_ADDR_LOCREL_I32: 23,
  TABLE_INDEX_REL_SLEB64: 24,
  MEMORY_ADDR_TLS_SLEB64: 25,
  FUNCTION_INDEX_I32: 26,
} as const;

/** By type. Addresses and offsets have one, and indexes do not. */
const HAS_ADDEND = Object.keys(RelocationType).map((name) => /_ADDR_|_OFFSET_/.test(name));

export function holdsRelocations({ name }: Section): boolean {
  return name?.startsWith("reloc.") === true;
}

/** Steps through one section's entries. */
export class RelocationCursor {
  /** The number of the section that they patch. */
  readonly target: number;
  readonly count: number;
  type = 0;
  offset = 0;
  /** Of a symbol or, for `TYPE_INDEX_LEB`, of a type. */
  index = 0;
  /** Where the addend lies in the file. It is empty for a type that has none. */
  addendStart = 0;
  addendEnd = 0;
  private left: number;
  private readonly entries: WasmCursor;

  constructor(
    private readonly module: WasmModule,
    section: Section,
  ) {
    this.entries = module.open(section);
    this.target = this.entries.index();
    this.left = this.count = this.entries.index();
    if (this.target >= module.sections.length) throw this.fault("patches a section that does not exist");
  }

  get namesSymbol(): boolean {
    return this.type !== RelocationType.TYPE_INDEX_LEB;
  }

  next(): boolean {
    if (this.left === 0) return false;
    this.left--;
    const { entries } = this;
    this.type = entries.index();
    if (this.type >= HAS_ADDEND.length) throw this.fault(`has the unknown type ${this.type}`);
    this.offset = entries.index();
    this.index = entries.index();
    if (this.namesSymbol && this.index >= this.module.symbols.count)
      throw this.fault("names a symbol that does not exist");
    this.addendStart = entries.offset;
    if (HAS_ADDEND[this.type]) entries.uleb128();
    this.addendEnd = entries.offset;
    return true;
  }

  fault(reason: string): ArweldError {
    return malformed(this.module.place, `a WebAssembly relocation ${reason}`);
  }
}
