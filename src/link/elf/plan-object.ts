// The task that decides everything about one object that does not depend on where the others go.
import { EM_AMDGPU, EM_BPF, EM_MIPS } from "../../formats/elf/constants.js";
import { openWithoutCrel } from "../../formats/elf/crel.js";
import { unsupported } from "../../messages/errors.js";
import type { WorkerPool } from "../../workers/pool.js";
import { withScratch } from "../../workers/scratch-memory.js";
import { SharedArena } from "../../workers/shared-memory.js";
import type { Task } from "../../workers/task.js";
import type { LinkJob } from "../linker.js";
import { type PlanRequest, planRequests } from "../object-input.js";
import type { Liveness } from "../live/mark-live.js";
import { readAddressSignificant } from "./address-significance.js";
import { InputSymbols } from "./input-symbols.js";
import { LiveObject } from "./live/live-object.js";
import { dropNameSections } from "./names/name-sections.js";
import { NamePlanner } from "./names/plan-names.js";
import type { ObjectPlan } from "./plan.js";
import { planSections } from "./plan-sections.js";
import { planSymbols } from "./plan-symbols.js";
import { readObjectAttributes } from "./read-attributes.js";
import { dropUnusedDefaultSections, findReferencedSymbols } from "./references.js";
import { decideFates, preventReordering } from "./section-fates.js";
import { findRoles } from "./section-roles.js";
import { readTaggedGlobals } from "./tagged-globals.js";

const REFUSED_MACHINES = new Map([
  [EM_MIPS, "MIPS objects, whose GOT relocations change their meaning when a symbol becomes local"],
  [EM_BPF, "BPF objects, whose type information (.BTF) would have to be rebuilt"],
  [EM_AMDGPU, "AMD GPU objects, whose notes describe one object's kernels"],
]);

export interface ElfPlanRequest extends PlanRequest {
  /** Whether there is a symbol or section order. */
  readonly hasOrder: boolean;
  readonly stripNames: boolean;
  /** With dead stripping. Its atoms are those of this request's objects. */
  readonly liveness?: Liveness;
}

export const PLAN_ELF: Task<ElfPlanRequest, ObjectPlan[]> = { name: "planElf", run: planBatch };

/** Returns the plans by position. */
export async function planObjects(
  job: LinkJob,
  hasOrder: boolean,
  live: Liveness | undefined,
  pool: WorkerPool,
): Promise<ObjectPlan[]> {
  const requests = planRequests(job).map((request) => ({
    ...request,
    hasOrder,
    stripNames: job.stripNames,
    liveness: live && { names: live.names, atoms: request.objects.map(({ position }) => live.atoms[position]) },
  }));
  return (await pool.map(PLAN_ELF, requests)).flat();
}

function planBatch(request: ElfPlanRequest): ObjectPlan[] {
  const arena = new SharedArena();
  return request.objects.map((_, i) => withScratch(() => planObject(request, i, arena)));
}

function planObject(
  { objects, columns, stripDebug, stripNames, hasOrder, liveness }: ElfPlanRequest,
  index: number,
  arena: SharedArena,
): ObjectPlan {
  const input = objects[index];
  const object = openWithoutCrel(input.bytes, input.place);
  const refusal = REFUSED_MACHINES.get(object.target.machine);
  if (refusal !== undefined) throw unsupported(object.place, refusal);
  const symbols = new InputSymbols(object, input, columns, arena.zeroedInt32s(object.symbols.count));
  const fates = {
    fates: arena.bytes(object.sectionCount),
    groupFates: arena.bytes(object.sectionCount),
    relocationSections: arena.zeroedInt32s(object.sectionCount),
  };

  const roles = findRoles(object, stripDebug);
  if (stripNames) dropNameSections(object, symbols, columns, roles);
  const live = liveness && new LiveObject(object, symbols, liveness.atoms[index], liveness.names);
  decideFates(object, roles, symbols, fates, live);
  if (hasOrder) preventReordering(object, roles, fates);
  // A reference counts only if it comes from a section that stays, so this must follow the fates.
  const significant = readAddressSignificant(object, roles);
  const tagged = readTaggedGlobals(object, roles);
  const referenced = findReferencedSymbols(object, fates, tagged.concat(significant ?? []));
  dropUnusedDefaultSections(object, referenced, fates);
  const sections = planSections(object, roles, fates, arena, live);
  const plan = {
    ...sections,
    ...planSymbols(object, sections, symbols, referenced, columns, { live, stripNames }, arena),
  };

  return {
    ...plan,
    ...(stripNames && new NamePlanner(object, plan, arena).planNames(input.position, referenced, columns)),
    deadBytes: live?.deadBytes ?? 0,
    threadLocalMismatch: symbols.threadLocalMismatch,
    addressSignificant: significant && arena.int32s(significant),
    taggedGlobals: tagged.length > 0 ? arena.int32s(tagged) : undefined,
    attributes: readObjectAttributes(object, roles),
  };
}
