// The stages that one slice goes through: order, then a copy, or else resolve and then link or rename.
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
import type { RenamedSymbol } from "../../model/stripping.js";
import { arrange, type Arrangement } from "../../order/arrange.js";
import { describeLooseOrder, describeLooseRoots } from "../../order/loose-order.js";
import { orderMembers } from "../../order/positions.js";
import type { OutputMember, OutputSlice } from "../../pack/pack.js";
import { copyMembers } from "../../pack/repack.js";
import { reportSlice, type SliceReport } from "../../report/merge-report.js";
import { type Resolved, resolveSymbols } from "../../resolve/resolve.js";
import { allInOrder } from "../../workers/in-order.js";
import { chooseLinker } from "./choose-linker.js";
import { explainRepack, explainSelection } from "./explain-slice.js";
import { type MergeJob, renamedNames, resolveInput, type SliceJob } from "./merge-job.js";
import { withNativeCode } from "./native-code.js";
import type { Outcome, RenameResult } from "./rename-stage.js";

const PRELINKED_NAME = "merged.o";
/** While one slice is in a serial step, another keeps the workers busy. More would only hold more memory. */
const SLICES_IN_FLIGHT = 2;

export interface MergedSlice extends OutputSlice {
  readonly report: SliceReport;
  /** The members that define a kept symbol. In a repack, that is all of them. */
  readonly keepers: readonly Member[];
  /** Lists the global symbols that got a prefix, or only those with these `SymbolFlag`s. */
  readonly prefixed?: (withFlags?: number) => RenamedSymbol[];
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
export const LOADED: SliceMerger<LoadedMember> = { read: loadMembers, merge: mergeLoaded };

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

  const report = reportSlice(slice, ordered, countGlobals(members), map);
  return {
    target,
    members,
    report,
    keepers: ordered,
    diagnostics: [
      ...diagnostics,
      ...copying.diagnostics,
      ...describeTwins(ordered),
      ...describeLooseOrder(target, ordered, job.order),
    ],
  };
}

/** For a job that was to be a prelink, the inputs' format has had the last word on the mode. */
async function mergeLoaded(given: Slice<LoadedMember>, job: SliceJob): Promise<MergedSlice> {
  const { mode } = job.settings;
  if (mode === "repack") return repack({ ...given, members: await REPACK.read(given.members, job.pool) }, job);
  const { slice, diagnostics } = await withNativeCode(given, job);
  const merged = await (mode === "prelink" ? prelink(slice, job) : rename(slice, job));
  return { ...merged, diagnostics: [...diagnostics, ...merged.diagnostics] };
}

async function prelink(slice: Slice<LoadedMember>, job: SliceJob): Promise<MergedSlice> {
  const { settings, libraries, layout, pool, progress } = job;
  const { target } = slice;
  const link = await chooseLinker(slice, job);
  const { arrangement, resolved } = select(slice, job);
  progress.enter("link");
  const renamed = renamedNames(job) && (await (await renameStage()).renameBeforeLink(target, resolved, job));
  const { subsections, stripDebug, deadStrip, stripNames, explain } = settings;
  const options = { subsections, stripDebug, deadStrip, stripNames, explain };
  const libraryNames = libraries.map(({ name }) => name);
  const resolution = renamed?.toLink ?? resolved.resolution;
  const linked = await link({ target, resolution, libraryNames, layout, ...options }, pool);
  const outcome = renamed?.inOldTerms(linked) ?? linked;
  const { contents, symbols } = linked;
  const members = [{ name: PRELINKED_NAME, contents, symbols }];
  return finish(slice, members, { arrangement, resolved, renamed, outcome }, job);
}

async function rename(slice: Slice<LoadedMember>, job: SliceJob): Promise<MergedSlice> {
  const { target } = slice;
  const { arrangement, resolved } = select(slice, job);
  job.progress.enter("link");
  const renamed = await (await renameStage()).renameMembers(target, resolved, job);
  const merged = resolved.resolution.objects.map(({ member }) => member);
  // Whole archives have a note of their own, which asks the same of the app.
  const ofRoots = job.settings.wholeArchives.length === 0 ? describeLooseRoots(arrangement) : [];
  const outcome = {
    renamed: renamed.symbols,
    diagnostics: [...describeLooseOrder(target, merged, job.order), ...ofRoots],
  };
  return finish(slice, renamed.members, { arrangement, resolved, renamed, outcome }, job);
}

function renameStage(): Promise<typeof import("./rename-stage.js")> {
  return import("./rename-stage.js");
}

function select(slice: Slice<LoadedMember>, job: SliceJob): Pick<Stages, "arrangement" | "resolved"> {
  job.progress.enter("order");
  const arranged = arrange(slice.members, job.order, job.settings);
  // Of two members that could supply a name, the app's linker takes the first, so they must lie as in the originals.
  const staysAsGiven = job.settings.mode === "rename" && job.order === undefined;
  const arrangement = staysAsGiven ? { ...arranged, ordered: slice.members } : arranged;
  job.progress.enter("resolve");
  return { arrangement, resolved: resolveSymbols(resolveInput(arrangement, slice.target, job)) };
}

interface Stages {
  readonly arrangement: Arrangement;
  readonly resolved: Resolved;
  readonly renamed: RenameResult | undefined;
  readonly outcome: Outcome;
}

function finish(
  slice: Slice<LoadedMember>,
  members: readonly OutputMember[],
  { arrangement, resolved, renamed, outcome }: Stages,
  job: SliceJob,
): MergedSlice {
  const { target } = slice;
  const resolution = renamed?.resolution ?? resolved.resolution;
  const map = explainSelection(target, arrangement, { ...resolved, resolution }, outcome, job);
  const merged = resolution.objects.map(({ member }) => member);
  const report = reportSlice(slice, merged, countGlobals(members), map);
  const renames = renamedNames(job);
  return {
    target,
    members,
    report: renames && renamed ? { ...report, renaming: renamed.renaming } : report,
    keepers: renames === "all" ? merged : keepersOf(resolution),
    prefixed: renamed?.prefixed,
    diagnostics: [arrangement, resolved, renamed, outcome].flatMap((stage) => stage?.diagnostics ?? []),
  };
}

function countGlobals(members: readonly OutputMember[]): number {
  return members.reduce((count, { symbols }) => count + symbols.count, 0);
}

function compareOnDisk(a: Member, b: Member): number {
  return Buffer.compare(readRange(a.range), readRange(b.range));
}
