import type { Argv, Options } from "yargs";
import { merge } from "../index.js";
import { printMessage, printReport } from "./terminal.js";
import { flag, list, single } from "./option-kinds.js";

const HIDING = "Hiding:";
const MEMBERS = "Members and their order:";
const GENERAL = "General:";

const OPTIONS = {
  output: { ...single("output"), alias: "o", group: GENERAL, demandOption: true, describe: "The library to write" },
  "keep-symbols": {
    ...list,
    alias: "k",
    group: HIDING,
    describe: "Keep the symbols that match this regex; hide the rest",
  },
  "remove-symbols": {
    ...list,
    alias: "r",
    group: HIDING,
    describe: "Hide the symbols that match this regex; keep the rest",
  },
  "localize-hidden": { ...flag, group: HIDING, describe: "Also hide symbols that have hidden visibility" },
  prelink: {
    ...flag,
    group: HIDING,
    describe: "Link into one object even if nothing is hidden; --no-prelink never does",
  },
  subsections: { ...flag, group: HIDING, describe: "Mach-O: --no-subsections gives up the app's dead stripping" },
  "order-file": {
    ...single("order-file"),
    group: MEMBERS,
    describe: "A file of LIB@OBJ lines: these members go first",
  },
  "force-load": { ...list, group: MEMBERS, describe: "Merge the members that match this LIB@OBJ glob, needed or not" },
  "all-load": { ...flag, group: MEMBERS, describe: "Merge every member" },
  exclude: { ...list, group: MEMBERS, describe: "Leave out the members that match this LIB@OBJ glob" },
  "allow-multiple-definition": { ...flag, group: MEMBERS, describe: "Let the first of two strong definitions win" },
  arch: { ...list, group: MEMBERS, describe: "Keep this slice of universal inputs" },
  jobs: { ...single("jobs"), alias: "j", group: GENERAL, describe: "The most threads to use; by default, one a core" },
  verbose: { ...flag, alias: "v", group: GENERAL, describe: "Say what was merged and what was left out" },
  quiet: { ...flag, alias: "q", group: GENERAL, describe: "Print errors only" },
  "fatal-warnings": { ...flag, group: GENERAL, describe: "Fail, and write nothing, on a warning" },
} as const satisfies Record<string, Options>;

export function addMergeCommand(parser: Argv, signal: AbortSignal): Argv {
  return parser.command(
    ["merge [inputs..]", "$0"],
    "Merge static libraries into one",
    (command) =>
      command
        .usage("$0 [merge] [options] -o OUTPUT INPUT...\n\nMerge static libraries into one.")
        .positional("inputs", { type: "string", array: true, describe: "Static libraries and objects" })
        .options(OPTIONS)
        .example("$0 -k '^sdk_' --order-file init.order -o libsdk.a libcore.a libvendor.a", ""),
    async (args) => {
      const afterDashes = Array.isArray(args["--"]) ? args["--"].map(String) : [];
      const report = await merge({
        inputs: [...(args.inputs ?? []), ...afterDashes],
        output: args.output,
        keep: args["keep-symbols"],
        remove: args["remove-symbols"],
        orderFile: args["order-file"],
        prelink: args.prelink,
        localizeHidden: args["localize-hidden"],
        allowMultipleDefinition: args["allow-multiple-definition"],
        subsections: args.subsections,
        forceLoad: args["force-load"],
        allLoad: args["all-load"],
        exclude: args.exclude,
        architectures: args.arch,
        jobs: args.jobs === undefined ? undefined : Number(args.jobs),
        fatalWarnings: args["fatal-warnings"],
        signal,
      });
      if (args.quiet) return;
      for (const diagnostic of report.diagnostics) printMessage(diagnostic.severity, diagnostic);
      if (args.verbose) printReport(report);
    },
  );
}
