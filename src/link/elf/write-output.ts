// Writes the planned file: the workers write the objects, and this thread adds the parts that belong to none of them.
import { layoutsFor } from "../../formats/elf/layouts.js";
import type { ElfTarget } from "../../formats/elf/machine.js";
import { type OutputFile, writeAt } from "../../io/output-file.js";
import type { LoadedMember } from "../../model/member.js";
import { batchesOf } from "../../workers/batches.js";
import type { WorkerPool } from "../../workers/pool.js";
import { sharedBytes } from "../../workers/shared-memory.js";
import type { FilePlan } from "./file-plan.js";
import type { Layout } from "./layout.js";
import type { OutputGlobals } from "./output-globals.js";
import type { ObjectPlan } from "./plan.js";
import { WRITE_ELF } from "./write-object.js";

export interface PlannedOutput {
  readonly target: ElfTarget;
  /** These two are by position. */
  readonly members: readonly LoadedMember[];
  readonly plans: readonly ObjectPlan[];
  readonly hasOrder: boolean;
  readonly layout: Layout;
  readonly globals: OutputGlobals;
  readonly filePlan: FilePlan;
}

export async function writeOutput(output: PlannedOutput, file: OutputFile, pool: WorkerPool): Promise<void> {
  const { target, members, plans, hasOrder, layout, globals } = output;
  const { context, parts } = output.filePlan;
  const planned = members.map(({ place, bytes }, i) => ({
    place,
    bytes,
    plan: plans[i],
    placement: layout.placements[i],
  }));

  // An order file scatters each object's section headers over the table. They are collected in shared memory, since
  // writing them to the file one by one would take a system call each.
  const headerSize = layoutsFor(target.wordSize).shdr.size;
  const sectionCount = plans.reduce((count, plan) => count + plan.sectionCount, 0);
  const reorderedHeaders = hasOrder ? sharedBytes(sectionCount * headerSize) : undefined;

  const shared = { ...context, joined: layout.joined, indexByName: globals.indexByName, file, reorderedHeaders };
  const requests = batchesOf(planned, ({ bytes }) => bytes.length).map((objects) => ({ ...shared, objects }));
  await pool.map(WRITE_ELF, requests);
  if (reorderedHeaders) writeAt(file, context.offsets.headers + headerSize, reorderedHeaders);
  for (const [offset, bytes] of parts) writeAt(file, offset, bytes);
}
