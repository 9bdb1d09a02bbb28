// Joins an object's DWARF to the others', so that dsymutil needs nothing but the merged object.
import { DWARF_SECTIONS, type DwarfSectionName } from "../../../formats/dwarf/constants.js";
import { encodeEmptyUnit } from "../../../formats/dwarf/empty-unit.js";
import { findFrameOffsets, findMacroOffsets, findStringOffsets } from "../../../formats/dwarf/side-tables.js";
import { S_ATTR_DEBUG, S_REGULAR } from "../../../formats/macho/constants.js";
import { DWARF_SEGMENT, machONameOf } from "../../../formats/macho/dwarf-sections.js";
import type { SharedArena } from "../../../workers/shared-memory.js";
import { type Contribution, RELOCATION, wholeContribution } from "../plan.js";
import { type InputDwarf, sharedCopy } from "./input-dwarf.js";
import { OutputDwarf } from "./output-dwarf.js";
import type { PlannedCode } from "./output-section.js";
import { planLineTables } from "./plan-lines.js";
import { ListPlanner } from "./plan-lists.js";
import { UnitPlanner } from "./plan-units.js";
import { restateUnitRange } from "./unit-ranges.js";

const SIDE_TABLES = [
  ["str_offsets", findStringOffsets],
  ["macro", findMacroOffsets],
  ["frame", findFrameOffsets],
] as const;

/** The contributions get part numbers from `firstPart` up. */
export function planDwarf(input: InputDwarf, code: PlannedCode, firstPart: number, arena: SharedArena): Contribution[] {
  const dwarf = new OutputDwarf(input, code);
  const { sections } = dwarf;
  // First, since units and macros point to where the line tables end up.
  planLineTables(dwarf);
  for (const [name, findOffsets] of SIDE_TABLES) {
    findOffsets(sections[name].input.reader, (at, target) => dwarf.carryOffset(sections[name], at, target));
  }
  const abbreviations = planUnits(input, dwarf, arena);

  return DWARF_SECTIONS.flatMap((name, index): Contribution[] => {
    const section = sections[name];
    if (!section.isRebuilt) section.planAddresses();
    const copied = name === "abbrev" ? abbreviations : section.input.reader.contents;
    const bytes = section.isRebuilt ? sharedCopy(section.writer.bytes, arena) : copied;
    if (bytes.length === 0) return [];
    const offsetFields = DWARF_SECTIONS.flatMap((target, i) => {
      const fields = section.offsetFields[target];
      return fields.length === 0 ? [] : [{ part: firstPart + i, fields: arena.int32s(fields) }];
    });
    const relocations = descending(section.patches.relocations.view(), arena);
    const fixups = arena.int32s(section.patches.fixups.view());
    return [{ ...dwarfContribution(name, firstPart + index, bytes), relocations, fixups, offsetFields }];
  });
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
    if (rearranged) restateUnitRange(unit, dwarf, unit.version < 5 ? lists.ranges : lists.rnglists, abbreviations);
    new UnitPlanner(unit, dwarf, lists).plan();
  }
  for (const planner of Object.values(lists)) planner.finish();
  return abbreviations;
}

/**
 * The unit to put first. Linkers read only that one, for a source path, and ld64 leaves the whole object out of the
 * debug map if it cannot use it: a path with no slash is enough. So no member's unit is trusted with that.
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

function descending(relocations: Int32Array, arena: SharedArena): Int32Array {
  const reversed = arena.zeroedInt32s(relocations.length);
  for (let from = 0, to = reversed.length - RELOCATION.STRIDE; to >= 0; to -= RELOCATION.STRIDE) {
    for (let i = 0; i < RELOCATION.STRIDE; i++) reversed[to + i] = relocations[from++];
  }
  return reversed;
}
