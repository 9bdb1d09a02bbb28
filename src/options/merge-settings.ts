// What follows from a merge's options taken together: the mode, the kind of output, and the combinations that make no sense.
import { usage } from "../messages/errors.js";
import { checkFrameworkOptions } from "./framework-options.js";
import { MERGE_OPTIONS, type MergeOptions } from "./merge-options.js";
import { chooseModes, type Modes } from "./mode.js";
import { settle, type Settled } from "./option-table.js";
import { type OutputForm, outputFormOf, type OutputKind, type Wrapper } from "./output-kind.js";
import { checkRenaming } from "./rename-options.js";
import { checkSelection } from "./selection-options.js";
import { wholeArchiveGlob } from "./whole-archives.js";

type Given = Settled<MergeOptions, typeof MERGE_OPTIONS>;

/** The options, checked and with their defaults filled in. */
export interface Settings extends Omit<Given, "prelink" | "framework" | "sdk">, Modes, OutputForm {
  /** Every `--sdk`, in order. */
  readonly sdks: readonly string[];
  /** The first of them. A `.so` has no other. */
  readonly sdk: string | undefined;
}

export function settleMerge(options: MergeOptions): Settings {
  const given = settle(options, MERGE_OPTIONS, "inputs and output");
  checkSelection(given, "merge");
  checkRenaming(given);
  checkOutputPaths(given);
  const form = outputFormOf(given);
  const { outputKind } = form;
  const sdks = [given.sdk ?? []].flat();
  checkFrameworkOptions(given, form);
  checkCombinations(given, form);
  checkSdks(sdks, given, form);
  return {
    ...given,
    ...form,
    sdks,
    sdk: sdks.at(0),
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
  { headers, installName, noUndefined, allowUndefined }: Given,
  { outputKind, wrapper }: OutputForm,
): void {
  if (allowUndefined.length > 0 && !noUndefined) {
    throw usage(
      "--allow-undefined",
      "it only makes exceptions to --no-undefined",
      "Add that option, or drop this one.",
    );
  }
  if (headers !== undefined && wrapper === undefined) {
    throw usage(
      "--headers",
      "only a framework or an xcframework holds headers",
      "Name the output *.xcframework, or drop the option.",
    );
  }
  if (installName !== undefined && !isSharedLibrary(outputKind)) {
    throw usage("--install-name", "this is for a shared library", `${howToShare(wrapper)}, or drop the option.`);
  }
}

function checkSdks(sdks: readonly string[], { noUndefined }: Given, { outputKind, wrapper }: OutputForm): void {
  if (sdks.length > 0 && !isSharedLibrary(outputKind) && !noUndefined) {
    throw usage(
      "--sdk",
      "this is for a shared library, or for --no-undefined",
      `${howToShare(wrapper)}, or drop the option.`,
    );
  }
  if (sdks.length > 1 && outputKind === "so") throw usage("--sdk", "a .so has one sysroot", "Give the option once.");
}

function howToShare(wrapper: Wrapper | undefined): string {
  return wrapper === undefined ? "Name the output *.dylib or *.so" : "Add --dynamic";
}

function checkOutputPaths({ output, map, depfile }: Given): void {
  if (output === "") throw usage(undefined, "there is no output", "Name the library to write with -o.");
  if (map === "" || depfile === "") {
    throw usage(undefined, "the path of the map or of the depfile is empty", "Check the variable that holds it.");
  }
}
