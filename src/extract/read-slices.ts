// From input paths to slices. Every command that takes libraries starts here, so that all take the same inputs.
import type { InputSlices, Library, Member, MemberEntry } from "../model/member.js";
import { matchGlobs } from "../patterns/member-globs.js";
import type { WorkerPool } from "../workers/pool.js";
import { groupByPlatform, listedPlatforms, refuseSeveralPlatforms } from "./platform-groups.js";
import { scanLibraries } from "./scan.js";
import { SliceChoice } from "./slice-choice.js";
import { groupIntoSlices } from "./slices.js";
import { findSources } from "./sources.js";

export interface SliceRequest {
  /** Archives, universal files, objects, static frameworks and xcframeworks. */
  readonly inputs: readonly string[];
  readonly architectures?: readonly string[];
  readonly exclude?: readonly string[];
  /** The slices are to share one file, so inputs for different platforms are refused. */
  readonly onePlatform?: boolean;
}

/** `loadMembers` or `indexMembers`. */
export type MemberReader<T extends Member> = (entries: readonly MemberEntry[], pool: WorkerPool) => Promise<T[]>;

export async function readSlices<T extends Member>(
  { inputs, architectures = [], exclude = [], onePlatform = false }: SliceRequest,
  read: MemberReader<T>,
  pool: WorkerPool,
): Promise<InputSlices<T>> {
  const choice = new SliceChoice(architectures);
  const libraries: Library[] = [];
  let size = 0;
  for (const library of scanLibraries(await findSources(inputs, choice), choice)) {
    libraries.push(library);
    // Where all of it will be read, workers can start up during the scan of the remaining headers.
    if (exclude.length === 0) pool.prepareFor((size += totalSize(library.entries)));
  }
  if (onePlatform) refuseSeveralPlatforms(listedPlatforms(libraries, choice));
  const found = libraries.flatMap(({ entries }) => entries);
  const { matched: excluded, ...excluding } = matchGlobs(found, "--exclude", exclude);
  const wanted = found.filter((entry) => !excluded.has(entry));
  pool.prepareFor(totalSize(wanted));
  const members = await read(wanted, pool);

  if (onePlatform && choice.platforms.length === 0 && libraries.every(({ listing }) => listing === undefined)) {
    return { libraries, slices: groupIntoSlices(libraries, members, architectures), excluded, ...excluding };
  }
  const { slices, diagnostics } = groupByPlatform(libraries, members, choice);
  if (onePlatform) refuseSeveralPlatforms(slices.flatMap(({ target }) => target.platforms));
  return { libraries, slices, excluded, diagnostics: [...excluding.diagnostics, ...diagnostics] };
}

function totalSize(entries: readonly MemberEntry[]): number {
  return entries.reduce((size, { range }) => size + range.size, 0);
}
