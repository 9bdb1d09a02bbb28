import { checkOrder, type OrderOptions } from "../index.js";
import { ORDER_OPTIONS } from "../options/reading-options.js";
import { checkLines, checkSummary } from "./check-text.js";
import { defineCommand, DISPLAY_OPTIONS, forceLoadOf } from "./command.js";
import { printJson, printLines } from "./standard-output.js";
import { printDiagnostics, printLine } from "./terminal.js";
import { withProgress } from "./with-progress.js";

export const CHECK = defineCommand<OrderOptions>({
  words: ["order", "check"],
  operands: "INPUT...",
  summary: "Find initializers that use a variable before another one sets it up",
  details: "Give it the merge's options that hide, load or order. The exit status is 1 if it finds any.",
  options: ORDER_OPTIONS,
  display: DISPLAY_OPTIONS,
  readsLibraries: true,
  async run(options, invocation) {
    const { inputs, signal, json, verbose = false } = invocation;
    const forceLoad = forceLoadOf(options, invocation);
    const report = await withProgress(invocation, (onProgress) =>
      checkOrder({ ...options, forceLoad, inputs, signal, onProgress }),
    );
    printDiagnostics(report.diagnostics, invocation);
    await (json ? printJson(report) : printLines(checkLines(report, verbose)));
    if (json) printLine(checkSummary(report));
    return report.slices.some(({ findings }) => findings.length > 0) ? "findings" : "done";
  },
});
