// Lists a release's initializers in running order, for an app that loads all of it.
import { listLoadMethods } from "../../initializers/load-methods.js";
import { Program } from "../../initializers/program.js";
import { readInitializers } from "../../initializers/run-order.js";
import { isForeignCode, isLinkable } from "../../model/member-kind.js";
import { rulesFor } from "../../model/object-formats.js";
import type { HidingPolicy } from "../../resolve/hiding-policy.js";
import { resolveSymbols } from "../../resolve/resolve.js";
import type { WorkerPool } from "../../workers/pool.js";
import type { NamedInitializer } from "./order-changes.js";
import { memberKey, type ReleaseSlice } from "./release.js";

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
  // The other members have no part in the order, and are most of a library.
  const members = archive.members.filter(
    ({ summary }) =>
      isLinkable(summary) && (summary.hasInitializers || summary.registersWithRuntime || summary.definesTypes),
  );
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
