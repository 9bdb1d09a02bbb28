// Reads one input's static slices by themselves, since the libraries of an audit need not agree on their slices as the
// inputs of one merge must.
import { loadMembers } from "../extract/extract.js";
import { readSlices, type SliceRequest } from "../extract/read-slices.js";
import { ArweldError } from "../messages/errors.js";
import type { InputSlices, LoadedMember } from "../model/member.js";
import type { WorkerPool } from "../workers/pool.js";

/** `path` is the input as the user named it, and `request` has the files that stand for it. */
export async function readAlone(
  path: string,
  request: SliceRequest,
  pool: WorkerPool,
): Promise<InputSlices<LoadedMember>> {
  try {
    return await readSlices(request, loadMembers, pool);
  } catch (error) {
    // The reader would say that no input has the slice, having seen only this one.
    if (!(error instanceof ArweldError && error.code === "missing-architecture" && error.place === "--arch"))
      throw error;
    throw new ArweldError(error.code, {
      place: path,
      reason: `it lacks a slice that --arch asks for (${request.architectures?.join(", ")})`,
      remedy: "Choose among the slices that every input has, which arweld inspect lists.",
    });
  }
}
