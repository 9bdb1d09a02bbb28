// The files that a merge writes beside its output: the map, the prefix header and the depfile.
import { absoluteIfPossible } from "../../io/paths.js";
import { isAmong, liesIn } from "../../io/same-file.js";
import { isRegularFile, type Stream, streamAt, writeToStream } from "../../io/streams.js";
import { writeAtomically } from "../../io/write-file.js";
import { usage } from "../../messages/errors.js";
import type { LibrarySource } from "../../model/member.js";
import { MERGE_OPTIONS } from "../../options/merge-options.js";
import type { Settings } from "../../options/merge-settings.js";
import { filesNamedBy } from "../../options/option-table.js";
import { dsymBeside } from "../../pack/bundle.js";
import { formatDepfile } from "../../report/depfile.js";
import { formatMap } from "../../report/map-text.js";
import type { MergeReport } from "../../report/merge-report.js";
import { makePrefixHeader, type PrefixHeader } from "../../report/prefix-header.js";
import { type MergeJob, renamedNames } from "./merge-job.js";
import type { MergedSlice } from "./merge-slice.js";

interface SideFile {
  readonly option: string;
  readonly path: string;
  readonly bytes: Uint8Array;
  /** Set if the path is not a file to replace. */
  readonly stream: Stream | undefined;
}

export function prefixHeaderOf(slices: readonly MergedSlice[], job: MergeJob): PrefixHeader | undefined {
  const { prefix, prefixHeader, stripNames } = job.settings;
  if (prefix === undefined || prefixHeader === undefined) return undefined;
  return makePrefixHeader(slices, prefix, renamedNames(job) === "all" ? "api" : stripNames ? "anonymous" : "hidden");
}

/** A resource decides whether an Objective-C name changes, even where the output does not hold it. */
export async function searchedResources(
  slices: readonly MergedSlice[],
  libraries: readonly LibrarySource[],
  { depfile, resources }: Settings,
): Promise<string[]> {
  const hasObjC = slices.some(({ report: { renaming } }) => renaming?.objCRenamed.length || renaming?.objCLeft.length);
  if (depfile === undefined || !hasObjC) return [];
  const { listResources } = await import("../../rename/objc/resources.js");
  return listResources({ libraries, extra: resources }).map(({ range }) => range.file.path);
}

/**
 * Each is complete on disk before `writeOutput` runs, and takes its name only after, so a failure changes no file.
 * A stream cannot be held back like that. It is written first, so that its failure too leaves the old output.
 */
export async function withSideFiles(
  settings: Settings,
  report: MergeReport,
  headerText: string | undefined,
  libraryFiles: readonly string[],
  writeOutput: () => Promise<void>,
): Promise<void> {
  const { map, prefixHeader, depfile, output, signal } = settings;
  if ((map ?? prefixHeader ?? depfile) === undefined) return writeOutput();
  const read = [...libraryFiles, ...filesNamedBy(settings, MERGE_OPTIONS)];
  const sideFiles: SideFile[] = [];
  if (map !== undefined) sideFiles.push(sideFile("--map", map, formatMap(map, report)));
  const targets = [output];
  if (prefixHeader !== undefined && headerText !== undefined) {
    const header = sideFile("--prefix-header", prefixHeader, headerText);
    sideFiles.push(header);
    if (header.stream === undefined) targets.push(prefixHeader);
  }
  if (depfile !== undefined) {
    const absoluteOutput = absoluteIfPossible(output);
    const dependencies = read.map(absoluteIfPossible).filter((path) => path !== absoluteOutput);
    // Make and Ninja know a target by the name that their rule gave it.
    sideFiles.push(sideFile("--depfile", depfile, formatDepfile(targets, dependencies)));
  }
  await requireOwnNames(sideFiles, read, settings);

  let write = writeOutput;
  for (const { path, bytes, stream } of sideFiles) {
    const inner = write;
    if (stream === undefined) write = () => writeAtomically(path, [bytes], signal, inner);
    else await writeToStream(stream, bytes, signal);
  }
  await write();
}

function sideFile(option: string, path: string, text: string): SideFile {
  return { option, path, bytes: Buffer.from(text), stream: streamAt(path) };
}

async function requireOwnNames(
  sideFiles: readonly SideFile[],
  read: readonly string[],
  { output, outputKind, signal }: Settings,
): Promise<void> {
  const dsym = dsymBeside(output);
  const written = outputKind === "dylib" ? [output, dsym] : [output];
  for (const [i, { option, path, stream }] of sideFiles.entries()) {
    // A terminal or /dev/null has no contents to lose. A descriptor that the shell has opened on a file does.
    if (stream !== undefined && !isRegularFile(stream.target)) continue;
    // Two streams into one file follow each other.
    const earlier = sideFiles.slice(0, i).filter((other) => stream === undefined || other.stream === undefined);
    if (await isAmong(path, [...written, ...read, ...earlier.map((other) => other.path)], signal)) {
      throw usage(option, `${path} is another of this job's files`, "Give this one a name of its own.");
    }
    if (await liesIn(path, [output, dsym], signal)) {
      throw usage(option, `${path} lies in a folder that this job replaces`, "Put it beside the output.");
    }
  }
}
