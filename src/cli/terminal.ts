import { type Diagnostic, formatMessage, type MergeReport, type Message } from "../index.js";

/** A longer list of members would bury the rest of a build's log. */
const LISTED_MEMBERS = 20;

/** Names come from the inputs, so control codes in them are shown, not obeyed. */
function printLine(line: string): void {
  const safe = line.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
  process.stderr.write(`arweld: ${safe}\n`);
}

export function printMessage(severity: "error" | "warning" | "note", message: Message): void {
  printLine(`${severity}: ${formatMessage(message)}`);
}

export function printDiagnostic(diagnostic: Diagnostic, verbose: boolean): void {
  const inFull = verbose || diagnostic.code !== "initializers-left-out";
  printMessage(diagnostic.severity, inFull ? diagnostic : { ...diagnostic, reason: shortenList(diagnostic.reason) });
}

/** For a reason that ends in a list. */
function shortenList(reason: string): string {
  const opening = reason.slice(0, reason.indexOf(": "));
  const items = reason.slice(opening.length).split(", ");
  if (items.length <= LISTED_MEMBERS) return reason;
  return `${opening}${items.slice(0, LISTED_MEMBERS).join(", ")} and ${items.length - LISTED_MEMBERS} more (-v lists all)`;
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
