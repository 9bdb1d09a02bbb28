// The stages that one slice goes through: order, then resolve and link, or just a copy.
import pLimit from "p-limit";
import { indexMembers, loadMembers } from "../../extract/extract.js";
import type { MemberReader } from "../../extract/read-slices.js";
import { withLtoSymbols } from "../../extract/slim-lto.js";
import { describeTwins } from "../../extract/twins.js";
import { readRange } from "../../io/file-range.js";
import { combineDiagnostics } from "../../messages/combine-diagnostics.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { IndexedMember, InputSlices, LoadedMember, Member, Slice } from "../../model/member.js";
import { keepersOf } from "../../model/resolution.js";
import { arrange } from "../../order/arrange.js";
import { orderMembers } from "../../order/positions.js";
import type { OutputSlice } from "../../pack/pack.js";
import { copyMembers } from "../../pack/repack.js";
import { reportSlice, type SliceReport } from "../../report/merge-report.js";
import { resolveSymbols } from "../../resolve/resolve.js";
import { allInOrder } from "../../workers/in-order.js";
import { chooseLinker } from "./choose-linker.js";
import { explainPrelink, explainRepack } from "./explain-slice.js";
import { type MergeJob, resolveInput, type SliceJob } from "./merge-job.js";
import { withNativeCode } from "./native-code.js";

const PRELINKED_NAME = "merged.o";
/** While one slice is in a serial step, another keeps the workers busy. More would only hold more memory. */
const SLICES_IN_FLIGHT = 2;

export interface MergedSlice extends OutputSlice {
  readonly report: SliceReport;
  /** The members that define a kept symbol. In a repack, that is all of them. */
  readonly keepers: readonly Member[];
  readonly diagnostics: readonly Diagnostic[];
}

/** A mode: how much of each member it reads, and what it makes of a slice. */
export interface SliceMerger<T extends Member> {
  readonly read: MemberReader<T>;
  readonly merge: (slice: Slice<T>, job: SliceJob) => Promise<MergedSlice>;
}

export const REPACK: SliceMerger<IndexedMember> = {
  read: async (entries, pool) => (await indexMembers(entries, pool)).map(withLtoSymbols),
  merge: repack,
};
export const LOADED: SliceMerger<LoadedMember> = { read: loadMembers, merge: prelink };

export async function mergeSlices<T extends Member>(
  { slices: given, libraries, excluded }: InputSlices<T>,
  merger: SliceMerger<T>,
  job: MergeJob,
): Promise<{ slices: MergedSlice[]; diagnostics: Diagnostic[] }> {
  const limit = pLimit(SLICES_IN_FLIGHT);
  const slices = await allInOrder(
    given.map((slice) => limit(() => merger.merge(slice, { ...job, libraries, excluded }))),
  );
  return { slices, diagnostics: combineDiagnostics(slices.map(({ diagnostics }) => diagnostics)) };
}

async function repack(slice: Slice<IndexedMember>, job: SliceJob): Promise<MergedSlice> {
  const { target } = slice;
  job.progress.enter("order");
  const { ordered, diagnostics } = job.order
    ? orderMembers(slice.members, job.order, compareOnDisk)
    : { ordered: slice.members, diagnostics: [] };
  const { members, ...copying } = copyMembers(ordered);
  const map = await explainRepack(target, ordered, job);

  const globalCount = members.reduce((count, { symbols }) => count + symbols.count, 0);
  const report = reportSlice(slice, ordered, globalCount, map);
  return {
    target,
    members,
    report,
    keepers: ordered,
    diagnostics: [...diagnostics, ...copying.diagnostics, ...describeTwins(ordered)],
  };
}

async function prelink(given: Slice<LoadedMember>, job: SliceJob): Promise<MergedSlice> {
  const { settings, libraries, layout, pool, progress } = job;
  const { slice, ...compiling } = await withNativeCode(given, job);
  const { target } = slice;
  const link = await chooseLinker(slice, job);
  progress.enter("order");
  const arrangement = arrange(slice.members, job.order, settings);
  progress.enter("resolve");
  const resolved = resolveSymbols(resolveInput(arrangement, target, job));
  progress.enter("link");
  const { resolution } = resolved;
  const { subsections, stripDebug, deadStrip, stripNames, explain } = settings;
  const options = { subsections, stripDebug, deadStrip, stripNames, explain };
  const libraryNames = libraries.map(({ name }) => name);
  const linked = await link({ target, resolution, libraryNames, layout, ...options }, pool);
  const map = explainPrelink(target, arrangement, resolved, linked, job);

  const { contents, symbols } = linked;
  const merged = resolution.objects.map(({ member }) => member);
  return {
    target,
    members: [{ name: PRELINKED_NAME, contents, symbols }],
    report: reportSlice(slice, merged, symbols.count, map),
    keepers: keepersOf(resolution),
    diagnostics: [compiling, arrangement, resolved, linked].flatMap((stage) => stage.diagnostics),
  };
}

function compareOnDisk(a: Member, b: Member): number {
  return Buffer.compare(readRange(a.range), readRange(b.range));
}
