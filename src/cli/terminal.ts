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

/** How many messages of one kind make a screenful, given that most take two lines. */
const SHOWN_OF_A_KIND = 10;

export function printDiagnostics(diagnostics: readonly Diagnostic[], { quiet, verbose }: Display): void {
  if (quiet) return;
  if (verbose) return diagnostics.forEach((diagnostic) => printMessage(diagnostic.severity, diagnostic));

  const kindOf = ({ severity, code }: Diagnostic): string => `${severity} ${code}`;
  const totals = new Map<string, number>();
  for (const kind of diagnostics.map(kindOf)) totals.set(kind, (totals.get(kind) ?? 0) + 1);
  const seen = new Map<string, number>();
  for (const diagnostic of diagnostics.filter(({ severity }) => severity !== "detail")) {
    const { severity, reason, briefReason = reason } = diagnostic;
    const kind = kindOf(diagnostic);
    const rank = (seen.get(kind) ?? 0) + 1;
    seen.set(kind, rank);
    if (rank <= SHOWN_OF_A_KIND) printMessage(severity, { ...diagnostic, reason: briefReason });
    const rest = (totals.get(kind) ?? 0) - SHOWN_OF_A_KIND;
    if (rank === SHOWN_OF_A_KIND && rest > 0) {
      printMessage(severity, {
        reason: `${counted(rest, `more ${severity}`)} of this kind`,
        remedy: "Add -v to see all.",
      });
    }
  }
}

const DONE: Readonly<Record<MergeReport["mode"], string>> = {
  repack: "repacked",
  prelink: "prelinked",
  rename: "renamed",
};

export function printReport({ output, mode, slices }: MergeReport): void {
  for (const { architecture, platforms, members, leftOut, globalCount } of slices) {
    for (const member of members) printLine(`merged ${member}`);
    for (const member of leftOut) printLine(`left out ${member}`);
    const target = [architecture, ...platforms].filter((part) => part !== undefined).join(" ");
    const total = members.length + leftOut.length;
    const counts = `${members.length} of ${counted(total, "member")}, ${counted(globalCount, "global symbol")}`;
    printLine(`${output}: ${DONE[mode]} ${target}${target && ": "}${counts}`);
  }
}
