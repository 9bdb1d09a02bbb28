// What follows from a merge's options taken together: the mode, the kind of output, and the combinations that make no sense.
import { usage } from "../messages/errors.js";
import { MERGE_OPTIONS, type MergeOptions } from "./merge-options.js";
import { flagsInUse, settle, type Settled } from "./option-table.js";
import { type OutputKind, outputKindOf } from "./output-kind.js";
import { checkSelection, HIDING_OPTIONS } from "./selection-options.js";
import { wholeArchiveGlob } from "./whole-archives.js";

export type Mode = "repack" | "prelink";

type Given = Settled<MergeOptions, typeof MERGE_OPTIONS>;

/** The options, checked and with their defaults filled in. */
export interface Settings extends Omit<Given, "prelink"> {
  readonly mode: Mode;
  readonly outputKind: OutputKind;
}

export function settleMerge(options: MergeOptions): Settings {
  const given = settle(options, MERGE_OPTIONS, "inputs and output");
  checkSelection(given, "merge");
  checkOutputPaths(given);
  const outputKind = outputKindOf(given.output);
  checkCombinations(given, outputKind);
  return {
    ...given,
    outputKind,
    forceLoad: [...given.forceLoad, ...given.wholeArchives.map(wholeArchiveGlob)],
    mode: chooseMode(given, outputKind),
    stripDebug: given.stripDebug || given.stripNames,
    explain: given.explain || given.map !== undefined,
  };
}

export function isSharedLibrary(kind: OutputKind): boolean {
  return kind === "dylib" || kind === "so";
}

/** Why a job cannot be a repack, and what to drop so that it can. */
type Need = readonly [reason: string, cause: string];

function chooseMode(given: Given, outputKind: OutputKind): Mode {
  const needs = prelinkNeeds(given);
  const isLinked = isSharedLibrary(outputKind) || outputKind === "object";
  if (given.prelink === false && isLinked) {
    const what = outputKind === "object" ? "an output named like an object is" : "a shared library is made from";
    throw usage("--no-prelink", `${what} a prelinked object`, "Drop it.");
  }
  if (given.prelink === false && needs.length > 0) {
    throw usage("--no-prelink", needs[0][0], `Drop either it or ${needs.map(([, cause]) => cause).join(" and ")}.`);
  }
  return (given.prelink ?? (isLinked || needs.length > 0 || given.orderFile !== undefined)) ? "prelink" : "repack";
}

function prelinkNeeds(given: Given): Need[] {
  const needs: Need[] = [];
  if (flagsInUse(given, HIDING_OPTIONS).length > 0) {
    needs.push(["symbols can be hidden only in a prelinked object", "the options that hide"]);
  }
  if ((given.symbolOrderFile ?? given.sectionOrderFile) !== undefined) {
    needs.push(["a repack cannot move symbols or sections", "the file that orders them"]);
  }
  if (given.stripDebug) needs.push(["a repack leaves members unchanged, debug info included", "--strip-debug"]);
  if (given.deadStrip) needs.push(["a repack leaves members unchanged, dead code included", "--dead-strip"]);
  if (given.stripNames) needs.push(["a repack leaves members unchanged, names included", "--strip-names"]);
  return needs;
}

function checkCombinations(
  { headers, installName, sdk, noUndefined, allowUndefined }: Given,
  outputKind: OutputKind,
): void {
  if (allowUndefined.length > 0 && !noUndefined) {
    throw usage(
      "--allow-undefined",
      "it only makes exceptions to --no-undefined",
      "Add that option, or drop this one.",
    );
  }
  if (headers !== undefined && outputKind !== "xcframework") {
    throw usage("--headers", "only an xcframework holds headers", "Name the output *.xcframework, or drop the option.");
  }
  if ((installName ?? sdk) !== undefined && !isSharedLibrary(outputKind)) {
    const option = installName === undefined ? "--sdk" : "--install-name";
    throw usage(option, "this is for a shared library", "Name the output *.dylib or *.so, or drop the option.");
  }
}

function checkOutputPaths({ output, map, depfile }: Given): void {
  if (output === "") throw usage(undefined, "there is no output", "Name the library to write with -o.");
  if (/\.framework[\\/]*$/.test(output)) {
    throw usage(
      output,
      "arweld writes no framework folder",
      "Name the output *.xcframework, or name the framework's binary.",
    );
  }
  if (map === "" || depfile === "") {
    throw usage(undefined, "the path of the map or of the depfile is empty", "Check the variable that holds it.");
  }
}
