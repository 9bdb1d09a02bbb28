// The worker task that plans one object: it decides everything that does not depend on where the other objects go. It
// reads the object, decides which bytes stay and which move, and then rewrites whatever refers to those bytes.
import * as C from "../../formats/macho/constants.js";
import { architectureName } from "../../formats/macho/cpu.js";
import { MachOObject } from "../../formats/macho/read.js";
import { relocationKinds } from "../../formats/macho/relocation-kinds.js";
import { holdsCode } from "../../formats/macho/section.js";
import { unsupported } from "../../messages/errors.js";
import { withScratch } from "../../workers/scratch-memory.js";
import { SharedArena } from "../../workers/shared-memory.js";
import type { Task } from "../../workers/task.js";
import type { ObjectInput, PlanRequest } from "../object-input.js";
import { planDataInCode, planHints } from "./code-annotations.js";
import { readCommons } from "./commons.js";
import { AddressMap } from "./debug/address-map.js";
import { hasUsableAddresses, readDwarf } from "./debug/input-dwarf.js";
import { planDwarf } from "./debug/plan-dwarf.js";
import { forbidsMovingCode } from "./debug/unit-ranges.js";
import { dropDuplicates } from "./drop-duplicates.js";
import { readImageInfo } from "./image-info.js";
import { InputSymbols } from "./input-symbols.js";
import { moveFunctions } from "./move-functions.js";
import type { OffsetMap } from "./offset-map.js";
import type { SectionContents } from "./patches.js";
import { type Contribution, type ObjectPlan, wholeRun } from "./plan.js";
import { RelocationPlanner } from "./plan-relocations.js";
import { UnwindPlanner } from "./plan-unwind.js";
import { PlannedSymbols } from "./planned-symbols.js";
import { findReferences } from "./references.js";
import { isCopied, ruleFor, type SectionRule, instructionAlignment } from "./section-rules.js";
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
  /** The hidden `_ZTS` names whose pointers go to the C++ runtime instead (see type-info.ts). */
  readonly runtimeTypeNames: readonly number[];
}

export const PLAN_MACHO: Task<MachOPlanRequest, ObjectPlan[]> = { name: "planMachO", run: planObjects };

function planObjects(request: MachOPlanRequest): ObjectPlan[] {
  const arena = new SharedArena();
  return request.objects.map((input, i) =>
    withScratch(() => planObject(input, request.listed?.[i] ?? [], request, arena)),
  );
}

function planObject(
  input: ObjectInput,
  listed: readonly number[],
  { columns, stripDebug, runtimeTypeNames }: MachOPlanRequest,
  arena: SharedArena,
): ObjectPlan {
  const object = new MachOObject(input.bytes, input.place);
  requireUnderstood(object);
  const found = stripDebug ? undefined : readDwarf(object, arena);
  const dwarf = found !== undefined && hasUsableAddresses(found) ? found : undefined;
  const codeMustStay = dwarf !== undefined && forbidsMovingCode(dwarf.units);
  const rules = object.sections.map((section) => {
    const rule = ruleFor(object, section);
    return codeMustStay && holdsCode(section.flags) ? { ...rule, canCutAtoms: false } : rule;
  });
  const symbols = new InputSymbols(object, rules, input, columns);
  const references = findReferences(object, rules);
  const unwind = readUnwindRecords(object, rules);

  const survivors = dropDuplicates(object, rules, symbols, references, unwind);
  const moves = moveFunctions({ object, rules, symbols, references, unwind, maps: survivors.maps }, listed);
  const { maps } = moves;
  const planned = new PlannedSymbols(object, rules, symbols, references, { maps, aliasOf: survivors.aliasOf });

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
  if (dwarf !== undefined) {
    const code = { object, maps, planned, addresses: new AddressMap(object, rules, maps) };
    contributions.push(...planDwarf(dwarf, code, moves.partCount, arena));
  }

  return {
    place: object.place,
    contributions,
    symbols: arena.int32s(planned.records.view()),
    strings: object.symbols.strings,
    absoluteValues: planned.absoluteValues,
    dataInCode: arena.int32s(planDataInCode(object, rules, maps)),
    hints: arena.int32s(planHints(object, rules, symbols, maps)),
    commons: readCommons(object, symbols),
    platforms: object.platforms,
    linkerOptions: object.linkerOptions,
    imageInfo: readImageInfo(object),
    moveOutcomes: moves.outcomes,
    hasDwarf: dwarf !== undefined,
    hasSkeletonUnits: dwarf?.units.some(({ isSkeleton }) => isSkeleton) ?? false,
    dropsDwarf: found !== dwarf,
    dropsStabs: !stripDebug && symbols.hasStabs,
    weakInChain: findWeakInChain(symbols, planned),
    unwindInChain: hasUnwindInChain(unwind, rules),
    threadLocalMismatch: relocations.threadLocalMismatch,
  };
}

function requireUnderstood({ place, cpu, unknownCommands, sections }: MachOObject): void {
  if (relocationKinds(cpu).length === 0) throw unsupported(place, `${architectureName(cpu)} objects`);
  if (unknownCommands.length > 0) throw unsupported(place, `load command 0x${unknownCommands[0].toString(16)}`);
  if (sections.length > C.MAX_SECT) throw unsupported(place, `an object with ${sections.length} sections`);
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
