import { diff, type DiffOptions } from "../index.js";
import { AUDIT_OPTIONS } from "../options/audit-options.js";
import { defineCommand, DISPLAY_OPTIONS } from "./command.js";
import { diffLines, diffSummary } from "./diff-text.js";
import { demanglesLate, withShownNames } from "./shown-names.js";
import { printJson, printLines } from "./standard-output.js";
import { printDiagnostics, printLine } from "./terminal.js";
import { withProgress } from "./with-progress.js";

export const DIFF = defineCommand<DiffOptions>({
  words: ["diff"],
  operands: "OLD NEW",
  summary: "Show what changed between two releases or builds of a library",
  details: "Each may be static or shared, or a bundle. The exit status is 1 if a change can break a customer.",
  options: AUDIT_OPTIONS,
  display: DISPLAY_OPTIONS,
  readsLibraries: true,
  async run(options, invocation) {
    const { inputs, signal, json, verbose = false } = invocation;
    const isLate = demanglesLate(options, invocation);
    const demangle = !isLate && options.demangle !== false;
    const report = await withProgress(invocation, (onProgress) =>
      diff({ ...options, demangle, inputs, signal, onProgress }),
    );
    printDiagnostics(report.diagnostics, invocation);
    if (json) {
      await printJson(report);
      printLine(diffSummary(report));
    } else {
      await printLines(await withShownNames((nameOf) => diffLines(report, verbose, nameOf), isLate, signal));
    }
    return report.findings.length > 0 ? "findings" : "done";
  },
});
