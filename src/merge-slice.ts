// The stages that one slice goes through: order, then resolve and link, or just a copy.
import type { Diagnostic } from "./diagnostics.js";
import type { IndexedMember, Library, LoadedMember, Member, Slice } from "./extract/member.js";
import { readRange } from "./file-range.js";
import { builtInLinker } from "./link/link.js";
import type { Settings } from "./options.js";
import type { LayoutOrder } from "./order/layout-order.js";
import { matchGlobs } from "./order/member-globs.js";
import type { OrderEntry } from "./order/order-file.js";
import { orderMembers } from "./order/positions.js";
import type { OutputMember, OutputSlice } from "./pack/pack.js";
import { copyMembers } from "./pack/repack.js";
import type { ProgressMeter } from "./progress.js";
import type { SliceReport } from "./report/merge-report.js";
import type { HidingPolicy } from "./resolve/hiding-policy.js";
import { compareContents } from "./resolve/identical-members.js";
import { resolveSymbols } from "./resolve/resolve.js";
import type { WorkerPool } from "./workers/pool.js";

const PRELINKED_NAME = "merged.o";

export interface Job {
  readonly settings: Settings;
  readonly libraries: readonly Library[];
  readonly order: readonly OrderEntry[] | undefined;
  readonly layout: LayoutOrder;
  readonly hiding: HidingPolicy;
  readonly pool: WorkerPool;
  readonly progress: ProgressMeter;
}

export interface MergedSlice extends OutputSlice {
  readonly report: SliceReport;
  readonly diagnostics: readonly Diagnostic[];
}

export function repack(slice: Slice<IndexedMember>, { order, progress }: Job): MergedSlice {
  progress.enter("order");
  const compareOnDisk = (a: Member, b: Member): number => Buffer.compare(readRange(a.range), readRange(b.range));
  const { ordered, diagnostics } = order
    ? orderMembers(slice.members, order, compareOnDisk)
    : { ordered: slice.members, diagnostics: [] };
  const copied = copyMembers(ordered);
  return mergedSlice(slice, ordered, copied.members, [...diagnostics, ...copied.diagnostics]);
}

export async function prelink(
  slice: Slice<LoadedMember>,
  { settings, libraries, order, layout, hiding, pool, progress }: Job,
): Promise<MergedSlice> {
  const { members, target } = slice;
  const linker = await builtInLinker(slice);
  progress.enter("order");
  const { ordered, listed, ...ordering } = orderMembers(members, order ?? [], compareContents);
  const forced = matchGlobs(members, "--force-load", settings.forceLoad);
  progress.enter("resolve");
  const { resolution, ...resolving } = resolveSymbols({
    members,
    ordered,
    forced: new Set(settings.allLoad ? members : [...listed, ...forced.matched]),
    hiding,
    allowMultipleDefinition: settings.allowMultipleDefinition,
    rules: linker.rules,
  });
  progress.enter("link");
  const { subsections, stripDebug } = settings;
  const libraryNames = libraries.map(({ name }) => name);
  const linked = await linker.link({ target, resolution, libraryNames, layout, subsections, stripDebug }, pool);

  const merged = resolution.objects.map(({ member }) => member);
  const diagnostics = [ordering, forced, resolving, linked].flatMap((stage) => stage.diagnostics);
  return mergedSlice(
    slice,
    merged,
    [{ name: PRELINKED_NAME, contents: linked.contents, symbols: linked.symbols }],
    diagnostics,
  );
}

function mergedSlice(
  { target, members: all }: Slice<Member>,
  merged: readonly Member[],
  members: readonly OutputMember[],
  diagnostics: readonly Diagnostic[],
): MergedSlice {
  const wentIn = new Set(merged);
  const report = {
    format: target.format,
    architecture: target.architecture,
    platforms: target.platforms,
    members: merged.map(({ place }) => place),
    leftOut: all.filter((member) => !wentIn.has(member)).map(({ place }) => place),
    globalCount: members.reduce((count, { symbols }) => count + symbols.count, 0),
  };
  return { target, members, report, diagnostics };
}
