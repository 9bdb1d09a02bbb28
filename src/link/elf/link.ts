import { layoutsFor } from "../../formats/elf/layouts.js";
import { readTarget } from "../../formats/elf/read.js";
import { type OutputFile, writeAt } from "../../io/output-file.js";
import { batchesOf } from "../../workers/batches.js";
import type { WorkerPool } from "../../workers/pool.js";
import { sharedBytes } from "../../workers/shared-memory.js";
import type { LinkedObject, LinkJob } from "../linker.js";
import { planRequests } from "../object-input.js";
import { requireThreadLocalsAgree } from "../symbol-conflicts.js";
import { mergeAddressSignificance } from "./address-significance.js";
import { planFile } from "./file-plan.js";
import { mergeAbiMarks } from "./header-flags.js";
import { layOut } from "./layout.js";
import { memberNotes, noteHiddenIfuncs } from "./member-notes.js";
import { buildGlobals } from "./output-globals.js";
import { PLAN_ELF } from "./plan-object.js";
import { orderSections } from "./section-order.js";
import { mergeMarks } from "./whole-object-sections.js";
import { WRITE_ELF } from "./write-object.js";

export async function linkElf(job: LinkJob, pool: WorkerPool): Promise<LinkedObject> {
  const { resolution, libraryNames } = job;
  const members = resolution.objects.map(({ member }) => member);
  const target = readTarget(members[0].bytes, members[0].place);
  const hasLayout = (job.layout.symbols ?? job.layout.sections) !== undefined;
  const requests = planRequests(job).map((request) => ({ ...request, hasLayout }));
  const plans = (await pool.map(PLAN_ELF, requests)).flat();
  requireThreadLocalsAgree(plans, resolution);

  const marks = plans.map((plan) => plan.marks);
  const abi = mergeAbiMarks(marks, target.machine);
  const whole = mergeMarks(marks, target, libraryNames);
  const order = hasLayout ? orderSections(plans, job) : undefined;
  const layout = layOut(plans, order?.sectionIndexes);
  const globals = buildGlobals(plans, layout, resolution, target);
  const made = [...globals.commonSections, ...whole.sections, ...mergeAddressSignificance(plans, layout, globals)];
  const { size, parts, facts } = planFile(target, abi, layout, globals, made);

  const writeTo = async (file: OutputFile): Promise<void> => {
    const planned = members.map(({ place, bytes }, i) => ({
      place,
      bytes,
      plan: plans[i],
      placement: layout.placements[i],
    }));
    const headerSize = layoutsFor(target.wordSize).shdr.size;
    const mixedHeaders = order && sharedBytes(plans.reduce((count, plan) => count + plan.sectionCount, 0) * headerSize);
    const shared = { ...facts, joined: layout.joined, indexByName: globals.indexByName, file, mixedHeaders };
    await pool.map(
      WRITE_ELF,
      batchesOf(planned, ({ bytes }) => bytes.length).map((objects) => ({ ...shared, objects })),
    );
    if (mixedHeaders) writeAt(file, facts.offsets.headers + headerSize, mixedHeaders);
    for (const [offset, bytes] of parts) writeAt(file, offset, bytes);
  };
  return {
    contents: [{ size, writeTo }],
    symbols: globals.defined,
    diagnostics: [
      ...whole.diagnostics,
      ...memberNotes(marks),
      ...noteHiddenIfuncs(plans, target.machine),
      ...globals.diagnostics,
      ...(order?.diagnostics ?? []),
    ],
  };
}
