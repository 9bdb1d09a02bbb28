import { merge, type MergeOptions } from "../index.js";
import { MERGE_OPTIONS } from "../options/merge-options.js";
import { defineCommand, DISPLAY_OPTIONS } from "./command.js";
import { StageClock } from "./stage-clock.js";
import { printJson, printLines } from "./standard-output.js";
import { printDiagnostics, printLine, printReport } from "./terminal.js";
import { withProgress } from "./with-progress.js";

export const MERGE = defineCommand<MergeOptions>({
  words: ["merge"],
  operands: "-o OUTPUT INPUT...",
  summary: "Merge static libraries and objects into one library",
  details: [
    "The inputs may be a link line, with -pthread, -framework, -Wl,--whole-archive and the like.",
    "",
    "Example:",
    "  arweld -k '^sdk_' --order-file init.order -o libsdk.a libcore.a libvendor.a",
  ].join("\n"),
  options: MERGE_OPTIONS,
  display: {
    verbose: { ...DISPLAY_OPTIONS.verbose, describe: "Say what was merged, and how long each stage took" },
    quiet: { ...DISPLAY_OPTIONS.quiet, describe: "Print errors only" },
  },
  readsLibraries: true,
  async run({ output = "", ...options }, invocation) {
    const { inputs, wholeArchives, leftToApp, argumentFiles, signal, quiet, verbose } = invocation;
    const clock = verbose ? new StageClock() : undefined;
    const report = await withProgress(invocation, (show) =>
      merge({
        ...options,
        ...linkerOptions(options),
        inputs,
        wholeArchives,
        leftToApp,
        output,
        dependsOn: argumentFiles,
        signal,
        onProgress: (progress) => {
          clock?.note(progress);
          show(progress);
        },
      }),
    );
    if (options.explain) await printJson(report);
    else if (report.checksum !== undefined && !quiet) await printLines([report.checksum]);
    const times = clock?.summary();
    printDiagnostics(report.diagnostics, invocation);
    if (times !== undefined && !quiet) {
      printReport(report);
      printLine(times);
    }
    return "done";
  },
});

type LinkerOptions = Pick<MergeOptions, "linker" | "ldflags">;

/** armerge's `ARMERGE_LDFLAGS` holds flags for the system's linker, so it selects that linker unless one is named. */
function linkerOptions({ linker, ldflags = [] }: LinkerOptions): LinkerOptions {
  const inherited = process.env.ARMERGE_LDFLAGS?.match(/\S+/g) ?? [];
  if (inherited.length === 0 || linker === "builtin") return { linker, ldflags };
  return { linker: linker ?? "system", ldflags: [...inherited, ...ldflags] };
}
