// Range lists and location lists, in the encoding of DWARF 2 to 4 and in that of DWARF 5.
import { DW_AT, DW_FORM, OFFSET_SIZE } from "./constants.js";
import { isAddressIndex } from "./forms.js";
import { type DwarfReader, hex } from "./reader.js";
import { indexedAddress, indexedField, type Unit, type UnitAttribute } from "./units.js";

export type ListSectionName = "ranges" | "rnglists" | "loc" | "loclists";

const RANGE_ENTRIES = ["end_of_list", "base_addressx", "startx_endx", "startx_length", "offset_pair"] as const;
const ADDRESS_ENTRIES = ["base_address", "start_end", "start_length"] as const;
/** By `DW_RLE_` and by `DW_LLE_` number. */
export const ENTRY_KINDS = {
  rnglists: [...RANGE_ENTRIES, ...ADDRESS_ENTRIES],
  loclists: [...RANGE_ENTRIES, "default_location", ...ADDRESS_ENTRIES],
} as const;

/** The length, version, address size, segment selector size and number of offsets that a DWARF 5 table starts with. */
export const LIST_TABLE_HEADER_SIZE = 12;

export function isListSection(name: string): name is ListSectionName {
  return name === "ranges" || name === "rnglists" || holdsLocations(name);
}

export function holdsLocations(name: string): boolean {
  return name === "loc" || name === "loclists";
}

/** The attribute by which a unit finds its table in a DWARF 5 section of lists. */
export function baseAttributeOf(name: ListSectionName): number {
  return holdsLocations(name) ? DW_AT.loclists_base : DW_AT.rnglists_base;
}

/** The offset of the list that a `DW_FORM_rnglistx` or `DW_FORM_loclistx` attribute names. */
export function indexedList(name: ListSectionName, reader: DwarfReader, unit: Unit, index: number): number {
  const attribute = baseAttributeOf(name);
  const base = unit.attributes.get(attribute)?.value ?? 0;
  return base + reader.peek(indexedField(reader, unit, attribute, index), OFFSET_SIZE);
}

/** The addresses from a unit's `DW_AT_low_pc` to its `DW_AT_high_pc`. Its lists count from `low`. */
export function unitBounds(addr: DwarfReader, unit: Unit): { low: number; high: number } {
  const addressOf = ({ form, value }: UnitAttribute, base: number): number =>
    isAddressIndex(form) ? indexedAddress(addr, unit, value) : form === DW_FORM.addr ? value : base + value;
  const [lowPc, highPc] = [unit.attributes.get(DW_AT.low_pc), unit.attributes.get(DW_AT.high_pc)];
  const low = lowPc === undefined ? 0 : addressOf(lowPc, 0);
  return { low, high: highPc === undefined ? low : addressOf(highPc, low) };
}

/** Steps through the entries of a unit's lists that cover addresses. */
export class ListCursor {
  low = 0;
  high = 0;
  /** The entry holds wherever no other does, and has no addresses. */
  isDefault = false;
  /** In a location list. */
  expressionStart = 0;
  expressionEnd = 0;
  private base = 0;
  private nextEntry = 0;
  private readonly unitBase: number;

  constructor(
    private readonly name: ListSectionName,
    private readonly reader: DwarfReader,
    private readonly addr: DwarfReader,
    readonly unit: Unit,
  ) {
    this.unitBase = unitBounds(addr, unit).low;
  }

  open(offset: number): void {
    this.nextEntry = offset;
    this.base = this.unitBase;
  }

  next(): boolean {
    const { name, reader } = this;
    reader.offset = this.nextEntry;
    if (!(name === "ranges" || name === "loc" ? this.readPair() : this.readTaggedEntry(name))) return false;
    if (holdsLocations(name)) {
      const length = name === "loc" ? reader.unsigned(2) : reader.uleb128();
      this.expressionStart = reader.offset;
      reader.skip(length);
      this.expressionEnd = reader.offset;
    }
    this.nextEntry = reader.offset;
    return true;
  }

  private readPair(): boolean {
    const { reader } = this;
    // As a number, the largest 64-bit address rounds to this too.
    const selectsBase = 2 ** (8 * reader.addressSize) - 1;
    for (;;) {
      const first = reader.address();
      const second = reader.address();
      if (first !== selectsBase)
        return (first !== 0 || second !== 0) && this.cover(this.base + first, this.base + second);
      this.base = second;
    }
  }

  private readTaggedEntry(name: keyof typeof ENTRY_KINDS): boolean {
    const { reader } = this;
    for (;;) {
      const code = reader.byte();
      const kind = ENTRY_KINDS[name].at(code);
      this.isDefault = kind === "default_location";
      switch (kind) {
        case "end_of_list":
          return false;
        case "base_addressx":
          this.base = this.indexed();
          break;
        case "base_address":
          this.base = reader.address();
          break;
        case "startx_endx":
          return this.cover(this.indexed(), this.indexed());
        case "start_end":
          return this.cover(reader.address(), reader.address());
        case "startx_length":
        case "start_length": {
          const low = kind === "start_length" ? reader.address() : this.indexed();
          return this.cover(low, low + reader.uleb128());
        }
        case "offset_pair":
          return this.cover(this.base + reader.uleb128(), this.base + reader.uleb128());
        case "default_location":
          return this.cover(0, 0);
        case undefined:
          throw reader.unsupported(`a list entry of kind ${hex(code)}`);
      }
    }
  }

  private indexed(): number {
    return indexedAddress(this.addr, this.unit, this.reader.uleb128());
  }

  private cover(low: number, high: number): true {
    this.low = low;
    this.high = high;
    return true;
  }
}
