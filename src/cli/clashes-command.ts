import { clashes, type ClashOptions } from "../index.js";
import { AUDIT_OPTIONS } from "../options/audit-options.js";
import { clashLines, clashSummary } from "./clashes-text.js";
import { defineCommand, DISPLAY_OPTIONS } from "./command.js";
import { runAudit } from "./run-audit.js";

export const CLASHES = defineCommand<ClashOptions>({
  words: ["clashes"],
  operands: "LIBRARY LIBRARY...",
  summary: "Find what goes wrong if one app links these libraries, and the cure",
  details: "Each library is one vendor's; put your own first. The exit status is 1 if it finds any clash.",
  options: AUDIT_OPTIONS,
  display: DISPLAY_OPTIONS,
  readsLibraries: true,
  run: (options, invocation) =>
    runAudit({ check: clashes, lines: clashLines, summary: clashSummary }, options, invocation),
});
