import { deps, type DepsOptions } from "../index.js";
import { DEPS_OPTIONS } from "../options/deps-options.js";
import { defineCommand, DISPLAY_OPTIONS } from "./command.js";
import { depsLines, depsSummary } from "./deps-text.js";
import { printJson, printLines } from "./standard-output.js";
import { printDiagnostics, printLine } from "./terminal.js";

export const DEPS = defineCommand<DepsOptions>({
  words: ["deps"],
  operands: "IMAGE...",
  summary: "Check that a dylib, framework or program will load",
  details: "It finds libraries and imports as dyld does, and runs nothing. The exit status is 1 if any is missing.",
  options: DEPS_OPTIONS,
  display: DISPLAY_OPTIONS,
  readsLibraries: false,
  async run(options, invocation) {
    const { inputs, signal, json, quiet, verbose = false } = invocation;
    const report = await deps({ ...options, inputs, signal });
    printDiagnostics(report.diagnostics, invocation);
    await (json ? printJson(report) : printLines(depsLines(report, verbose)));
    if (json && !quiet) printLine(depsSummary(report));
    return report.slices.some(({ findings }) => findings.length > 0) ? "findings" : "done";
  },
});
