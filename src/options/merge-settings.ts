// What follows from a merge's options taken together: the mode, the kind of output, and the combinations that make no sense.
import { usage } from "../messages/errors.js";
import { MERGE_OPTIONS, type MergeOptions } from "./merge-options.js";
import { chooseModes, type Modes } from "./mode.js";
import { settle, type Settled } from "./option-table.js";
import { type OutputKind, outputKindOf } from "./output-kind.js";
import { checkRenaming } from "./rename-options.js";
import { checkSelection } from "./selection-options.js";
import { wholeArchiveGlob } from "./whole-archives.js";

type Given = Settled<MergeOptions, typeof MERGE_OPTIONS>;

/** The options, checked and with their defaults filled in. */
export interface Settings extends Omit<Given, "prelink">, Modes {
  readonly outputKind: OutputKind;
}

export function settleMerge(options: MergeOptions): Settings {
  const given = settle(options, MERGE_OPTIONS, "inputs and output");
  checkSelection(given, "merge");
  checkRenaming(given);
  checkOutputPaths(given);
  const outputKind = outputKindOf(given.output);
  checkCombinations(given, outputKind);
  return {
    ...given,
    outputKind,
    forceLoad: [...given.forceLoad, ...given.wholeArchives.map(wholeArchiveGlob)],
    ...chooseModes(
      given,
      outputKind === "object" ? "object" : isSharedLibrary(outputKind) ? "shared library" : undefined,
    ),
    stripDebug: given.stripDebug || given.stripNames,
    explain: given.explain || given.map !== undefined,
  };
}

export function isSharedLibrary(kind: OutputKind): boolean {
  return kind === "dylib" || kind === "so";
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
