// The worker task that plans one object: it decides everything that does not depend on where the other objects go. It
// reads the object, decides which bytes stay and which move, and then rewrites whatever refers to those bytes.
import * as C from "../../formats/macho/constants.js";
import type { MachOObject } from "../../formats/macho/read.js";
import { withScratch } from "../../workers/scratch-memory.js";
import { SharedArena } from "../../workers/shared-memory.js";
import type { Task } from "../../workers/task.js";
import type { ObjectInput, PlanRequest } from "../object-input.js";
import { planDataInCode, planHints } from "./code-annotations.js";
import { readCommons } from "./commons.js";
import { AddressMap } from "./debug/address-map.js";
import { planDwarf } from "./debug/plan-dwarf.js";
import { dropDuplicates } from "./drop-duplicates.js";
import { readImageInfo } from "./image-info.js";
import { readObject } from "./input-object.js";
import { DeadAtoms, type ObjectLiveness } from "./live/dead-atoms.js";
import { moveFunctions } from "./move-functions.js";
import type { OffsetMap } from "./offset-map.js";
import type { SectionContents } from "./patches.js";
import { type Contribution, type ObjectPlan, wholeRun } from "./plan.js";
import { RelocationPlanner } from "./plan-relocations.js";
import { UnwindPlanner } from "./plan-unwind.js";
import { PlannedSymbols } from "./planned-symbols.js";
import { findReferences } from "./references.js";
import { isCopied, type SectionRule, instructionAlignment } from "./section-rules.js";
import { findWeakInChain, hasUnwindInChain } from "./subsections.js";
import { readUnwindRecords } from "./unwind-records.js";

/** The unwind sections get the flags that clang gives them. Without `S_ATTR_DEBUG`, ld64 takes the first for data. */
const COMPACT_UNWIND_FLAGS = C.S_REGULAR | C.S_ATTR_DEBUG;
const EH_FRAME_FLAGS = C.S_COALESCED | C.S_ATTR_NO_TOC | C.S_ATTR_STRIP_STATIC_SYMS | C.S_ATTR_LIVE_SUPPORT;

interface PartContents extends SectionContents {
  readonly section: number;
  readonly part: number;
}

export interface MachOPlanRequest extends PlanRequest {
  /** By object: the symbols that a symbol order lists. */
  readonly listed?: readonly (readonly number[])[];
  /** By object, with dead stripping. */
  readonly live?: readonly ObjectLiveness[];
  /** The hidden `_ZTS` names whose pointers go to the C++ runtime instead (see type-info.ts). */
  readonly runtimeTypeNames: readonly number[];
}

export const PLAN_MACHO: Task<MachOPlanRequest, ObjectPlan[]> = { name: "planMachO", run: planObjects };

function planObjects(request: MachOPlanRequest): ObjectPlan[] {
  const arena = new SharedArena();
  return request.objects.map((input, i) =>
    withScratch(() => planObject(input, request.listed?.[i] ?? [], request.live?.[i], request, arena)),
  );
}

function planObject(
  input: ObjectInput,
  listed: readonly number[],
  live: ObjectLiveness | undefined,
  { columns, stripDebug, runtimeTypeNames }: MachOPlanRequest,
  arena: SharedArena,
): ObjectPlan {
  const read = readObject(input, columns, stripDebug, arena);
  const { object, rules, symbols, dwarf } = read;
  const dead = live && new DeadAtoms(object, symbols, live);
  const references = findReferences(object, rules, dead);
  const records = readUnwindRecords(object, rules);
  const unwind = dead?.withoutTheirRecords(records) ?? records;

  const survivors = dropDuplicates(object, rules, symbols, references, unwind, dead);
  const moves = moveFunctions({ object, rules, symbols, references, unwind, dead, maps: survivors.maps }, listed);
  const { maps } = moves;
  const planned = new PlannedSymbols(object, rules, symbols, references, { ...survivors, maps });

  // Planning relocations and unwind records can add labels, and a label at a contribution's end makes it longer. So
  // both come before any size is settled.
  const relocations = new RelocationPlanner(object, rules, symbols, planned, maps, columns, runtimeTypeNames);
  const unwindPlanner = new UnwindPlanner(object, planned, maps, arena);
  const contents: PartContents[] = [];
  rules.forEach((rule, section) => {
    const add = ({ bytes, patches }: SectionContents, part = section): number =>
      contents.push({ section, part, bytes, patches });
    if (rule.role === "compact-unwind") add(unwindPlanner.planCompact(section, unwind.compact));
    else if (rule.role === "eh-frame") add(unwindPlanner.planFrames(section, unwind.fdes));
    else if (isCopied(rule)) {
      const bytes = object.sections[section].contents;
      relocations.plan(section).forEach((patches, part) => add({ bytes, patches }, part));
    }
  });
  const contributions = contents
    .map((content) => contributionOf(object, rules[content.section], content, maps[content.section], planned, arena))
    .filter(({ size, part }) => size > 0 || planned.hasSymbols[part]);
  const codeAndDataCount = contributions.length;
  // Debug info that cannot follow a cut has seen none, unless the whole object is dead.
  if (dwarf !== undefined && !(read.codeMustStay && dead?.isEverything)) {
    const code = { object, maps, planned, dead, addresses: new AddressMap(object, rules, maps) };
    contributions.push(...planDwarf(dwarf, code, moves.partCount, arena));
  }
  const hasDwarf = dead === undefined ? dwarf !== undefined : contributions.length > codeAndDataCount;

  return {
    place: object.place,
    contributions,
    symbols: arena.int32s(planned.records.view()),
    strings: object.symbols.strings,
    absoluteValues: planned.absoluteValues,
    dataInCode: arena.int32s(planDataInCode(object, rules, maps)),
    hints: arena.int32s(planHints(object, rules, symbols, maps)),
    commons: readCommons(object, symbols).filter(({ nameId }) => !dead?.hasName(nameId)),
    platforms: object.platforms,
    linkerOptions: object.linkerOptions,
    imageInfo: readImageInfo(object),
    moveOutcomes: moves.outcomes,
    deadBytes: dead?.size ?? 0,
    hasDwarf,
    hasSkeletonUnits: hasDwarf && (dwarf?.units.some(({ isSkeleton }) => isSkeleton) ?? false),
    dropsDwarf: read.dropsDwarf,
    dropsStabs: !stripDebug && symbols.hasStabs,
    weakInChain: findWeakInChain(symbols, planned),
    unwindInChain: hasUnwindInChain(unwind, rules),
    threadLocalMismatch: relocations.threadLocalMismatch,
  };
}

function contributionOf(
  object: MachOObject,
  rule: SectionRule,
  { section, part, bytes, patches }: PartContents,
  map: OffsetMap,
  planned: PlannedSymbols,
  arena: SharedArena,
): Contribution {
  const input = object.sections[section];
  const copied = isCopied(rule);
  // A label at the very end would share its address with the next object's first atom, and so name that atom. A little
  // padding gives it bytes of its own.
  const padded = rule.role === "atoms" && !rule.isCustom && planned.hasEndLabel[part];
  return {
    part,
    segment: rule.segment ?? input.segment,
    name: part === section ? input.name : "__text",
    flags: copied ? input.flags : rule.role === "eh-frame" ? EH_FRAME_FLAGS : COMPACT_UNWIND_FLAGS,
    size: copied ? map.sizeOf(part) + (padded ? instructionAlignment(object, input) : 0) : bytes.length,
    alignment: rule.alignment,
    alignmentOffset: map.alignmentOffsetOf(part),
    // Zero padding would read as the end of __eh_frame.
    packed: rule.role === "eh-frame",
    coveredBySymbols: rule.role === "atoms",
    source: bytes,
    runs: arena.int32s(copied && bytes.length > 0 ? map.runsOf(part) : wholeRun(bytes)),
    relocations: arena.int32s(patches.relocations.view()),
    fixups: arena.int32s(patches.fixups.view()),
  };
}
