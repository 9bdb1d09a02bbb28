import { loadMembers } from "../extract/extract.js";
import { readSlices, type SliceRequest } from "../extract/read-slices.js";
import type { LoadedMember, Slice } from "../model/member.js";
import { INPUT_OPTIONS } from "../options/input-options.js";
import { withPool } from "./with-pool.js";

/** For a command that has no further work for the pool. */
export function loadSlices(
  request: SliceRequest & { readonly signal?: AbortSignal },
): Promise<readonly Slice<LoadedMember>[]> {
  const settings = { jobs: INPUT_OPTIONS.jobs.default, signal: request.signal };
  return withPool(settings, undefined, async (pool) => (await readSlices(request, loadMembers, pool)).slices);
}
