// The files that a merge writes beside its output: the map and the depfile.
import { resolve, sep } from "node:path";
import { writeAtomically } from "../../io/write-file.js";
import { usage } from "../../messages/errors.js";
import { MERGE_OPTIONS } from "../../options/merge-options.js";
import type { Settings } from "../../options/merge-settings.js";
import { filesNamedBy } from "../../options/option-table.js";
import { formatDepfile } from "../../report/depfile.js";
import { formatMap } from "../../report/map-text.js";
import type { MergeReport } from "../../report/merge-report.js";

/** Each is complete on disk before `writeOutput` runs, and takes its name only after, so a failure changes no file. */
export async function withSideFiles(
  settings: Settings,
  report: MergeReport,
  libraryFiles: readonly string[],
  writeOutput: () => Promise<void>,
): Promise<void> {
  const { map, depfile, signal } = settings;
  if (map === undefined && depfile === undefined) return writeOutput();
  const output = resolve(settings.output);
  const read = [...libraryFiles, ...filesNamedBy(settings, MERGE_OPTIONS)].map((path) => resolve(path));
  const taken = new Set([output, ...read]);
  const replacedFolders = [output, `${output}.dSYM`];
  const beside = (option: string, path: string, text: string, inner: () => Promise<void>): (() => Promise<void>) => {
    if (taken.has(resolve(path))) {
      throw usage(option, `${path} is another of this job's files`, "Give this one a name of its own.");
    }
    if (replacedFolders.some((folder) => resolve(path).startsWith(folder + sep))) {
      throw usage(option, `${path} lies in a folder that this job replaces`, "Put it beside the output.");
    }
    taken.add(resolve(path));
    return () => writeAtomically(path, [Buffer.from(text)], signal, inner);
  };
  let write = writeOutput;
  if (map !== undefined) write = beside("--map", map, formatMap(map, report), write);
  // Make and Ninja know a target by the name that their rule gave it.
  if (depfile !== undefined) {
    const dependencies = read.filter((path) => path !== output);
    write = beside("--depfile", depfile, formatDepfile(settings.output, dependencies), write);
  }
  await write();
}
