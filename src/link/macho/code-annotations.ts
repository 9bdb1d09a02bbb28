// Carries over two tables that point into code by address. Data-in-code entries mark the data in a code section, such
// as jump tables. Linker optimization hints name sequences of arm64 instructions that the app's linker may shorten.
// Planning turns each address into a part and an offset, and merging turns those into addresses in the output.
import { IntList } from "../../collections/int-list.js";
import { alignUp } from "../../formats/align.js";
import { Cursor, writeUleb128 } from "../../formats/cursor.js";
import { type DataInCodeEntry, encodeDataInCode, readDataInCode } from "../../formats/macho/data-in-code.js";
import type { MachOObject } from "../../formats/macho/read.js";
import { scratchInt32s } from "../../workers/scratch-memory.js";
import type { InputSymbols } from "./input-symbols.js";
import type { Placement } from "./layout.js";
import { DROPPED, type OffsetMap } from "./offset-map.js";
import { DATA_IN_CODE, HINT, NO_SECTION, type ObjectPlan } from "./plan.js";
import type { SectionRule } from "./section-rules.js";

/** The kinds from LOH_ARM64_ADRP_ADRP to LOH_ARM64_ADRP_LDR_GOT, whose arguments are all addresses. */
const LAST_KNOWN_HINT = 8;
/** The most bytes that a 32-bit value takes as a ULEB128. */
const MAX_ULEB_SIZE = 5;

/** The section of atoms that holds an address, or `NO_SECTION`. */
export function sectionAt(object: MachOObject, rules: readonly SectionRule[], address: number): number {
  for (let i = 0; i < rules.length; i++) {
    const section = object.sections[i];
    if (address >= section.address && address < section.address + section.size && rules[i].role === "atoms") return i;
  }
  return NO_SECTION;
}

/** Returns `DATA_IN_CODE` records for the entries whose code survives. */
export function planDataInCode(
  object: MachOObject,
  rules: readonly SectionRule[],
  maps: readonly OffsetMap[],
): number[] {
  const records: number[] = [];
  for (const { address, length, kind } of readDataInCode(object.dataInCode)) {
    if (length === 0) continue;
    const section = sectionAt(object, rules, address);
    // The entries only guide disassemblers, so one that marks no code is of no use.
    if (section === NO_SECTION) continue;
    const input = address - object.sections[section].address;
    const offset = maps[section].map(input);
    if (offset !== DROPPED) records.push(maps[section].partOf(input), offset, length, kind);
  }
  return records;
}

/**
 * Returns `HINT` records. Leaving a hint out is always safe, so one is kept only if its kind is known and all of its
 * instructions lie between the same two symbols.
 */
export function planHints(
  object: MachOObject,
  rules: readonly SectionRule[],
  symbols: InputSymbols,
  maps: readonly OffsetMap[],
): Int32Array {
  const cursor = new Cursor(object.optimizationHints, object.place, "the table of optimization hints");
  const records = new IntList(scratchInt32s);
  records.reserve(object.optimizationHints.length);
  const addresses: number[] = [];
  while (!cursor.atEnd) {
    const kind = cursor.uleb128();
    // Zeros pad the table to a multiple of the pointer size.
    if (kind === 0) break;
    const count = cursor.uleb128();
    let low = -1;
    let high = -1;
    for (let i = 0; i < count; i++) {
      const address = (addresses[i] = cursor.uleb128());
      if (i === 0 || address < low) low = address;
      if (address > high) high = address;
    }
    const section = sectionAt(object, rules, low);
    if (kind > LAST_KNOWN_HINT || section === NO_SECTION) continue;

    const { address: base, size } = object.sections[section];
    const nextSymbol = symbols.bySection[section].at(symbols.firstFrom(section, low - base + 1));
    const atomEnd = nextSymbol === undefined ? size : symbols.offsets[nextSymbol];
    const offset = maps[section].map(low - base);
    if (offset === DROPPED || high - base >= atomEnd) continue;
    const at = records.extend(HINT.HEADER + count);
    const { items } = records;
    items[at + HINT.part] = maps[section].partOf(low - base);
    items[at + HINT.kind] = kind;
    items[at + HINT.count] = count;
    for (let i = 0; i < count; i++) items[at + HINT.HEADER + i] = offset + addresses[i] - low;
  }
  return records.view();
}

type Placements = readonly (readonly Placement[])[];

export function mergeDataInCode(plans: readonly ObjectPlan[], placements: Placements): Uint8Array {
  const entries: DataInCodeEntry[] = [];
  plans.forEach(({ dataInCode: records }, position) => {
    for (let at = 0; at < records.length; at += DATA_IN_CODE.STRIDE) {
      const address = placements[position][records[at + DATA_IN_CODE.part]].address + records[at + DATA_IN_CODE.offset];
      entries.push({ address, length: records[at + DATA_IN_CODE.length], kind: records[at + DATA_IN_CODE.kind] });
    }
  });
  return encodeDataInCode(entries.sort((a, b) => a.address - b.address));
}

export function mergeHints(plans: readonly ObjectPlan[], placements: Placements, pointerSize: number): Uint8Array {
  const bytes = new Uint8Array(plans.reduce((size, { hints }) => size + MAX_ULEB_SIZE * hints.length, pointerSize));
  let end = 0;
  plans.forEach(({ hints }, position) => {
    for (let at = 0; at < hints.length; at += HINT.HEADER + hints[at + HINT.count]) {
      const { address } = placements[position][hints[at + HINT.part]];
      const count = hints[at + HINT.count];
      end = writeUleb128(bytes, end, hints[at + HINT.kind]);
      end = writeUleb128(bytes, end, count);
      for (let i = 0; i < count; i++) end = writeUleb128(bytes, end, address + hints[at + HINT.HEADER + i]);
    }
  });
  return bytes.subarray(0, alignUp(end, pointerSize));
}
