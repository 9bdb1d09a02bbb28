import colors from "yoctocolors";
import { type Diagnostic, formatMessage, type MergeReport, type Message } from "../index.js";
import { printable } from "../messages/printable.js";
import type { Display } from "./command.js";
import { counted } from "./report-wording.js";

const COLORS = { error: "red", warning: "yellow", note: "cyan", detail: "dim" } as const;

export function printLine(line: string): void {
  process.stderr.write(`arweld: ${printable(line)}\n`);
}

export function printMessage(severity: "error" | Diagnostic["severity"], message: Message): void {
  // yoctocolors honours NO_COLOR and TERM, but does not ask where the text goes.
  const label = process.stderr.isTTY ? colors[COLORS[severity]](severity) : severity;
  process.stderr.write(`arweld: ${label}: ${printable(formatMessage(message))}\n`);
}

export function printDiagnostics(diagnostics: readonly Diagnostic[], { quiet, verbose }: Display): void {
  for (const diagnostic of quiet ? [] : diagnostics) {
    const { severity, reason, briefReason = reason } = diagnostic;
    if (verbose) printMessage(severity, diagnostic);
    else if (severity !== "detail") printMessage(severity, { ...diagnostic, reason: briefReason });
  }
}

export function printReport({ output, mode, slices }: MergeReport): void {
  for (const { architecture, platforms, members, leftOut, globalCount } of slices) {
    for (const member of members) printLine(`merged ${member}`);
    for (const member of leftOut) printLine(`left out ${member}`);
    const target = [architecture, ...platforms].filter((part) => part !== undefined).join(" ");
    const total = members.length + leftOut.length;
    const counts = `${members.length} of ${counted(total, "member")}, ${counted(globalCount, "global symbol")}`;
    printLine(`${output}: ${mode}ed ${target}${target && ": "}${counts}`);
  }
}
