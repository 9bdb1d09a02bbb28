import type { Diagnostic } from "../../messages/diagnostics.js";
import type { LoadedMember, Slice } from "../../model/member.js";
import { isForeignCode } from "../../model/member-kind.js";
import { prelinkerOf } from "../../options/prelinker.js";
import { arrange } from "../../order/arrange.js";
import { unlinkableError } from "../../resolve/left-out.js";
import { findUnlinkable } from "../../resolve/resolve.js";
import { type MergeJob, resolveInput } from "./merge-job.js";

/** Has the system compile the slice's LTO members, if the user chose its linker or the job cannot do without one. */
export async function withNativeCode(
  slice: Slice<LoadedMember>,
  job: MergeJob,
): Promise<{ slice: Slice<LoadedMember>; diagnostics: Diagnostic[] }> {
  const { target, members } = slice;
  const { settings, order, pool } = job;
  if (!members.some(({ summary }) => isForeignCode(summary))) return { slice, diagnostics: [] };
  const prelinker = prelinkerOf(settings);
  const obstacle = findUnlinkable(resolveInput(arrange(members, order, settings), target, job));
  if (obstacle === undefined && prelinker !== "system") return { slice, diagnostics: [] };
  if (obstacle !== undefined && prelinker === "builtin") throw unlinkableError(obstacle);
  return (await import("../../toolchain/prelink/lto.js")).compileLtoMembers(slice, obstacle, settings, pool);
}
