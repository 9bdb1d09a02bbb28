import { clashes, type ClashOptions } from "../index.js";
import { AUDIT_OPTIONS } from "../options/audit-options.js";
import { clashLines, clashSummary } from "./clashes-text.js";
import { defineCommand, DISPLAY_OPTIONS } from "./command.js";
import { printJson, printLines } from "./standard-output.js";
import { printDiagnostics, printLine } from "./terminal.js";
import { withProgress } from "./with-progress.js";

export const CLASHES = defineCommand<ClashOptions>({
  words: ["clashes"],
  operands: "LIBRARY LIBRARY...",
  summary: "Find what goes wrong if one app links these libraries, and the cure",
  details: "Each library is one vendor's; put your own first. The exit status is 1 if it finds any clash.",
  options: AUDIT_OPTIONS,
  display: DISPLAY_OPTIONS,
  readsLibraries: true,
  async run(options, invocation) {
    const { inputs, signal, json, verbose = false } = invocation;
    const report = await withProgress(invocation, (onProgress) => clashes({ ...options, inputs, signal, onProgress }));
    printDiagnostics(report.diagnostics, invocation);
    await (json ? printJson(report) : printLines(clashLines(report, verbose)));
    if (json) printLine(clashSummary(report));
    return report.findings.length > 0 ? "findings" : "done";
  },
});
