// What follows from a merge's options taken together: the mode, the kind of output, and the combinations that make no sense.
import { usage } from "../messages/errors.js";
import { MERGE_OPTIONS, type MergeOptions } from "./merge-options.js";
import { flagsInUse, settle, type Settled } from "./option-table.js";
import { checkSelection, HIDING_OPTIONS } from "./selection-options.js";

export type Mode = "repack" | "prelink";
export type OutputKind = "archive" | "xcframework" | "dylib" | "so";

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
    mode: chooseMode(given, outputKind),
    explain: given.explain || given.map !== undefined,
  };
}

export function isSharedLibrary(kind: OutputKind): boolean {
  return kind === "dylib" || kind === "so";
}

function outputKindOf(output: string): OutputKind {
  if (/\.xcframework[\\/]*$/.test(output)) return "xcframework";
  if (output.endsWith(".dylib")) return "dylib";
  return /\.so(?:\.\d+)*$/.test(output) ? "so" : "archive";
}

function chooseMode(given: Given, outputKind: OutputKind): Mode {
  const need = whyPrelinkIsNeeded(given, outputKind);
  if (need !== undefined && given.prelink === false) throw usage("--no-prelink", ...need);
  return (given.prelink ?? (need !== undefined || given.orderFile !== undefined)) ? "prelink" : "repack";
}

function whyPrelinkIsNeeded(given: Given, outputKind: OutputKind): [reason: string, remedy: string] | undefined {
  if (flagsInUse(given, HIDING_OPTIONS).length > 0) {
    return ["symbols can be hidden only in a prelinked object", "Drop either it or the options that hide."];
  }
  if (isSharedLibrary(outputKind)) return ["a shared library is made from a prelinked object", "Drop it."];
  if ((given.symbolOrderFile ?? given.sectionOrderFile) !== undefined) {
    return ["a repack cannot move symbols or sections", "Drop either it or the file that orders them."];
  }
  if (given.stripDebug) {
    return ["a repack leaves members unchanged, debug info included", "Drop either it or --strip-debug."];
  }
  return undefined;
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
