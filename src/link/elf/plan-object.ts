// The task that decides everything about one object that does not depend on where the others go.
import { EM_AMDGPU, EM_BPF, EM_MIPS } from "../../formats/elf/constants.js";
import { ElfObject } from "../../formats/elf/read.js";
import { unsupported } from "../../messages/errors.js";
import { withScratch } from "../../workers/scratch-memory.js";
import { SharedArena } from "../../workers/shared-memory.js";
import type { Task } from "../../workers/task.js";
import type { ObjectInput, PlanRequest } from "../object-input.js";
import { InputSymbols } from "./input-symbols.js";
import type { ObjectPlan } from "./plan.js";
import { planSections } from "./plan-sections.js";
import { planSymbols } from "./plan-symbols.js";
import { readAddressSignificant, readMarks } from "./read-marks.js";
import { dropUnusedDefaults, findNamedSymbols } from "./references.js";
import { decideFates, preventReordering } from "./section-fates.js";
import { findRoles } from "./section-roles.js";

const REFUSED_MACHINES = new Map([
  [EM_MIPS, "MIPS objects, whose GOT relocations change their meaning when a symbol becomes local"],
  [EM_BPF, "BPF objects, whose type information (.BTF) would have to be rebuilt"],
  [EM_AMDGPU, "AMD GPU objects, whose notes describe one object's kernels"],
]);

export interface ElfPlanRequest extends PlanRequest {
  /** Whether there is a symbol or section order. */
  readonly hasLayout: boolean;
}

export const PLAN_ELF: Task<ElfPlanRequest, ObjectPlan[]> = { name: "planElf", run: planObjects };

function planObjects(request: ElfPlanRequest): ObjectPlan[] {
  const arena = new SharedArena();
  return request.objects.map((input) => withScratch(() => planObject(input, request, arena)));
}

function planObject(
  input: ObjectInput,
  { columns, stripDebug, hasLayout }: ElfPlanRequest,
  arena: SharedArena,
): ObjectPlan {
  const object = new ElfObject(input.bytes, input.place);
  const refusal = REFUSED_MACHINES.get(object.target.machine);
  if (refusal !== undefined) throw unsupported(object.place, refusal);
  const symbols = new InputSymbols(object, input, columns, arena.zeroedInt32s(object.symbols.count));
  const fates = {
    fates: arena.bytes(object.sectionCount),
    grouped: arena.bytes(object.sectionCount),
    relocationSections: arena.zeroedInt32s(object.sectionCount),
  };
  const roles = findRoles(object, stripDebug);
  decideFates(object, roles, symbols, fates);
  if (hasLayout) preventReordering(object, roles, fates);
  const significant = readAddressSignificant(object, roles);
  const named = findNamedSymbols(object, fates, significant ?? []);
  dropUnusedDefaults(object, named, fates);
  const sections = planSections(object, roles, fates, arena);

  return {
    ...sections,
    ...planSymbols(object, sections, symbols, named, columns, arena),
    threadLocalMismatch: symbols.threadLocalMismatch,
    addressSignificant: significant && arena.int32s(significant),
    marks: readMarks(object, roles),
  };
}
