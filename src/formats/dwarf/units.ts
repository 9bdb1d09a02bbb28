import { readAbbreviationTables } from "./abbreviations.js";
import { DW_AT, DW_UT, OFFSET_SIZE } from "./constants.js";
import { EntryCursor, type UnitHeader } from "./entries.js";
import { type DwarfReader, hex } from "./reader.js";

/** An attribute of a unit's own entry. */
export interface UnitAttribute {
  readonly form: number;
  readonly at: number;
  readonly size: number;
  readonly value: number;
  readonly declaration: EntryCursor["declaration"];
}

export interface Unit extends UnitHeader {
  /** Those of `GOVERNING_ATTRIBUTES` that it has. */
  readonly attributes: ReadonlyMap<number, UnitAttribute>;
  /** Its contents lie in another file: a Clang module, or a `.dwo`. */
  readonly isSkeleton: boolean;
}

/** They say how to read the rest of the unit. */
const GOVERNING_ATTRIBUTES = new Set<number>([
  DW_AT.low_pc,
  DW_AT.high_pc,
  DW_AT.addr_base,
  DW_AT.rnglists_base,
  DW_AT.loclists_base,
]);

/** By unit type: the size of the signature and the offset that end the header. */
const HEADER_TAIL_SIZES = new Map<number, number>([
  [DW_UT.compile, 0],
  [DW_UT.partial, 0],
  [DW_UT.skeleton, 8],
  [DW_UT.type, 8 + OFFSET_SIZE],
]);

export function readUnits(info: DwarfReader, abbrev: DwarfReader): Unit[] {
  const tables = readAbbreviationTables(abbrev);
  const units: Unit[] = [];
  for (info.offset = 0; !info.atEnd;) {
    const start = info.offset;
    const end = info.initialLength();
    const version = info.version(2, 5);
    const type = version === 5 ? info.byte() : DW_UT.compile;
    const tailSize = HEADER_TAIL_SIZES.get(type);
    if (tailSize === undefined) throw info.unsupported(`unit type ${hex(type)}`);
    if (version === 5) requireAddressSize(info);
    const abbreviationsField = info.offset;
    const abbreviations = tables.get(info.unsigned(OFFSET_SIZE));
    if (abbreviations === undefined) throw info.malformed("has a unit whose abbreviation table does not exist");
    if (version < 5) requireAddressSize(info);
    info.skip(tailSize);
    units.push(
      readUnitEntry(info, { start, version, abbreviationsField, abbreviations, firstEntry: info.offset, end }),
    );
    info.finish(end);
  }
  return units;
}

function requireAddressSize(info: DwarfReader): void {
  const size = info.byte();
  if (size !== info.addressSize) throw info.unsupported(`addresses of ${size} bytes`);
}

function readUnitEntry(info: DwarfReader, header: UnitHeader): Unit {
  const attributes = new Map<number, UnitAttribute>();
  let isSkeleton = false;
  const entry = new EntryCursor(info, header);
  for (entry.nextEntry(); entry.nextAttribute();) {
    const { attribute, form, start, end, declaration } = entry;
    isSkeleton ||= attribute === DW_AT.dwo_name || attribute === DW_AT.GNU_dwo_name;
    if (!GOVERNING_ATTRIBUTES.has(attribute)) continue;
    attributes.set(attribute, { form, at: start, size: end - start, value: entry.value(), declaration });
  }
  return { ...header, attributes, isSkeleton };
}

/** Where entry `index` of the unit's table of addresses, range lists or location lists lies in `table`. */
export function indexedField(table: DwarfReader, unit: Unit, baseAttribute: number, index: number): number {
  const width = baseAttribute === DW_AT.addr_base ? table.addressSize : OFFSET_SIZE;
  const at = (unit.attributes.get(baseAttribute)?.value ?? Infinity) + index * width;
  if (at + width > table.end) throw table.malformed(`lacks entry ${index} of a unit's table`);
  return at;
}

export function indexedAddress(addr: DwarfReader, unit: Unit, index: number): number {
  return addr.peek(indexedField(addr, unit, DW_AT.addr_base, index), addr.addressSize);
}
