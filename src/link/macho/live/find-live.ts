// Dead stripping's pass over all objects, which comes before planning: workers list the atoms, and one search marks them.
import type { WorkerPool } from "../../../workers/pool.js";
import type { LinkJob } from "../../linker.js";
import { type Liveness, markLive } from "../../live/mark-live.js";
import { planRequests } from "../../object-input.js";
import type { ObjectLiveness } from "./dead-atoms.js";
import { LIST_MACHO_ATOMS } from "./list-atoms.js";

export interface MachOLiveness extends Liveness {
  /** By position: what planning needs. */
  readonly objects: readonly ObjectLiveness[];
}

export async function findLive(job: LinkJob, pool: WorkerPool): Promise<MachOLiveness> {
  const listed = (await pool.map(LIST_MACHO_ATOMS, planRequests(job))).flat();
  const { atoms, names } = markLive(
    listed.map(({ graph }) => graph),
    job.resolution,
  );
  return { atoms, names, objects: listed.map(({ bounds }, position) => ({ bounds, atoms: atoms[position], names })) };
}
