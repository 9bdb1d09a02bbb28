import { clashes, type ClashOptions } from "../index.js";
import { AUDIT_OPTIONS } from "../options/audit-options.js";
import { clashLines, clashSummary } from "./clashes-text.js";
import { defineCommand, DISPLAY_OPTIONS } from "./command.js";
import { demanglesLate, withShownNames } from "./shown-names.js";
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
    const isLate = demanglesLate(options, invocation);
    const demangle = !isLate && options.demangle !== false;
    const report = await withProgress(invocation, (onProgress) =>
      clashes({ ...options, demangle, inputs, signal, onProgress }),
    );
    printDiagnostics(report.diagnostics, invocation);
    if (json) {
      await printJson(report);
      printLine(clashSummary(report));
    } else {
      await printLines(await withShownNames((nameOf) => clashLines(report, verbose, nameOf), isLate, signal));
    }
    return report.findings.length > 0 ? "findings" : "done";
  },
});
