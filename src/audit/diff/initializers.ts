// Lists a release's initializers in running order, for an app that loads all of it.
import { listLoadMethods } from "../../initializers/load-methods.js";
import { Program } from "../../initializers/program.js";
import { readInitializers } from "../../initializers/run-order.js";
import type { LoadedMember } from "../../model/member.js";
import { isForeignCode, isLinkable } from "../../model/member-kind.js";
import { rulesFor } from "../../model/object-formats.js";
import type { HidingPolicy } from "../../resolve/hiding-policy.js";
import { resolveSymbols } from "../../resolve/resolve.js";
import type { WorkerPool } from "../../workers/pool.js";
import type { MemberPairs } from "./member-pairs.js";
import type { NamedInitializer } from "./order-changes.js";
import { memberKey, type ReleaseSlice } from "./release.js";

/** Whether the two have the same initializers in the same order, for the plain reason that those members are the same. */
export function startAlike(
  { archive: old }: ReleaseSlice,
  { archive: next }: ReleaseSlice,
  { twins }: MemberPairs,
): boolean {
  if (old === undefined || next === undefined) return false;
  const [before, after] = [old, next].map(({ members }) => members.filter(hasPartInOrder));
  return before.length === after.length && after.every((member, i) => twins.get(member) === before[i]);
}

/** A class without a `+load` may be the superclass of one that has it. Most members of a library have no part. */
function hasPartInOrder({ summary }: LoadedMember): boolean {
  return summary.hasInitializers || summary.registersWithRuntime || summary.definesTypes === true;
}

/** `hiding` hides nothing. */
export async function initializersOf(
  { archive, imageInitializers = [] }: ReleaseSlice,
  hiding: HidingPolicy,
  pool: WorkerPool,
): Promise<readonly NamedInitializer[]> {
  if (archive === undefined) return imageInitializers.map((symbol) => ({ symbol }));
  // In the other formats, and in bitcode, a member stands for its initializers.
  const foreign = archive.members
    .filter(({ summary }) => isForeignCode(summary) && summary.hasInitializers)
    .map((member) => ({ symbol: memberKey(member) }));
  const members = archive.members.filter((member) => isLinkable(member.summary) && hasPartInOrder(member));
  if (members.length === 0) return foreign;
  // A merge would sort the members. An app's link takes them as the archive has them.
  const { resolution } = resolveSymbols({
    members,
    ordered: members,
    forced: new Set(members),
    hiding,
    allowMultipleDefinition: true,
    rules: rulesFor(archive.target),
  });
  const functions = (await readInitializers(new Program(resolution, pool), false)).map(
    ({ name, source, position }) => ({
      symbol: name,
      origin: source ?? memberKey(resolution.objects[position].member),
    }),
  );
  return [...listLoadMethods(resolution), ...functions, ...foreign];
}
