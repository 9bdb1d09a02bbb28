import type { Argv, Options } from "yargs";
import { merge, type MergeOptions } from "../index.js";
import type { Invocation } from "./commands.js";
import { INPUT_OPTIONS } from "./input-options.js";
import { linkerOptions } from "./linker-environment.js";
import { count, flag, list, single } from "./option-kinds.js";
import { printJson } from "./standard-output.js";
import { StageClock } from "./stage-clock.js";
import { printDiagnostic, printLine, printReport } from "./terminal.js";
import { withProgress } from "./with-progress.js";

const GENERAL = "General:";
const HIDING = "Hiding:";
const PACKAGING = "Packaging:";
const REPORTS = "Reports and checks:";
const LINKER = "The system's linker:";
const MEMBERS = "Members and their order:";

export const MERGE_OPTIONS = {
  output: { ...single("output"), alias: "o", group: GENERAL, describe: "The library to write" },
  jobs: { ...count("jobs"), alias: "j", group: GENERAL, describe: "The most threads to use; by default, one a core" },
  verbose: { ...flag, alias: "v", group: GENERAL, describe: "Say what was merged, and how long each stage took" },
  quiet: { ...flag, alias: "q", group: GENERAL, describe: "Print errors only" },
  "fatal-warnings": { ...flag, group: GENERAL, describe: "Fail, and write nothing, on a warning" },

  ...INPUT_OPTIONS,

  "keep-symbols": { ...list, alias: "k", group: HIDING, describe: "Keep what this regex matches; hide the rest" },
  "remove-symbols": { ...list, alias: "r", group: HIDING, describe: "Hide what this regex matches; keep the rest" },
  "exported-symbols-list": {
    ...list,
    group: HIDING,
    describe: "Keep the names and wildcards in this file; hide the rest",
  },
  "unexported-symbols-list": { ...list, group: HIDING, describe: "Hide the names and wildcards in this file" },
  "version-script": { ...list, group: HIDING, describe: "Keep what this script makes global; hide what is local" },
  "localize-hidden": { ...flag, group: HIDING, describe: "Also hide symbols that have hidden visibility" },
  prelink: { ...flag, group: HIDING, conflicts: "no-prelink", describe: "Link into one object even with no hiding" },
  "no-prelink": { ...flag, group: HIDING, describe: "Keep the members apart even with an order file" },
  "no-subsections": { ...flag, group: HIDING, describe: "Mach-O: give up the app's dead stripping" },

  "order-file": { ...single("order-file"), group: MEMBERS, describe: "A file of LIB@OBJ lines: these go first" },
  "symbol-order-file": {
    ...single("symbol-order-file"),
    group: MEMBERS,
    describe: "A file of functions: these lead the code",
  },
  "section-order-file": {
    ...single("section-order-file"),
    group: MEMBERS,
    describe: "ELF: a file of section globs: these lead",
  },
  "force-load": { ...list, group: MEMBERS, describe: "Merge what this LIB@OBJ glob matches, needed or not" },
  "all-load": { ...flag, group: MEMBERS, describe: "Merge every member" },
  exclude: { ...list, group: MEMBERS, describe: "Leave out what this LIB@OBJ glob matches" },
  "allow-multiple-definition": { ...flag, group: MEMBERS, describe: "Let the first of two strong definitions win" },
  arch: { ...list, group: MEMBERS, describe: "Keep this architecture or platform of the inputs" },

  headers: { ...single("headers"), group: PACKAGING, describe: "The folder of headers for an xcframework" },
  "strip-debug": { ...flag, group: PACKAGING, describe: "Leave debug info out" },

  map: { ...single("map"), group: REPORTS, describe: "Write what went in and why; as JSON if named *.json" },
  json: { ...flag, group: REPORTS, describe: "Print the same, and the messages, as JSON" },
  "no-undefined": { ...flag, group: REPORTS, describe: "Fail on a symbol that no input defines" },
  "allow-undefined": { ...list, group: REPORTS, describe: "Except on one that this regex matches" },
  depfile: { ...single("depfile"), group: REPORTS, describe: "Write a Make rule that lists the files read" },

  linker: { ...single("linker"), group: LINKER, describe: "builtin, system, or the path of a linker" },
  ldflag: { ...list, group: LINKER, describe: "One more argument for it" },
  "install-name": { ...single("install-name"), group: LINKER, describe: "A dylib's install name, or a .so's soname" },
  sdk: { ...single("sdk"), group: LINKER, describe: "The SDK or sysroot that a shared library's imports bind to" },
} as const satisfies Record<string, Options>;

const DESCRIPTION = "Merge static libraries and objects into one library";
const EPILOGUE = `Options that take a pattern, a list, an architecture or a linker's argument can be repeated.

Example:
  $0 -k '^sdk_' --order-file init.order -o libsdk.a libcore.a libvendor.a`;

export function addMergeCommand(parser: Argv, { inputs, argumentFiles, signal }: Invocation): Argv {
  // As the default command, it also heads `arweld --help`.
  parser.usage("$0 [merge] [options] -o OUTPUT INPUT...");
  return parser.command(
    ["merge", "$0"],
    DESCRIPTION,
    (command) => command.options(MERGE_OPTIONS).group(["help", "version"], GENERAL).epilogue(EPILOGUE),
    async (args) => {
      await run(args.quiet === true, args.verbose === true, {
        inputs,
        output: args.output ?? "",
        keep: args["keep-symbols"],
        remove: args["remove-symbols"],
        exportedSymbolsLists: args["exported-symbols-list"],
        unexportedSymbolsLists: args["unexported-symbols-list"],
        versionScripts: args["version-script"],
        orderFile: args["order-file"],
        symbolOrderFile: args["symbol-order-file"],
        sectionOrderFile: args["section-order-file"],
        prelink: args["no-prelink"] ? false : args.prelink,
        localizeHidden: args["localize-hidden"],
        allowMultipleDefinition: args["allow-multiple-definition"],
        subsections: !args["no-subsections"],
        forceLoad: args["force-load"],
        allLoad: args["all-load"],
        exclude: args.exclude,
        architectures: args.arch,
        stripDebug: args["strip-debug"],
        headers: args.headers,
        ...linkerOptions(args.linker, args.ldflag),
        installName: args["install-name"],
        sdk: args.sdk,
        noUndefined: args["no-undefined"],
        allowUndefined: args["allow-undefined"],
        explain: args.json,
        map: args.map,
        depfile: args.depfile,
        dependsOn: argumentFiles,
        jobs: args.jobs,
        fatalWarnings: args["fatal-warnings"],
        signal,
      });
    },
  );
}

async function run(quiet: boolean, verbose: boolean, options: MergeOptions): Promise<void> {
  const clock = verbose ? new StageClock() : undefined;
  const report = await withProgress(quiet, (show) =>
    merge({
      ...options,
      onProgress: (progress) => {
        clock?.note(progress);
        show(progress);
      },
    }),
  );
  if (options.explain) await printJson(report);
  if (quiet) return;
  const times = clock?.summary();
  for (const diagnostic of report.diagnostics) printDiagnostic(diagnostic, verbose);
  if (times === undefined) return;
  printReport(report);
  printLine(times);
}
