import { inspect, type InspectOptions } from "../index.js";
import { INSPECT_OPTIONS } from "../options/reading-options.js";
import { defineCommand, DISPLAY_OPTIONS, forceLoadOf } from "./command.js";
import { inspectionLines } from "./inspect-text.js";
import { printJson, printLines } from "./standard-output.js";
import { printDiagnostics } from "./terminal.js";
import { withProgress } from "./with-progress.js";

export const INSPECT = defineCommand<InspectOptions>({
  words: ["inspect"],
  operands: "INPUT...",
  summary: "Show what static libraries, dylibs and .so files hold",
  details: "With --initializers, the options that hide, load or order say which merge the list is for.",
  options: INSPECT_OPTIONS,
  display: DISPLAY_OPTIONS,
  readsLibraries: true,
  async run(options, invocation) {
    const { inputs, signal, json, verbose = false } = invocation;
    // Which members a merge would take bears only on the list of initializers, but a link line may say it anyway.
    const selection = options.initializers ? { forceLoad: forceLoadOf(options, invocation) } : { objC: undefined };
    const report = await withProgress(invocation, (onProgress) =>
      inspect({ ...options, ...selection, inputs, signal, onProgress }),
    );
    printDiagnostics(report.diagnostics, invocation);
    await (json ? printJson(report) : printLines(inspectionLines(report, verbose)));
    return "done";
  },
});
