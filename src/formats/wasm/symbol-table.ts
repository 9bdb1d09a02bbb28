// The symbol table of the `linking` section. Its entries vary in length, so one pass notes where their fields lie.
import { IntList } from "../../collections/int-list.js";
import { malformed } from "../../messages/errors.js";
import { bufferOf } from "../bytes.js";
import { EXTERNAL_KIND_OF, SymbolKind, WasmFlag } from "./constants.js";
import type { WasmCursor } from "./cursor.js";
import type { ImportTable } from "./imports.js";

const FIELD = { kind: 0, flags: 1, index: 2, nameStart: 3, nameEnd: 4, end: 5 } as const;
const RECORD_SIZE = 6;

export const NO_IMPORT = -1;

export class SymbolTable {
  count = 0;
  private readonly records = new IntList();

  constructor(
    private readonly bytes: Uint8Array,
    private readonly place: string,
    private readonly imports: ImportTable,
    table?: WasmCursor,
  ) {
    if (table !== undefined) for (const count = table.uleb128(); this.count < count; this.count++) this.read(table);
  }

  kind(i: number): number {
    return this.records.items[i * RECORD_SIZE + FIELD.kind];
  }

  flags(i: number): number {
    return this.records.items[i * RECORD_SIZE + FIELD.flags];
  }

  /** The number of its function, global, tag, table or section. For defined data, that of its segment. */
  index(i: number): number {
    return this.records.items[i * RECORD_SIZE + FIELD.index];
  }

  /** Offsets in the file. The name of an undefined symbol may lie in its import. A section's symbol has none. */
  nameStart(i: number): number {
    return this.records.items[i * RECORD_SIZE + FIELD.nameStart];
  }

  nameEnd(i: number): number {
    return this.records.items[i * RECORD_SIZE + FIELD.nameEnd];
  }

  /** Where its entry ends. That of defined data has its segment, offset and size after the name. */
  end(i: number): number {
    return this.records.items[i * RECORD_SIZE + FIELD.end];
  }

  name(i: number): Uint8Array {
    return this.bytes.subarray(this.nameStart(i), this.nameEnd(i));
  }

  text(i: number): string {
    return bufferOf(this.name(i)).toString();
  }

  isDefined(i: number): boolean {
    return !(this.flags(i) & WasmFlag.Undefined);
  }

  isLocal(i: number): boolean {
    return (this.flags(i) & WasmFlag.Local) !== 0 || this.kind(i) === SymbolKind.Section;
  }

  liesInSegment(i: number): boolean {
    return this.kind(i) === SymbolKind.Data && !(this.flags(i) & (WasmFlag.Undefined | WasmFlag.Absolute));
  }

  /** Its import's place in the import section, or `NO_IMPORT`. */
  importOf(i: number): number {
    const kind = EXTERNAL_KIND_OF[this.kind(i)];
    if (kind === undefined || this.isDefined(i)) return NO_IMPORT;
    return this.imports.byKind[kind].at(this.index(i)) ?? NO_IMPORT;
  }

  private read(table: WasmCursor): void {
    const at = this.records.extend(RECORD_SIZE);
    const { items } = this.records;
    const kind = (items[at + FIELD.kind] = table.byte());
    if (kind > SymbolKind.Table) throw malformed(this.place, `a WebAssembly symbol has the unknown kind ${kind}`);
    items[at + FIELD.flags] = table.uleb128();
    const flags = items[at + FIELD.flags];
    if (kind !== SymbolKind.Data) items[at + FIELD.index] = table.index();
    if (hasOwnName(kind, flags)) {
      items[at + FIELD.nameStart] = table.skipSized();
      items[at + FIELD.nameEnd] = table.offset;
    } else if (kind !== SymbolKind.Section) {
      const entry = this.importOf(this.count);
      if (entry === NO_IMPORT) throw malformed(this.place, "a WebAssembly symbol names an import that does not exist");
      items[at + FIELD.nameStart] = this.imports.offset(entry, "nameStart");
      items[at + FIELD.nameEnd] = this.imports.offset(entry, "nameEnd");
    }
    if (kind === SymbolKind.Data && !(flags & WasmFlag.Undefined)) {
      items[at + FIELD.index] = table.index();
      // Its offset and size.
      table.uleb128();
      table.uleb128();
    }
    items[at + FIELD.end] = table.offset;
  }
}

/** Whether the entry of such a symbol holds a name. */
export function hasOwnName(kind: number, flags: number): boolean {
  if (kind === SymbolKind.Section) return false;
  return kind === SymbolKind.Data || !(flags & WasmFlag.Undefined) || (flags & WasmFlag.ExplicitName) !== 0;
}
