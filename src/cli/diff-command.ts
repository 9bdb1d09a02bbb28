import { diff, type DiffOptions } from "../index.js";
import { AUDIT_OPTIONS } from "../options/audit-options.js";
import { defineCommand, DISPLAY_OPTIONS } from "./command.js";
import { diffLines, diffSummary } from "./diff-text.js";
import { runAudit } from "./run-audit.js";

export const DIFF = defineCommand<DiffOptions>({
  words: ["diff"],
  operands: "OLD NEW",
  summary: "Show what changed between two releases or builds of a library",
  details: "Each may be static or shared, or a bundle. The exit status is 1 if a change can break a customer.",
  options: AUDIT_OPTIONS,
  display: DISPLAY_OPTIONS,
  readsLibraries: true,
  run: (options, invocation) => runAudit({ check: diff, lines: diffLines, summary: diffSummary }, options, invocation),
});
