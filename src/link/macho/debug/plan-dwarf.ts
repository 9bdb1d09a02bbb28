// Plans one object's DWARF, so that the merged object holds all the debug info and dsymutil needs nothing else.
//
// Each debug section is appended to those of the objects before it. Addresses have relocations and follow their code.
// Offsets from one debug section into another have none in Mach-O, so the DWARF is parsed to find them. If functions
// were dropped or moved, the sections that hold distances between functions are written anew: the line tables, the
// range lists and the location lists. Dead stripping also cuts entries out of `__debug_info` (dead-entries.ts),
// and their strings (dead-strings.ts).
import { DWARF_SECTIONS, type DwarfSectionName } from "../../../formats/dwarf/constants.js";
import { encodeEmptyUnit } from "../../../formats/dwarf/empty-unit.js";
import { findFrameOffsets, findMacroOffsets, findStringOffsets } from "../../../formats/dwarf/side-tables.js";
import { S_ATTR_DEBUG, S_REGULAR } from "../../../formats/macho/constants.js";
import { DWARF_SEGMENT, machONameOf } from "../../../formats/macho/dwarf-sections.js";
import type { SharedArena } from "../../../workers/shared-memory.js";
import { DROPPED, OffsetMap } from "../offset-map.js";
import { type Contribution, FIXUP, RELOCATION, wholeContribution } from "../plan.js";
import { findDeadEntries } from "./dead-entries.js";
import { type InputDwarf, sharedCopy } from "./input-dwarf.js";
import { OutputDwarf } from "./output-dwarf.js";
import type { PlannedCode } from "./output-section.js";
import { planLineTables } from "./plan-lines.js";
import { ListPlanner } from "./plan-lists.js";
import { UnitPlanner } from "./plan-units.js";
import { convertUnitRange } from "./unit-ranges.js";

/** The other sections that hold offsets, each with the function that finds them. */
const SIDE_TABLES = [
  ["str_offsets", findStringOffsets],
  ["macro", findMacroOffsets],
  ["frame", findFrameOffsets],
] as const;

/** The contributions get part numbers from `firstPart` up. */
export function planDwarf(input: InputDwarf, code: PlannedCode, firstPart: number, arena: SharedArena): Contribution[] {
  const cuts = code.dead === undefined ? [] : findDeadEntries(input, code);
  const partOf = (name: DwarfSectionName): number => firstPart + DWARF_SECTIONS.indexOf(name);
  const alignment = 1;
  const entryMap =
    cuts.length === 0 ? undefined : new OffsetMap(partOf("info"), input.sections.info.reader.end, alignment, cuts);
  if (entryMap?.size === 0) return [];
  const dwarf = new OutputDwarf(input, code, entryMap);
  const { sections } = dwarf;
  // The line tables come first, since units and macros point to where they end up.
  planLineTables(dwarf);
  for (const [name, findOffsets] of SIDE_TABLES) {
    findOffsets(sections[name].input.reader, (at, target) => dwarf.relocateOffset(sections[name], at, target));
  }
  const abbreviations = planUnits(input, dwarf, arena);
  const maps: Partial<Record<DwarfSectionName, OffsetMap>> = {
    info: entryMap,
    str: dwarf.usedStrings?.cutTheRest(partOf("str")),
  };

  return DWARF_SECTIONS.flatMap((name, index): Contribution[] => {
    const section = sections[name];
    if (!section.isRebuilt) section.planAddresses();
    const copied = name === "abbrev" ? abbreviations : section.input.reader.contents;
    const bytes = section.isRebuilt ? sharedCopy(section.writer.bytes, arena) : copied;
    const map = maps[name];
    if ((map?.size ?? bytes.length) === 0) return [];
    const offsetFields = DWARF_SECTIONS.flatMap((target, i) => {
      const fields = section.offsetFields[target];
      return fields.length === 0 ? [] : [{ part: firstPart + i, fields: arena.int32s(fields) }];
    });
    const relocations = descending(section.patches.relocations.view(), arena);
    const fixups = arena.int32s(section.patches.fixups.view());
    const whole = { ...dwarfContribution(name, firstPart + index, bytes), relocations, fixups, offsetFields };
    return [map === undefined ? whole : afterCuts(whole, map, arena)];
  });
}

/** Moves each field to where the cuts leave it, in place, and leaves out those that are cut. */
function afterCuts(whole: Contribution, map: OffsetMap, arena: SharedArena): Contribution {
  const move = (records: Int32Array, stride: number, field: number): Int32Array => {
    let length = 0;
    for (let at = 0; at < records.length; at += stride) {
      const offset = map.map(records[at + field]);
      if (offset === DROPPED) continue;
      records.copyWithin(length, at, at + stride);
      records[length + field] = offset;
      length += stride;
    }
    return records.subarray(0, length);
  };
  return {
    ...whole,
    size: map.size,
    runs: arena.int32s(map.runs),
    relocations: move(whole.relocations, RELOCATION.STRIDE, RELOCATION.offset),
    fixups: move(whole.fixups, FIXUP.STRIDE, FIXUP.offset),
    offsetFields: whole.offsetFields?.map(({ part, fields }) => ({ part, fields: move(fields, 1, 0) })),
  };
}

/** Returns the abbreviations, which change if the code is rearranged. */
function planUnits({ units, sections }: InputDwarf, dwarf: OutputDwarf, arena: SharedArena): Uint8Array {
  const { rearranged } = dwarf.code.addresses;
  const { contents } = sections.abbrev.reader;
  const abbreviations = rearranged ? sharedCopy(contents, arena) : contents;
  const lists = {
    ranges: new ListPlanner("ranges", dwarf),
    rnglists: new ListPlanner("rnglists", dwarf),
    loc: new ListPlanner("loc", dwarf),
    loclists: new ListPlanner("loclists", dwarf),
  };
  for (const unit of units) {
    if (dwarf.entryAt(unit.start) === DROPPED) continue;
    if (rearranged) convertUnitRange(unit, dwarf, unit.version < 5 ? lists.ranges : lists.rnglists, abbreviations);
    new UnitPlanner(unit, dwarf, lists).plan();
  }
  for (const planner of Object.values(lists)) planner.finish();
  return abbreviations;
}

/**
 * An empty compile unit to put before all others. Linkers read only an object's first unit, for its source path, and
 * ld64 leaves the whole object out of the debug map if it cannot use that unit: a path with no slash is enough. So no
 * member's unit is trusted to come first.
 */
export function leadingUnit(pointerSize: number): Contribution[] {
  const { info, abbrev } = encodeEmptyUnit({ producer: "arweld", directory: "/arweld", name: "merged" }, pointerSize);
  return [dwarfContribution("info", 0, info), dwarfContribution("abbrev", 1, abbrev)];
}

/** Readers walk from one unit or table to the next, so there is no padding. */
function dwarfContribution(name: DwarfSectionName, part: number, bytes: Uint8Array): Contribution {
  const flags = S_REGULAR | S_ATTR_DEBUG;
  const section = { segment: DWARF_SEGMENT, name: machONameOf(name), flags, size: bytes.length, alignment: 1 };
  return wholeContribution(part, section, bytes);
}

/** Reverses a list of `RELOCATION` records, which debug sections collect in ascending order. */
function descending(relocations: Int32Array, arena: SharedArena): Int32Array {
  const reversed = arena.zeroedInt32s(relocations.length);
  for (let from = 0, to = reversed.length - RELOCATION.STRIDE; to >= 0; to -= RELOCATION.STRIDE) {
    for (let i = 0; i < RELOCATION.STRIDE; i++) reversed[to + i] = relocations[from++];
  }
  return reversed;
}
