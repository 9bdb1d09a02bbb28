import pLimit from "p-limit";
import { throwIfAborted } from "./abort.js";
import type { Diagnostic } from "./diagnostics.js";
import { indexMembers, loadMembers } from "./extract/extract.js";
import type { IndexedMember, Library, LoadedMember, Member, MemberEntry, Slice } from "./extract/member.js";
import { scanLibraries } from "./extract/scan.js";
import { groupIntoSlices } from "./extract/slices.js";
import { readRange } from "./file-range.js";
import { builtInLinker } from "./link/link.js";
import { type MergeOptions, type Settings, settle } from "./options.js";
import { matchGlobs } from "./order/member-globs.js";
import { type OrderEntry, readOrderFile } from "./order/order-file.js";
import { orderMembers } from "./order/positions.js";
import { type OutputMember, type OutputSlice, packLibrary } from "./pack/pack.js";
import { copyMembers } from "./pack/repack.js";
import { writeAtomically } from "./pack/write-file.js";
import { combineDiagnostics, type MergeReport, requireNoWarnings, type SliceReport } from "./report/merge-report.js";
import { compareContents } from "./resolve/identical-members.js";
import { resolveSymbols } from "./resolve/resolve.js";
import { allInOrder } from "./workers/in-order.js";
import { WorkerPool } from "./workers/pool.js";

/** While one slice is in a serial step, another keeps the workers busy. More would only hold more memory. */
const SLICES_IN_FLIGHT = 2;
const PRELINKED_NAME = "merged.o";

interface Job {
  readonly settings: Settings;
  readonly libraries: readonly Library[];
  readonly order: readonly OrderEntry[] | undefined;
  readonly pool: WorkerPool;
}

interface MergedSlice extends OutputSlice {
  readonly report: SliceReport;
  readonly diagnostics: readonly Diagnostic[];
}

/** Merges static libraries into one. Prints nothing; if it throws, the old output is untouched. */
export async function merge(options: MergeOptions): Promise<MergeReport> {
  const settings = settle(options);
  throwIfAborted(settings.signal);
  const order = settings.orderFile === undefined ? undefined : await readOrderFile(settings.orderFile);
  const libraries = scanLibraries(settings.inputs, settings.architectures);
  const found = libraries.flatMap(({ entries }) => entries);
  const excluded = matchGlobs(found, "--exclude", settings.exclude);
  const entries = found.filter((entry) => !excluded.matched.has(entry));

  const pool = new WorkerPool(settings.jobs, settings.signal);
  try {
    const slices = await mergeSlices(entries, { settings, libraries, order, pool });
    const diagnostics = [...excluded.diagnostics, ...combineDiagnostics(slices.map((slice) => slice.diagnostics))];
    if (settings.fatalWarnings) requireNoWarnings(diagnostics);
    await writeAtomically(settings.output, packLibrary(slices), settings.signal);
    const mode = settings.prelink ? "prelink" : "repack";
    return { output: settings.output, mode, slices: slices.map(({ report }) => report), diagnostics };
  } finally {
    await pool.close();
  }
}

async function mergeSlices(entries: readonly MemberEntry[], job: Job): Promise<MergedSlice[]> {
  const { settings, libraries, pool } = job;
  if (!settings.prelink) {
    const slices = groupIntoSlices(libraries, await indexMembers(entries, pool), settings.architectures);
    return slices.map((slice) => repack(slice, job));
  }
  const slices = groupIntoSlices(libraries, await loadMembers(entries, pool), settings.architectures);
  const limit = pLimit(SLICES_IN_FLIGHT);
  return allInOrder(slices.map((slice) => limit(() => prelink(slice, job))));
}

function repack(slice: Slice<IndexedMember>, { order }: Job): MergedSlice {
  const compareOnDisk = (a: Member, b: Member): number => Buffer.compare(readRange(a.range), readRange(b.range));
  const { ordered, diagnostics } = order
    ? orderMembers(slice.members, order, compareOnDisk)
    : { ordered: slice.members, diagnostics: [] };
  const copied = copyMembers(ordered);
  return mergedSlice(slice, ordered, copied.members, [...diagnostics, ...copied.diagnostics]);
}

async function prelink(slice: Slice<LoadedMember>, { settings, libraries, order, pool }: Job): Promise<MergedSlice> {
  const { members, target } = slice;
  const linker = await builtInLinker(slice);
  const { ordered, listed, ...ordering } = orderMembers(members, order ?? [], compareContents);
  const forced = matchGlobs(members, "--force-load", settings.forceLoad);
  const { resolution, ...resolving } = resolveSymbols({
    members,
    ordered,
    forced: new Set(settings.allLoad ? members : [...listed, ...forced.matched]),
    hiding: settings.hiding,
    allowMultipleDefinition: settings.allowMultipleDefinition,
    rules: linker.rules,
  });
  const libraryNames = libraries.map(({ name }) => name);
  const linked = await linker.link({ target, resolution, libraryNames, subsections: settings.subsections }, pool);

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
