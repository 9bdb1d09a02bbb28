import { formatMessage, type MergeReport, type Message } from "../index.js";

/** Names come from the inputs, so control codes in them are shown, not obeyed. */
function printLine(line: string): void {
  const safe = line.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
  process.stderr.write(`arweld: ${safe}\n`);
}

export function printMessage(severity: "error" | "warning" | "note", message: Message): void {
  printLine(`${severity}: ${formatMessage(message)}`);
}

export function printReport({ output, mode, slices }: MergeReport): void {
  for (const { architecture, platforms, members, leftOut, globalCount } of slices) {
    for (const member of members) printLine(`merged ${member}`);
    for (const member of leftOut) printLine(`left out ${member}`);
    const target = [architecture, ...platforms].filter((part) => part !== undefined).join(" ");
    const counts = `${members.length} of ${members.length + leftOut.length} members, ${globalCount} global symbols`;
    printLine(`${output}: ${mode}ed ${target}${target && ": "}${counts}`);
  }
}
