// How `clashes` and `diff` run and print. A brief report shows a few of what may be a hundred thousand names, and
// demangling them all would take longer than the job. So the job then leaves them, and those that are shown are demangled here.
import type { Diagnostic, SymbolName } from "../index.js";
import type { AuditOptions } from "../options/audit-options.js";
import { demangleAll } from "../patterns/demangle.js";
import type { Invocation, Outcome } from "./command.js";
import { printJson, printLines } from "./standard-output.js";
import { printDiagnostics, printLine } from "./terminal.js";
import { withProgress } from "./with-progress.js";

export type NameOf = (name: SymbolName) => string;

interface AuditReport {
  readonly findings: readonly unknown[];
  readonly diagnostics: readonly Diagnostic[];
}

interface Audit<Report> {
  readonly check: (options: AuditOptions) => Promise<Report>;
  readonly lines: (report: Report, whole: boolean, nameOf: NameOf) => string[];
  readonly summary: (report: Report) => string;
}

export async function runAudit<Report extends AuditReport>(
  { check, lines, summary }: Audit<Report>,
  options: Partial<AuditOptions>,
  invocation: Invocation,
): Promise<Outcome> {
  const { inputs, signal, json, quiet, verbose = false } = invocation;
  const { demangle = true, ignore = [] } = options;
  // --ignore meets the demangled names too, so it needs them all.
  const isLate = demangle && ignore.length === 0 && !json && !verbose;
  const report = await withProgress(invocation, (onProgress) =>
    check({ ...options, demangle: demangle && !isLate, inputs, signal, onProgress }),
  );
  printDiagnostics(report.diagnostics, invocation);
  if (json) {
    await printJson(report);
    if (!quiet) printLine(summary(report));
  } else {
    const render = (nameOf: NameOf): string[] => lines(report, verbose, nameOf);
    await printLines(isLate ? await withDemangledNames(render, signal) : render(({ name }) => name));
  }
  return report.findings.length > 0 ? "findings" : "done";
}

/** Runs `render` once to learn which names it shows, and again with those demangled. */
async function withDemangledNames(render: (nameOf: NameOf) => string[], signal: AbortSignal): Promise<string[]> {
  const symbols: string[] = [];
  render(({ symbol }) => {
    symbols.push(symbol);
    return symbol;
  });
  const names = await demangleAll(symbols, signal);
  return render(({ symbol }) => names[symbols.indexOf(symbol)]);
}
