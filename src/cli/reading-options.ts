// The options of the commands that read libraries and write none.
import type { InferredOptionTypes, Options } from "yargs";
import type { Diagnostic, OrderOptions, ReadingOptions } from "../index.js";
import type { Invocation } from "./commands.js";
import { INPUT_OPTIONS } from "./input-options.js";
import { MERGE_OPTIONS } from "./merge-command.js";
import { flag, list } from "./option-kinds.js";
import { printDiagnostic } from "./terminal.js";

export const { group: GENERAL } = MERGE_OPTIONS.jobs;
const { group: MEMBERS } = MERGE_OPTIONS.exclude;

export const READING_OPTIONS = {
  json: { ...flag, group: GENERAL, describe: "Print the whole report as JSON" },
  "no-demangle": { ...flag, group: GENERAL, describe: "Leave C++ and Rust names as the objects spell them" },
  jobs: MERGE_OPTIONS.jobs,
  verbose: { ...MERGE_OPTIONS.verbose, describe: "Cut no list or name short" },
  quiet: { ...MERGE_OPTIONS.quiet, describe: "Print no warnings, notes or progress" },
  ...INPUT_OPTIONS,
  "order-file": MERGE_OPTIONS["order-file"],
  exclude: MERGE_OPTIONS.exclude,
  arch: MERGE_OPTIONS.arch,
} as const satisfies Record<string, Options>;

const AS_IN_MERGE = { group: MEMBERS, describe: "As in the merge, where it decides which members go in" } as const;

export const ORDER_OPTIONS = {
  ignore: { ...list, group: GENERAL, describe: "Say nothing of the variables that this regex matches" },
  ...READING_OPTIONS,
  "force-load": MERGE_OPTIONS["force-load"],
  "all-load": MERGE_OPTIONS["all-load"],
  "keep-symbols": { ...MERGE_OPTIONS["keep-symbols"], ...AS_IN_MERGE },
  "remove-symbols": { ...MERGE_OPTIONS["remove-symbols"], ...AS_IN_MERGE },
  "exported-symbols-list": { ...MERGE_OPTIONS["exported-symbols-list"], ...AS_IN_MERGE },
  "unexported-symbols-list": { ...MERGE_OPTIONS["unexported-symbols-list"], ...AS_IN_MERGE },
  "version-script": { ...MERGE_OPTIONS["version-script"], ...AS_IN_MERGE },
} as const satisfies Record<string, Options>;

type ReadingArguments = InferredOptionTypes<typeof READING_OPTIONS>;

export function readingOptions(args: ReadingArguments, { inputs, signal }: Invocation): ReadingOptions {
  return {
    inputs,
    orderFile: args["order-file"],
    exclude: args.exclude,
    architectures: args.arch,
    demangle: !args["no-demangle"],
    jobs: args.jobs,
    signal,
  };
}

export function orderOptions(args: InferredOptionTypes<typeof ORDER_OPTIONS>, invocation: Invocation): OrderOptions {
  return {
    ...readingOptions(args, invocation),
    ignore: args.ignore,
    forceLoad: args["force-load"],
    allLoad: args["all-load"],
    keep: args["keep-symbols"],
    remove: args["remove-symbols"],
    exportedSymbolsLists: args["exported-symbols-list"],
    unexportedSymbolsLists: args["unexported-symbols-list"],
    versionScripts: args["version-script"],
  };
}

export function printDiagnostics(diagnostics: readonly Diagnostic[], { quiet, verbose }: ReadingArguments): void {
  if (!quiet) for (const diagnostic of diagnostics) printDiagnostic(diagnostic, verbose === true);
}
