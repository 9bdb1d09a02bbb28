// The first step of dead stripping: the workers list each object's graph, and one search marks what is live.
import { openWithoutCrel } from "../../../formats/elf/crel.js";
import type { WorkerPool } from "../../../workers/pool.js";
import { scratchBytes, scratchInt32s, withScratch } from "../../../workers/scratch-memory.js";
import { SharedArena } from "../../../workers/shared-memory.js";
import type { Task } from "../../../workers/task.js";
import type { LinkJob } from "../../linker.js";
import { type AtomGraph, AtomGraphBuilder } from "../../live/atom-graph.js";
import { type Liveness, markLive } from "../../live/mark-live.js";
import { type PlanRequest, planRequests } from "../../object-input.js";
import { InputSymbols } from "../input-symbols.js";
import { dropNameSections } from "../names/name-sections.js";
import { decideFates } from "../section-fates.js";
import { findRoles } from "../section-roles.js";
import { ObjectGraph } from "./object-graph.js";

interface GraphRequest extends PlanRequest {
  readonly stripNames: boolean;
}

export const GRAPH_ELF: Task<GraphRequest, AtomGraph[]> = { name: "graphElf", run: listGraphs };

export async function findLive(job: LinkJob, pool: WorkerPool): Promise<Liveness> {
  const requests = planRequests(job).map((request) => ({ ...request, stripNames: job.stripNames }));
  return markLive((await pool.map(GRAPH_ELF, requests)).flat(), job.resolution);
}

function listGraphs({ objects, columns, stripDebug, stripNames }: GraphRequest): AtomGraph[] {
  const arena = new SharedArena();
  const builder = new AtomGraphBuilder();
  return objects.map((input) =>
    withScratch(() => {
      const object = openWithoutCrel(input.bytes, input.place);
      const symbols = new InputSymbols(object, input, columns, scratchInt32s(object.symbols.count));
      const sections = {
        fates: scratchBytes(object.sectionCount),
        groupFates: scratchBytes(object.sectionCount),
        relocationSections: scratchInt32s(object.sectionCount),
      };
      const roles = findRoles(object, stripDebug);
      if (stripNames) dropNameSections(object, symbols, columns, roles);
      decideFates(object, roles, symbols, sections);
      new ObjectGraph(object, roles, symbols, sections, builder).list(input, columns);
      return builder.finish(object.sectionCount, arena);
    }),
  );
}
