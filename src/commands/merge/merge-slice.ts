// The stages that one slice goes through: order, then resolve and link, or just a copy.
import { readRange } from "../../io/file-range.js";
import { builtInLinker, chooseLinker, prelinkerOf } from "../../link/linker.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { ProgressMeter } from "../../messages/progress.js";
import type { IndexedMember, Library, LoadedMember, Member, MemberEntry, Slice } from "../../model/member.js";
import type { LinkerRules } from "../../model/resolution.js";
import type { Settings } from "../../options/merge-options.js";
import { arrange, type Arrangement } from "../../order/arrange.js";
import type { LayoutOrder } from "../../order/layout-order.js";
import type { OrderEntry } from "../../order/order-file.js";
import { orderMembers } from "../../order/positions.js";
import type { OutputMember, OutputSlice } from "../../pack/pack.js";
import { copyMembers } from "../../pack/repack.js";
import type { SliceReport } from "../../report/merge-report.js";
import type { SliceMap } from "../../report/slice-map.js";
import type { HidingPolicy } from "../../resolve/hiding-policy.js";
import { type Unlinkable, unlinkableError } from "../../resolve/left-out.js";
import { findUnlinkable, type ResolveInput, resolveSymbols } from "../../resolve/resolve.js";
import type { WorkerPool } from "../../workers/pool.js";

const PRELINKED_NAME = "merged.o";

export interface Job {
  readonly settings: Settings;
  readonly libraries: readonly Library[];
  readonly excluded: ReadonlySet<MemberEntry>;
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

export async function repack(slice: Slice<IndexedMember>, job: Job): Promise<MergedSlice> {
  const { order, progress } = job;
  progress.enter("order");
  const compareOnDisk = (a: Member, b: Member): number => Buffer.compare(readRange(a.range), readRange(b.range));
  const { ordered, diagnostics } = order
    ? orderMembers(slice.members, order, compareOnDisk)
    : { ordered: slice.members, diagnostics: [] };
  const copied = copyMembers(ordered);
  const map = await (await explaining(job))?.explainRepack(slice.target, ordered, job);
  return mergedSlice(slice, ordered, copied.members, [...diagnostics, ...copied.diagnostics], map);
}

export async function prelink(given: Slice<LoadedMember>, job: Job): Promise<MergedSlice> {
  const { settings, libraries, layout, hiding, pool, progress } = job;
  const { slice, ...compiling } = await withNativeCode(given, job);
  const { target, members } = slice;
  const builtIn = await builtInLinker(target);
  if (builtIn === undefined) throw unlinkableError({ member: members[0], why: "alone" });
  const linker = await chooseLinker(builtIn, target, settings, hiding);
  progress.enter("order");
  const ordering = arrange(members, job.order, settings);
  progress.enter("resolve");
  const resolved = resolveSymbols(resolveInput(ordering, job, linker.rules));
  const { resolution } = resolved;
  const map = (await explaining(job))?.explainPrelink(target, ordering.ordered, ordering.forced, resolved, job);
  progress.enter("link");
  const { subsections, stripDebug } = settings;
  const libraryNames = libraries.map(({ name }) => name);
  const linked = await linker.link({ target, resolution, libraryNames, layout, subsections, stripDebug }, pool);

  const merged = resolution.objects.map(({ member }) => member);
  const diagnostics = [compiling, ordering, resolved, linked].flatMap((stage) => stage.diagnostics);
  return mergedSlice(
    slice,
    merged,
    [{ name: PRELINKED_NAME, contents: linked.contents, symbols: linked.symbols }],
    diagnostics,
    map,
  );
}

async function explaining({ settings }: Job): Promise<typeof import("./explain-slice.js") | undefined> {
  return settings.explain || settings.noUndefined ? import("./explain-slice.js") : undefined;
}

function resolveInput(arrangement: Arrangement, { settings, hiding }: Job, rules: LinkerRules): ResolveInput {
  return { ...arrangement, hiding, allowMultipleDefinition: settings.allowMultipleDefinition, rules };
}

/** Has the system compile the slice's LTO members, if the user chose its linker or the job cannot do without one. */
async function withNativeCode(
  slice: Slice<LoadedMember>,
  job: Job,
): Promise<{ slice: Slice<LoadedMember>; diagnostics: Diagnostic[] }> {
  const { target, members } = slice;
  const first = members.find(({ summary }) => summary.opaqueCode);
  if (first === undefined) return { slice, diagnostics: [] };
  const prelinker = prelinkerOf(job.settings);
  const rules = (await builtInLinker(target))?.rules;
  const obstacle: Unlinkable | undefined =
    rules === undefined
      ? { member: first, why: "alone" }
      : findUnlinkable(resolveInput(arrange(members, job.order, job.settings), job, rules));
  if (obstacle === undefined && prelinker !== "system") return { slice, diagnostics: [] };
  if (obstacle !== undefined && prelinker === "builtin") throw unlinkableError(obstacle);
  return (await import("../../toolchain/prelink/lto.js")).compileLtoMembers(slice, obstacle, job.settings, job.pool);
}

function mergedSlice(
  { target, members: all }: Slice<Member>,
  merged: readonly Member[],
  members: readonly OutputMember[],
  diagnostics: readonly Diagnostic[],
  map: SliceMap | undefined,
): MergedSlice {
  const wentIn = new Set(merged);
  const report = {
    format: target.format,
    architecture: target.architecture,
    platforms: target.platforms,
    members: merged.map(({ place }) => place),
    leftOut: all.filter((member) => !wentIn.has(member)).map(({ place }) => place),
    globalCount: members.reduce((count, { symbols }) => count + symbols.count, 0),
    ...(map && { map }),
  };
  return { target, members, report, diagnostics };
}
