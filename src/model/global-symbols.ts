// The global symbols of a member, reduced to what resolution needs, so that it need know no object format.
import { type NameList, type NameListBuilder, nameListOf } from "../formats/ar/name-list.js";
import { bufferOf, dataViewOf } from "../formats/bytes.js";
import { NameScanner } from "./name-table.js";

export const Binding = { Undefined: 0, Common: 1, Weak: 2, Strong: 3 } as const;
export type Binding = (typeof Binding)[keyof typeof Binding];

export const SymbolFlag = {
  /** A reference that the program can do without, and one that it cannot. */
  WeakReference: 1 << 0,
  StrongReference: 1 << 1,
  /** `N_PEXT`, `STV_HIDDEN` or `STV_INTERNAL`. */
  HiddenVisibility: 1 << 2,
  /** A final link need not export it. */
  AutoHide: 1 << 3,
  ThreadLocal: 1 << 4,
  Code: 1 << 5,
  /** Unwind information names it as a personality routine. */
  Personality: 1 << 6,
  NoDeadStrip: 1 << 7,
  /** It stands for the name of the record that follows it. */
  Alias: 1 << 8,
  Absolute: 1 << 9,
  ProtectedVisibility: 1 << 10,
  /** Its name identifies a group of sections, of which a link keeps the first. If it is no more than that, it is `Undefined`. */
  GroupKey: 1 << 11,
  /** Another name for the last record before it that lacks this flag. No symbol table or index lists it. */
  VersionAlias: 1 << 12,
  /** With `GroupKey`: the group holds an initializer, as clang's do for inline variables and template statics. */
  GroupInitializes: 1 << 13,
  /** A reference that the linker or the host satisfies if no input does. */
  Supplied: 1 << 14,
  /** Its source asks the linker to export it, as WebAssembly's `export_name` does. */
  MarkedForExport: 1 << 15,
  /** A weak definition that serves only if no library has a real one. No index lists it, so it loads no member. */
  Fallback: 1 << 16,
  /** No reference, and so never an import, but it loads the member that defines the name: `X` for COFF's `__imp_X`. */
  Implied: 1 << 17,
} as const;

export const REFERENCE_FLAGS = SymbolFlag.StrongReference | SymbolFlag.WeakReference;
export const NO_GROUP = -1;

/** For a record that no entry of the object's symbol table corresponds to. */
export const NO_TABLE_INDEX = -1;

const FIELD = {
  nameStart: 0,
  nameLength: 1,
  hash: 2,
  binding: 3,
  flags: 4,
  tableIndex: 5,
  commonSize: 6,
  group: 7,
} as const;
const RECORD_SIZE = 8;

/** The plain data behind `GlobalSymbols`, which can cross to another thread. */
export interface GlobalSymbolData {
  readonly records: Int32Array;
  /** The member's string table. */
  readonly strings: Uint8Array;
}

/** The names that one member defines or needs, in a form that is the same for every object format. */
export class GlobalSymbols implements GlobalSymbolData {
  readonly records: Int32Array;
  readonly strings: Uint8Array;
  readonly count: number;

  constructor({ records, strings }: GlobalSymbolData) {
    this.records = records;
    this.strings = strings;
    this.count = records.length / RECORD_SIZE;
  }

  nameStart(i: number): number {
    return this.records[i * RECORD_SIZE + FIELD.nameStart];
  }

  nameLength(i: number): number {
    return this.records[i * RECORD_SIZE + FIELD.nameLength];
  }

  hash(i: number): number {
    return this.records[i * RECORD_SIZE + FIELD.hash];
  }

  binding(i: number): Binding {
    return this.records[i * RECORD_SIZE + FIELD.binding] as Binding;
  }

  flags(i: number): number {
    return this.records[i * RECORD_SIZE + FIELD.flags];
  }

  /** Its index in the object's own symbol table. */
  tableIndex(i: number): number {
    return this.records[i * RECORD_SIZE + FIELD.tableIndex];
  }

  commonSize(i: number): number {
    return this.records[i * RECORD_SIZE + FIELD.commonSize] >>> 0;
  }

  /** The record whose name identifies the group that holds this definition, or `NO_GROUP`. */
  group(i: number): number {
    return this.records[i * RECORD_SIZE + FIELD.group];
  }

  /** What an archive's index lists for this member. */
  addDefinedNames(names: NameListBuilder): void {
    const strings = dataViewOf(this.strings);
    for (let i = 0; i < this.count; i++) if (this.isListed(i)) names.add(strings, this.nameStart(i));
  }

  definedNameList(): NameList {
    return nameListOf(this.listedRecords().map((i) => this.name(i)));
  }

  definedNames(): string[] {
    const texts = bufferOf(this.strings);
    return this.listedRecords().map((i) =>
      texts.toString("utf8", this.nameStart(i), this.nameStart(i) + this.nameLength(i)),
    );
  }

  name(i: number): Uint8Array {
    return this.strings.subarray(this.nameStart(i), this.nameStart(i) + this.nameLength(i));
  }

  private listedRecords(): number[] {
    return Array.from({ length: this.count }, (_, i) => i).filter((i) => this.isListed(i));
  }

  /** Whether an archive's index lists it. */
  isListed(i: number): boolean {
    return this.binding(i) !== Binding.Undefined && !(this.flags(i) & (SymbolFlag.VersionAlias | SymbolFlag.Fallback));
  }
}

/** Collects the records of many members in one array. */
export class GlobalSymbolsBuilder {
  private records = new Int32Array(1024 * RECORD_SIZE);
  private readonly name = new NameScanner();
  /** In array elements. */
  length = 0;

  /** A NUL must follow `nameStart` in `strings`. */
  add(
    strings: Uint8Array,
    nameStart: number,
    binding: Binding,
    flags: number,
    tableIndex: number,
    commonSize = 0,
  ): void {
    if (this.length === this.records.length) this.grow();
    const { records, name, length: at } = this;
    name.scan(strings, nameStart);
    records[at + FIELD.nameStart] = nameStart;
    records[at + FIELD.nameLength] = name.length;
    records[at + FIELD.hash] = name.hash;
    records[at + FIELD.binding] = binding;
    records[at + FIELD.flags] = flags;
    records[at + FIELD.tableIndex] = tableIndex;
    records[at + FIELD.commonSize] = Math.min(commonSize, 0xffffffff);
    records[at + FIELD.group] = NO_GROUP;
    this.length += RECORD_SIZE;
  }

  get count(): number {
    return this.length / RECORD_SIZE;
  }

  addFlags(record: number, flags: number): void {
    this.records[record * RECORD_SIZE + FIELD.flags] |= flags;
  }

  /** Puts a definition and its version aliases in a group. `key` counts from the member's own first record. */
  setGroup(record: number, key: number): void {
    let at = record * RECORD_SIZE;
    do this.records[at + FIELD.group] = key;
    while ((at += RECORD_SIZE) < this.length && this.records[at + FIELD.flags] & SymbolFlag.VersionAlias);
  }

  moveName(record: number, nameStart: number): void {
    this.records[record * RECORD_SIZE + FIELD.nameStart] = nameStart;
  }

  view(start: number): Int32Array {
    return this.records.subarray(start, this.length);
  }

  private grow(): void {
    const larger = new Int32Array(2 * this.records.length);
    larger.set(this.records);
    this.records = larger;
  }
}

/** The symbols of a member that we know only from its archive's index, which does not say how they are defined. */
export function globalsFromIndex({ bytes, count }: NameList): GlobalSymbols {
  const builder = new GlobalSymbolsBuilder();
  for (let i = 0, start = 0; i < count; i++, start = bytes.indexOf(0, start) + 1) {
    builder.add(bytes, start, Binding.Weak, 0, NO_TABLE_INDEX);
  }
  return new GlobalSymbols({ records: builder.view(0).slice(), strings: bytes });
}
