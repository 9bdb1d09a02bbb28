import { type Diagnostic, formatMessage, type MergeReport, type Message } from "../index.js";

/** Names come from the inputs, so control codes in them are shown, not obeyed. */
export function printLine(line: string): void {
  const safe = line.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
  process.stderr.write(`arweld: ${safe}\n`);
}

export function printMessage(severity: "error" | Diagnostic["severity"], message: Message): void {
  printLine(`${severity}: ${formatMessage(message)}`);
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

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
