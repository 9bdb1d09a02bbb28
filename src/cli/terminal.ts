import colors from "yoctocolors";
import { type Diagnostic, formatMessage, type MergeReport, type Message } from "../index.js";
import { printable } from "../messages/printable.js";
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

export function printDiagnostic(diagnostic: Diagnostic, verbose: boolean): void {
  const { severity, reason, briefReason = reason } = diagnostic;
  if (verbose || severity !== "detail")
    printMessage(severity, { ...diagnostic, reason: verbose ? reason : briefReason });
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
